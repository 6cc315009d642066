"""Writes graphs and reads of shapes that invite quadratic time. Each maker returns the arguments.

The de Bruijn graphs need bcalm.
"""

import random
from pathlib import Path

import numpy as np

from samples import unitigs
from workspace import run_tool

Arguments = list[str | Path]

DEPTH = 20
NANOPORE_ERROR_RATE = 0.03


def microsatellite(bases: int, folder: Path, unit: str = "AC") -> Arguments:
    """One array of a short unit. Reads are three times as long as it, so that they span it."""
    draw = random.Random(1)
    pairs = _sequenced(_dna(draw, 4 * bases) + unit * (bases // len(unit)), folder)
    flags = f"--depth={DEPTH}", f"--mean-length={3 * bases}", f"--error-rate={NANOPORE_ERROR_RATE}"
    run_tool("make_reads", folder / "genome.fa", folder / "long.fa", "--long", *flags)
    return [unitigs(pairs, folder / "graph.fa"), "--long-reads", folder / "long.fa"]


def satellite(bases: int, folder: Path) -> Arguments:
    """Copies of 171 bases that differ by 2 %, and their pairs."""
    draw = random.Random(1)
    unit = _dna(draw, 171)
    array = "".join(
        draw.choice("ACGT") if draw.random() < 0.02 else base for base in unit * (bases // 171)
    )
    first, second = _sequenced(_dna(draw, 4000) + array, folder)
    return [unitigs([first, second], folder / "graph.fa", 1), "-1", first, "-2", second]


def long_read(bubbles: int, folder: Path, reads: int = 1) -> Arguments:
    """Reads that each pass a whole row of bubbles, and are too few to settle any."""
    draw, segments, links, path = random.Random(1), {}, [], []
    for place in range(bubbles):
        left, right = _dna(draw, 30), _dna(draw, 30)
        segments[f"s{place}"] = _dna(draw, 200), draw.gauss(60, 2)
        for arm, base in ("x", "A"), ("y", "C"):
            segments[f"{arm}{place}"] = left + base + right, draw.gauss(30, 2)
            links += (f"s{place}", f"{arm}{place}"), (f"{arm}{place}", f"s{(place + 1) % bubbles}")
        path += f"s{place}", f"x{place}"
    read = "".join(segments[name][0] for name in path)
    return _written(folder, segments, links, [read] * reads)


def hub(copies: int, folder: Path) -> Arguments:
    """One repeat with that many segments around it, and reads of 10 kb at threefold depth."""
    draw = random.Random(1)
    segments = {f"u{copy}": (_dna(draw, 260), draw.gauss(30, 2)) for copy in range(copies)}
    links = [link for name in segments for link in (("r", name), (name, "r"))]
    repeat = _dna(draw, 100)
    genome = "".join(repeat + bases for bases, _ in segments.values())
    starts = np.random.default_rng(1).integers(len(genome) - 10_000, size=copies * 12 // 100)
    reads = [genome[start : start + 10_000] for start in starts]
    return _written(folder, segments | {"r": (repeat, 30.0 * copies)}, links, reads)


def rows_of_one_name(rows: int, folder: Path) -> Arguments:
    """A chromosome that was aligned as one read, in that many parts."""
    draw = random.Random(1)
    segments = {
        name: (_dna(draw, 500), depth) for name, depth in zip("abc", (41, 20, 19), strict=True)
    }
    graph, *_ = _written(folder, segments, [("a", "b"), ("a", "c")], [])
    row = "chr\t{}\t{}\t{}\t+\t>a>{}\t1000\t0\t1000\t1000\t1000\t60\n"
    lines = (row.format(1000 * rows, 1000 * n, 1000 * n + 1000, "bc"[n % 2]) for n in range(rows))
    (folder / "reads.gaf").write_text("".join(lines))
    return [graph, "--gaf", folder / "reads.gaf"]


def _dna(draw: random.Random, size: int) -> str:
    return "".join(draw.choices("ACGT", k=size))


def _sequenced(genome: str, folder: Path) -> list[Path]:
    """Write genome.fa, and return its error-free pairs."""
    (folder / "genome.fa").write_text(f">g\n{genome}\n")
    flags = "--pairs", f"--depth={DEPTH}", "--error-rate=1e-12"
    run_tool("make_reads", folder / "genome.fa", folder / "r", *flags)
    return [folder / "r_1.fq", folder / "r_2.fq"]


def _written(
    folder: Path,
    segments: dict[str, tuple[str, float]],
    links: list[tuple[str, str]],
    reads: list[str],
) -> Arguments:
    lines = [f"S\t{name}\t{bases}\tDP:f:{depth:.2f}\n" for name, (bases, depth) in segments.items()]
    lines += (f"L\t{source}\t+\t{target}\t+\t0M\n" for source, target in links)
    (folder / "graph.gfa").write_text("".join(lines))
    (folder / "reads.fa").write_text("".join(f">r{n}\n{read}\n" for n, read in enumerate(reads)))
    return [folder / "graph.gfa", "--long-reads", folder / "reads.fa"]
