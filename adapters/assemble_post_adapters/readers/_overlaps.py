"""Finds the overlap that a file does not state, from the sequences of its links."""

import numpy as np

from assemble_post import Sequences
from assemble_post_adapters._types import Array

LONGEST_INFERRED = 10_000

# Matches of this many bases in all are taken as more than chance (1 in 65,536).
CONVINCING_BASES = 8

SAMPLE = 64


def fitting_overlaps(sequences: Sequences, sources: Array, targets: Array) -> list[int]:
    """List the overlaps that match on every link.

    No link can decide alone: in real graphs a third of them also match at another length.
    """
    sizes = np.arange(1, min(sequences.lengths.min(), LONGEST_INFERRED) + 1)
    for link in range(0, len(sources), len(sources) // SAMPLE + 1):
        sizes = sizes[sequences.overlaps_match(sources[link], targets[link], sizes)]
    return [
        size for size in sizes.tolist() if sequences.overlaps_match(sources, targets, size).all()
    ]


def convincing(overlaps: list[int], sources: Array, targets: Array) -> list[int]:
    """Keep the overlaps that chance does not explain."""
    sample = zip(sources[:SAMPLE].tolist(), targets[:SAMPLE].tolist(), strict=True)
    ends = {min(source, target ^ 1) for source, target in sample}
    return [overlap for overlap in overlaps if overlap * len(ends) >= CONVINCING_BASES]
