"""Run stock assemblers on simulated reads, inject, and score the contigs before and after.

It needs wtdbg2, wtpoa-cns, spades.py and megahit on PATH. WORK keeps the assemblers' runs.
"""

import csv
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

from accuracy import MOCK5
from communities import read_genomes, write_truth
from measure import ASSEMBLE_POST, print_table
from simulated_reads import SHORT_READ, Reads, write_reads
from tools import arguments, by_alignment, parser_for

STRATEGIES = ("y-to-v", "flowtigs")
COMPRESSED = "compressed"


class Run(NamedTuple):
    depths: dict[str, float]
    """By RefSeq assembly number, or by isolate."""
    reads: Reads
    flags: str


PAIRS = Reads(SHORT_READ, 0.005)

RUNS = {
    "wtdbg2, E. coli": Run({"000005845": 20}, Reads(5000, 0.01), "-x ccs -g 5m"),
    "wtdbg2, Shigella, noisy": Run({"000006925": 25}, Reads(5000, 0.08), "-x ont -L 2000 -g 5m"),
    "wtdbg2, Micrococcus, compressed": Run(
        {"019890915": 20}, Reads(4000, 0.002, 0.03), "-x ccs -g 3m"
    ),
    "SPAdes, Shigella": Run({"000006925": 25}, PAIRS, "-k 33,55"),
    "SPAdes, Micrococcus, thin": Run({"019890915": 10}, PAIRS, "-k 33,55 --careful"),
    "SPAdes, two genomes": Run({"017638885": 25, "000143845": 12}, PAIRS, "-k 33,55 --meta"),
    "SPAdes, E7025, careful": Run({"E7025": 25}, PAIRS, "-k 33,55 --careful"),
    "SPAdes, SAMD00491671, careful": Run({"SAMD00491671": 25}, PAIRS, "-k 33,55 --careful"),
    "MEGAHIT, mock5": Run({number: depth / 2 for number, depth in MOCK5.items()}, PAIRS, ""),
}
CONTIGS = {"wtdbg2": "asm.ctg.fa", "SPAdes": "contigs.fasta", "MEGAHIT": "final.contigs.fa"}


def call(*command: str | Path, folder: Path) -> None:
    with (folder / "log").open("a") as log:
        subprocess.run(command, cwd=folder, stdout=log, stderr=log, check=True)


def genome_file(data: Path, name: str) -> Path:
    return next(
        data.glob(f"communities/genomes/GCF_{name}.*"), data / f"isolates/{name}.genome.fa.gz"
    )


def assemble(name: str, data: Path, folder: Path) -> None:
    run = RUNS[name]
    genomes = read_genomes({genome_file(data, one): depth for one, depth in run.depths.items()})
    write_truth(genomes, folder)
    reads, flags = write_reads(genomes, run.reads, len(name), folder), f"{run.flags} -t 2".split()
    if name.startswith("wtdbg2"):
        (folder / "draft").mkdir()
        if COMPRESSED in name:
            call(ASSEMBLE_POST, "compress", reads[0], "-o", "compressed.fa", folder=folder)
            reads = [folder / "compressed.fa"]
        call("wtdbg2", *flags, "-i", reads[0], "-fo", "draft/asm", folder=folder)
        if COMPRESSED not in name:
            files = "-i", "draft/asm.ctg.lay.gz", "-fo", "draft/asm.ctg.fa"
            call("wtpoa-cns", "-t", "2", *files, folder=folder)
    else:
        spades = "spades.py", "--only-assembler", "--phred-offset", "33", "-m", "10"
        program = spades if name.startswith("SPAdes") else ("megahit",)
        call(*program, *flags, "-1", reads[0], "-2", reads[1], "-o", "draft", folder=folder)
    (folder / "draft").rename(folder / "stock")


def shortened(contig_map: Path) -> int:
    with contig_map.open() as file:
        rows = csv.DictReader(file, delimiter="\t")
        return sum(int(row["new_length"]) < int(row["old_length"]) for row in rows)


def scored(name: str, data: Path, tools: Path | None, work: Path) -> list[str]:
    folder = work / name.replace(", ", "-").replace(" ", "")
    if not (folder / "stock").exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        assemble(name, data, folder)
    contigs = CONTIGS[name.partition(",")[0]]
    reads = ["--reads", "reads.fq"] * name.startswith("wtdbg2")

    def injected(strategy: str) -> Path:
        shutil.rmtree(folder / strategy, ignore_errors=True)
        call(
            ASSEMBLE_POST, "inject", "stock", "-s", strategy, *reads, "-o", strategy, folder=folder
        )
        return folder / strategy / contigs

    # Unitigs add no join, so they give the assembler's own contigs with homopolymers expanded.
    before = injected("unitigs") if COMPRESSED in name else folder / "stock" / contigs
    scores = [by_alignment(tools, folder / "truth.fa", injected(s), before) for s in STRATEGIES]
    row = [name, f"{scores[0]['ea50max_before']:,} ({scores[0]['breaks_before']})"]
    row += [f"{score['ea50max']:,} ({score['new_breaks']})" for score in scores]
    return [*row, str(sum(shortened(folder / s / "contig_map.tsv") for s in STRATEGIES))]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument(
        "only", nargs="?", default="", help="a part of the names of the runs to make"
    )
    args = arguments(parser)
    folders = args.data, args.tools, args.work
    rows = [scored(name, *folders) for name in RUNS if args.only in name]
    print_table(
        ["Run", "Assembler", *(f"`{strategy}`" for strategy in STRATEGIES), "Shortened"], rows
    )


if __name__ == "__main__":
    main()
