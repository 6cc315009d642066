"""Simulates Illumina pairs with the faults of real ones, and builds their graph."""

import random
from pathlib import Path
from typing import NamedTuple

import guarantee
from helpers import reverse_complement

READ, FRAGMENT = 100, 260
OTHER = {"A": "C", "C": "G", "G": "T", "T": "A"}


class Hotspot(NamedTuple):
    """A site at which ``rate`` of the reads, or of those on one strand, have one wrong base."""

    site: int
    rate: float
    one_strand: bool = False
    quality: str = "I"


def with_variants(genome, sites):
    sites = set(sites)
    return "".join(OTHER[base] if at in sites else base for at, base in enumerate(genome))


def sequenced(genomes, hotspots=(), seed=1):
    """Return pairs of (bases, qualities) from circular (genome, depth)."""
    draw, spots, pairs = random.Random(seed), {spot.site: spot for spot in hotspots}, []

    def read(genome, start, is_reverse):
        sites = [(start + i) % len(genome) for i in range(READ)]
        bases, qualities = [genome[site] for site in sites], ["I"] * READ
        for i, site in enumerate(sites):
            spot = spots.get(site)
            if spot and not (spot.one_strand and is_reverse) and draw.random() < spot.rate:
                bases[i], qualities[i] = OTHER[bases[i]], spot.quality
        if draw.random() < 0.3:
            i = draw.randrange(READ)
            bases[i], qualities[i] = draw.choice("ACGT"), "+"
        bases, qualities = "".join(bases), "".join(qualities)
        return (reverse_complement(bases), qualities[::-1]) if is_reverse else (bases, qualities)

    for genome, depth in genomes:
        for _ in range(depth * len(genome) // (2 * READ)):
            start, size = draw.randrange(len(genome)), int(draw.gauss(FRAGMENT, 30))
            mates = [read(genome, start, False), read(genome, start + size - READ, True)]
            draw.shuffle(mates)
            pairs.append(mates)
    return pairs


def write_sample(pairs, qualities=True):
    """Write g.fa and the reads, and return the arguments of a run on them."""
    Path("g.fa").write_text(
        guarantee.Graph([bases for pair in pairs for bases, _ in pair], 3).text()
    )
    for mate in range(2):
        reads = enumerate(pair[mate] for pair in pairs)
        records = (f"@r{i}\n{b}\n+\n{q}\n" if qualities else f">r{i}\n{b}\n" for i, (b, q) in reads)
        Path(f"{mate + 1}.fq").write_text("".join(records))
    return "g.fa", "-1", "1.fq", "-2", "2.fq"
