"""Writes the graphs that the benchmarks run on, a line at a time."""

import lzma
import random
import re
import shutil
from pathlib import Path

K = 31
GRAPH_HELP = "an error-free BCALM2 graph with k = 31, plain or .xz; communities.py makes one up"


def unpack(graph: Path, folder: Path) -> Path:
    target = folder / "graph.fa"
    opener = lzma.open if graph.suffix == ".xz" else open
    with opener(graph, "rb") as source, target.open("wb") as file:
        shutil.copyfileobj(source, file)
    return target


def copies_of(graph: Path, copies: int, target: Path, crossing_share: float = 0) -> Path:
    """Repeat a BCALM2 file, with new segment numbers in each copy.

    That share of the segments start in one copy and end in another, which connects the copies
    and keeps every junction as it was.
    """
    generator, link = random.Random(1), re.compile(rb"L:([+-]):(\d+):([+-])")
    with graph.open("rb") as source, target.open("wb") as file:
        count = sum(line.startswith(b">") for line in source)
        jumps = [
            generator.randrange(copies) * (generator.random() < crossing_share)
            for _ in range(count)
        ]
        for copy in range(copies):
            source.seek(0)
            for header, bases in zip(source, source, strict=True):
                name, rest = header[1:].split(b" ", 1)

                def renumbered(
                    match: re.Match[bytes], copy: int = copy, own: int = int(name)
                ) -> bytes:
                    leaves, other, enters = match[1], int(match[2]), match[3]
                    copy += jumps[own] * (leaves == b"+") - jumps[other] * (enters == b"-")
                    return b"L:%s:%d:%s" % (leaves, other + copy % copies * count, enters)

                file.write(
                    b">%d %s%s" % (int(name) + copy * count, link.sub(renumbered, rest), bases)
                )
    return target


def with_noise(graph: Path, target: Path) -> Path:
    """Give each depth of a BCALM2 file sampling noise, as from 150 bp reads, and 10 % bias."""
    generator = random.Random(1)

    def noisy(match: re.Match[bytes]) -> bytes:
        kmers = int(match[1]) - K + 1
        depth = int(match[2]) / kmers
        deviation = (depth * min(1, 120 / kmers) + (0.1 * depth) ** 2) ** 0.5
        total = round(max(1, generator.gauss(depth, deviation)) * kmers)
        return b"LN:i:%s KC:i:%d km:f:%.1f" % (match[1], total, total / kmers)

    tags = re.compile(rb"LN:i:(\d+) KC:i:(\d+) km:f:\S+")
    with graph.open("rb") as source, target.open("wb") as file:
        file.writelines(tags.sub(noisy, line) if line[:1] == b">" else line for line in source)
    return target


def as_gfa(graph: Path, target: Path) -> Path:
    """Turn a BCALM2 file into GFA, with each link listed from both strands as it is there."""
    with graph.open() as source, target.open("w") as file:
        for header, bases in zip(source, source, strict=True):
            name, *words = header[1:].split()
            links = [word.split(":")[1:] for word in words if word.startswith("L:")]
            tags = words[: len(words) - len(links)]
            file.write("\t".join(["S", name, bases.strip(), *tags]) + "\n")
            file.writelines(f"L\t{name}\t{x}\t{to}\t{y}\t{K - 1}M\n" for x, to, y in links)
    return target


def chain(shape: str, segments: int, target: Path) -> Path:
    """Write a GFA "chain", "cycle", or "leaky chain", where thin tips join and leave in turn.

    The leaky chain is one long flowtig; extending from each arc would take quadratic time.
    """
    generator = random.Random(1)
    leaky = shape == "leaky chain"
    spine = segments // 2 if leaky else segments
    with target.open("w") as file:

        def segment(name: str, depth: int) -> None:
            file.write(f"S\t{name}\t{''.join(generator.choices('ACGT', k=K))}\tDP:f:{depth}\n")

        for i in range(spine):
            segment(f"s{i}", 10**7 + (leaky and i % 2))
            if i + 1 < spine or shape == "cycle":
                file.write(f"L\ts{i}\t+\ts{(i + 1) % spine}\t+\t0M\n")
            if leaky and i + 1 < spine:
                segment(f"t{i}", 1)
                source, sink = (f"s{i}", f"t{i}") if i % 2 else (f"t{i}", f"s{i + 1}")
                file.write(f"L\t{source}\t+\t{sink}\t+\t0M\n")
    return target


def comb(teeth: int) -> str:
    """Each tooth joins one line, so the walks hold about half of teeth squared segments."""
    edges = "".join(f"t{i} {i} 1\n{i} {i + 1} {i + 1}\n" for i in range(teeth))
    return f"#comb\n{2 * teeth}\n{edges}"


def deep(shape: str, edges: int, target: Path) -> Path:
    """Write a flow graph of "bubbles" or "loops" in a row, of "nested loops", or a "hub".

    The edges that all walks take weigh 9. Bubbles run from a source to a sink, and so do loops;
    the other two are strongly connected.
    """
    unit = {
        "bubbles": "{0} a{0} 9\na{0} {1} 1\na{0} b{0} 1\nb{0} {1} 1\n",
        "loops": "{0} a{0} 9\na{0} b{0} 9\nb{0} a{0} 1\nb{0} {1} 9\n",
        "nested loops": "{0} a{0} 9\na{0} {1} 9\n{1} b{0} 1\nb{0} {0} 1\n",
        "hub": "0 a{0} 9\na{0} b{0} 9\nb{0} a{0} 1\nb{0} 0 9\n",
    }[shape]
    with target.open("w") as file:
        file.write(f"#{shape}\n{edges}\n")
        file.writelines(unit.format(i, i + 1) for i in range(edges // 4))
    return target
