"""Draws reads from circular genomes."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from communities import Molecule

LETTERS = np.frombuffer(b"ACGT", np.uint8)
SHORT_READ, INSERT = 150, 400


class Reads(NamedTuple):
    length: int
    """The mean; ``SHORT_READ`` gives pairs."""
    error_rate: float
    homopolymer_error_rate: float = 0
    bias: float = 0
    """How much the logarithm of coverage varies from one kilobase to the next."""


def write_reads(molecules: list[Molecule], kind: Reads, seed: int, folder: Path) -> list[Path]:
    generator = np.random.default_rng(seed)
    is_paired = kind.length == SHORT_READ
    files = [folder / f"reads{mate}.fq" for mate in (("1", "2") if is_paired else ("",))]
    outputs = [file.open("wb") for file in files]
    for name, bases, depth in molecules:
        codes = np.searchsorted(LETTERS, np.frombuffer(bases.encode(), np.uint8))
        for number, piece in enumerate(_pieces(codes, depth, kind, generator)):
            mates = [piece[:SHORT_READ], 3 - piece[::-1][:SHORT_READ]] if is_paired else [piece]
            for mate, output in zip(mates, outputs, strict=True):
                read = LETTERS[misread(mate, kind, generator)].tobytes()
                output.write(
                    b"@%s_%d\n%s\n+\n%s\n" % (name.encode(), number, read, b"I" * len(read))
                )
    for output in outputs:
        output.close()
    return files


def _pieces(
    codes: np.ndarray, depth: float, kind: Reads, generator: np.random.Generator
) -> Iterator[np.ndarray]:
    if kind.length == SHORT_READ:
        sizes = generator.normal(INSERT, INSERT / 10, int(depth * len(codes) / (2 * SHORT_READ)))
    else:
        sizes = generator.gamma(10, kind.length / 10, int(depth * len(codes) / kind.length))
    twice = np.tile(codes, 2)
    starts = (generator.integers(len(codes)) for _ in sizes)
    if kind.bias:
        weights = generator.lognormal(0, kind.bias, len(codes) // 1000 + 1).repeat(1000)[
            : len(codes)
        ]
        starts = generator.choice(len(codes), len(sizes), p=weights / weights.sum())
    for size, start in zip(np.minimum(sizes, len(codes)).astype(int), starts, strict=True):
        piece = twice[start : start + size]
        yield 3 - piece[::-1] if generator.random() < 0.5 else piece


def misread(codes: np.ndarray, kind: Reads, generator: np.random.Generator) -> np.ndarray:
    """Short reads get substitutions. In long ones, four errors of five are indels."""
    draw = generator.random(len(codes)) / kind.error_rate
    if kind.length == SHORT_READ:
        return (codes + (draw < 1) * generator.integers(1, 4, len(codes))) % 4
    copies = 1 + (draw < 0.4) - ((draw >= 0.4) & (draw < 0.8))
    slips = (codes == np.roll(codes, 1)) & (
        generator.random(len(codes)) < kind.homopolymer_error_rate
    )
    copies[slips] = generator.choice([0, 2], slips.sum())
    read = np.repeat(
        (codes + ((draw >= 0.8) & (draw < 1)) * generator.integers(1, 4, len(codes))) % 4, copies
    )
    inserted = (np.cumsum(copies) - 1)[(copies == 2) & ~slips]
    read[inserted] = generator.integers(4, size=len(inserted))
    return read
