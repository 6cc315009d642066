"""Make up a community of circular genomes, and build its error-free graph. It runs bcalm."""

import argparse
import gzip
import random
from collections.abc import Iterator
from pathlib import Path

from workspace import run_tool


def made_up(species: int, size: int, seed: int = 1) -> Iterator[tuple[str, str, int]]:
    """Yield names, bases and coverage. Each species has two strains, and all share repeats."""
    chance = random.Random(seed)

    def dna(count: int) -> str:
        return "".join(chance.choices("ACGT", k=count))

    def mutated(bases: str) -> str:
        letters = list(bases)
        for place in chance.sample(range(len(bases)), len(bases) // 300):
            letters[place] = dna(1)
        return "".join(letters)

    repeats = [dna(chance.randint(40, 1500)) for _ in range(size // 20_000 + 1)]
    for number in range(species):
        bases = "".join(dna(10_000) + chance.choice(repeats) for _ in range(size // 10_000))
        for strain, own in ("a", bases), ("b", mutated(bases)):
            yield f"s{number}{strain}", own, chance.randint(10, 100)


def build(species: int, size: int, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "table.tsv").open("w") as table:
        for name, bases, depth in made_up(species, size):
            (folder / f"{name}.fa.gz").write_bytes(gzip.compress(f">{name}\n{bases}\n".encode()))
            table.write(f"{name}.fa.gz\t{depth}\n")
    run_tool("make_community", folder / "table.tsv", folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="gets truth.fa and unitigs.fa")
    parser.add_argument("--species", type=int, default=8)
    parser.add_argument("--bases", type=int, default=1_000_000, help="of each genome")
    args = parser.parse_args()
    build(args.species, args.bases, args.folder)
