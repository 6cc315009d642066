"""Remake the generated files of ``assemble-post example``.

It runs bcalm, spades.py, minimap2 and samtools.
"""

import gzip
import random
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

SAMPLE = Path(__file__).parents[1] / "core" / "assemble_post" / "sample"
READ, FRAGMENT, LONG_READ = 150, 400, 4000
EXONS = [(100, 400), (600, 750), (950, 1100), (1300, 1420), (1600, 2000)]
TRANSCRIPTS = {(0, 1, 2, 3, 4): 40, (0, 2, 4): 15, (0, 1, 2, 4): 8}
PROGRAMS = """
bcalm -in reads_1.fq.gz,reads_2.fq.gz -kmer-size 31 -abundance-min 3 -nb-cores 1 -out graph
spades.py --only-assembler --phred-offset 33 -k 55 -1 reads_1.fq.gz -2 reads_2.fq.gz -o spades
mkdir spades_out
mv spades/contigs.fasta spades/contigs.paths spades/assembly_graph_with_scaffolds.gfa spades_out
minimap2 -ax splice rna_genome.fa rna.fa | samtools sort --no-PG -o rna_reads.bam
rm -r spades rna.fa
"""

chance = random.Random(1)


def dna(size: int) -> str:
    return "".join(chance.choices("ACGT", k=size))


def turned(bases: str) -> str:
    return bases.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def misread(bases: str, rate: float, sizes: tuple[int, ...] = (1,)) -> str:
    return "".join(dna(chance.choice(sizes)) if chance.random() < rate else b for b in bases)


def genomes() -> dict[str, tuple[str, int]]:
    """Pairs span the short repeat, and only long reads the long one."""
    short, long = dna(200), dna(1200)
    a, b, c, d, e, f = (dna(2500) for _ in range(6))
    major = a + short + b + long + c + short + d + turned(long) + e + short + f
    minor = "".join(
        misread(part, 0.005) + repeat
        for part, repeat in zip(
            (a, b, c, d, e, f), (short, long, short, turned(long), short, ""), strict=True
        )
    )
    return {"major": (major, 60), "minor": (minor, 20), "plasmid": (dna(3000) + short, 100)}


def pieces(bases: str, count: int, size: int, spread: int) -> Iterator[str]:
    """Yield pieces of a circle in the order of their starts, which compresses well."""
    for start in sorted(chance.choices(range(len(bases)), k=count)):
        length = min(round(chance.gauss(size, spread)), len(bases))
        piece = (2 * bases)[start : start + length]
        yield turned(piece) if chance.random() < 0.5 else piece


def save(path: Path, records: list[str]) -> None:
    data = "".join(records).encode()
    path.write_bytes(gzip.compress(data, mtime=0) if path.suffix == ".gz" else data)


def write_dna(folder: Path) -> None:
    molecules = genomes()
    save(folder / "genomes.fa", [f">{name}\n{bases}\n" for name, (bases, _) in molecules.items()])
    fragments, long_reads = [], []
    for bases, depth in molecules.values():
        fragments += pieces(bases, depth * len(bases) // (2 * READ), FRAGMENT, 40)
        long_reads += pieces(bases, depth * len(bases) // (4 * LONG_READ), LONG_READ, 800)
    for mate, strands in (1, fragments), (2, map(turned, fragments)):
        reads = enumerate(misread(strand[:READ], 0.004) for strand in strands)
        save(folder / f"reads_{mate}.fq.gz", [f"@r{i}\n{r}\n+\n{'I' * READ}\n" for i, r in reads])
    noisy = enumerate(misread(read, 0.05, (0, 1, 2)) for read in long_reads)
    save(folder / "long_reads.fa.gz", [f">long{i}\n{read}\n" for i, read in noisy])


def write_rna(folder: Path) -> None:
    genome = list(dna(2100))
    for start, stop in EXONS:
        genome[start - 2 : start], genome[stop : stop + 2] = "AG", "GT"
    save(folder / "rna_genome.fa", [">chr\n", *genome, "\n"])
    lines, reads = [], []
    for number, (chosen, count) in enumerate(TRANSCRIPTS.items(), 1):
        exons = [EXONS[exon] for exon in chosen]
        tags = f'gene_id "g"; transcript_id "t{number}"; cov "{count}";'
        lines += (f"chr\tmade_up\texon\t{a + 1}\t{b}\t.\t+\t.\t{tags}\n" for a, b in exons)
        spliced = "".join("".join(genome[a:b]) for a, b in exons)
        reads += (f">t{number}_{i}\n{misread(spliced, 0.02, (0, 1, 2))}\n" for i in range(count))
    save(folder / "transcripts.gtf", lines)
    save(folder / "rna.fa", reads)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_dna(Path(scratch))
        write_rna(Path(scratch))
        subprocess.run(["bash", "-eo", "pipefail", "-c", PROGRAMS], cwd=scratch, check=True)
        shutil.copytree(scratch, SAMPLE, dirs_exist_ok=True, copy_function=shutil.copyfile)
