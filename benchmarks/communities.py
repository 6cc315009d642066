"""Communities of circular genomes, and their graphs. Run it to make one up; that needs bcalm."""

import argparse
import random
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pysam

import assemble_post as ap
from inputs import K


class Molecule(NamedTuple):
    name: str
    bases: str
    depth: float


def read_genomes(depths: dict[Path, float]) -> list[Molecule]:
    return [
        Molecule(name, re.sub("[^ACGT]", "", bases.upper()), depth)
        for file, depth in depths.items()
        for name, bases in ap.read_sequences(file)
    ]


def read_table(table: Path) -> list[Molecule]:
    """Each row has a FASTA file, relative to the table, and its depth."""
    rows = (row.split("\t") for row in table.read_text().splitlines())
    return read_genomes({table.parent / file: float(depth) for file, depth in rows})


def write_truth(molecules: list[Molecule], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "truth.fa").open("w") as file:
        file.writelines(f">{m.name} abundance={m.depth:g}\n{m.bases}\n" for m in molecules)


def read_truth(path: Path) -> list[Molecule]:
    """A molecule's depth is that in its header, or else 1."""
    with pysam.FastxFile(str(path)) as records:
        stated = [re.search(r"(?:abundance|depth)=([\d.]+)", r.comment or "") for r in records]
    molecules = zip(read_genomes({path: 1}), stated, strict=True)
    return [one._replace(depth=float(found[1])) if found else one for one, found in molecules]


def bcalm(reads: list[Path], least_count: int) -> Path:
    options = f"-kmer-size {K} -abundance-min {least_count} -verbose 0 -out graph".split()
    command = ["bcalm", "-in", ",".join(file.name for file in reads), *options]
    subprocess.run(command, cwd=reads[0].parent, check=True, capture_output=True)
    return reads[0].with_name("graph.unitigs.fa")


def exact_graph(molecules: list[Molecule], target: Path) -> None:
    """Write the error-free graph, whose depths are an exact flow."""
    circles = [one.bases + one.bases[: K - 1] for one in molecules]
    with tempfile.TemporaryDirectory() as scratch:
        genomes = Path(scratch, "genomes.fa")
        genomes.write_text("".join(f">circle\n{bases}\n" for bases in circles))
        lines = bcalm([genomes], least_count=1).read_text().splitlines()
    # Genomes run through whole unitigs, so the depth of one is that of its first k-mer.
    rows = {
        kmer: row
        for row, bases in enumerate(lines[1::2])
        for kmer in (bases[:K], _turned(bases[:K]))
    }
    depths: Counter[int] = Counter()
    for one, bases in zip(molecules, circles, strict=True):
        for kmer in filter(rows.__contains__, (bases[i : i + K] for i in range(len(one.bases)))):
            depths[rows[kmer]] += round(one.depth)
    with target.open("w") as file:
        for row, (header, bases) in enumerate(zip(lines[::2], lines[1::2], strict=True)):
            counts = f"KC:i:{depths[row] * (len(bases) - K + 1)} km:f:{depths[row]}.0"
            file.write(f"{re.sub(r'KC:i:[0-9]+ km:f:[^ ]+', counts, header)}\n{bases}\n")


def made_up(species: int, size: int, seed: int = 1) -> list[Molecule]:
    """Each species has two strains, and they all draw on one stock of repeats."""
    chance = random.Random(seed)

    def dna(count: int) -> str:
        return "".join(chance.choices("ACGT", k=count))

    def mutated(bases: str) -> str:
        letters = list(bases)
        for place in chance.sample(range(len(bases)), len(bases) // 300):
            letters[place] = dna(1)
        return "".join(letters)

    repeats, molecules = [dna(chance.randint(40, 1500)) for _ in range(size // 20_000 + 1)], []
    for number in range(species):
        bases = "".join(dna(10_000) + chance.choice(repeats) for _ in range(size // 10_000))
        for strain, own in ("a", bases), ("b", mutated(bases)):
            molecules.append(Molecule(f"s{number}{strain}", own, chance.randint(10, 100)))
    return molecules


def _turned(bases: str) -> str:
    return bases.translate(str.maketrans("ACGT", "TGCA"))[::-1]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="gets truth.fa and unitigs.fa")
    parser.add_argument("--species", type=int, default=8)
    parser.add_argument("--bases", type=int, default=1_000_000, help="of each genome")
    args = parser.parse_args()
    community = made_up(args.species, args.bases)
    write_truth(community, args.folder)
    exact_graph(community, args.folder / "unitigs.fa")
