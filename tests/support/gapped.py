"""Makes graphs that lack parts of their genomes, and long reads that have them."""

import random
from itertools import pairwise
from pathlib import Path

import mappy

from helpers import reverse_complement

GFA, READS = "g.gfa", "long.fa"


def dna(seed, size):
    return "".join(random.Random(str(seed)).choices("ACGT", k=size))


def pieces(**sizes):
    return {name: dna(name, size) for name, size in sizes.items()}


def spelled(parts, names):
    """An upper-case name stands for the other strand."""
    return "".join(parts[n] if n in parts else reverse_complement(parts[n.lower()]) for n in names)


def write_graph(segments, links="", depths=None):
    """Links are blunt, as in ``"a>r r>B"``. Depths differ a little, as measured ones do."""
    lines = [
        f"S\t{name}\t{bases}\tDP:f:{(depths or {}).get(name, 30) * (1 + row % 5 / 70)}"
        for row, (name, bases) in enumerate(segments.items())
    ]
    for link in links.split():
        sides = (f"{name.lower()}\t{'+-'[name.isupper()]}" for name in link.split(">"))
        lines.append("\t".join(["L", *sides, "0M"]))
    Path(GFA).write_text("".join(f"{line}\n" for line in lines))
    return GFA


def noisy(bases, rate, draw):
    edited = list(bases)
    for at in draw.sample(range(len(bases)), round(rate * len(bases))):
        edited[at] = draw.choice(["", draw.choice("ACGT"), bases[at] + draw.choice("ACGT")])
    return "".join(edited)


def tiling(genome, depth=16, size=4000, rate=0.05, seed=0):
    """Return evenly spaced reads of a circle, on both strands."""
    draw, laps = random.Random(seed), genome * (2 + size // len(genome))
    starts = range(0, len(genome), size // depth)
    reads = (noisy(laps[start : start + size], rate, draw) for start in starts)
    return [reverse_complement(read) if draw.random() < 0.5 else read for read in reads]


def write_reads(reads, names=None):
    names = names or [f"r{number}" for number in range(len(reads))]
    Path(READS).write_text("".join(f">{n}\n{r}\n" for n, r in zip(names, reads, strict=True)))
    return "--long-reads", READS


def records(text):
    """Return the fields and the bases of each record of a FASTA."""
    return [
        dict(field.split("=") for field in header.split()[1:])
        | {"name": header.split()[0][1:], "bases": bases}
        for header, bases in list(pairwise(text.splitlines()))[::2]
    ]


def edits(contig, genome):
    """Count the differences from the best-fitting stretch of a circle."""
    hit = max(mappy.Aligner(seq=genome * 2).map(contig.upper()), key=lambda hit: hit.mlen)
    return hit.NM + len(contig) - (hit.q_en - hit.q_st)
