"""Finds the overlaps and the links that a file does not state, from its sequences."""

import numpy as np

from assemble_post import InputError, Sequences
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._records import Records

LONGEST_INFERRED = 10_000

# Matches of this many bases in all are taken as more than chance (1 in 65,536).
CONVINCING_BASES = 8

SAMPLE = 64

# Four letters can follow a junction, and a palindrome is listed under both signs.
MOST_SUCCESSORS = 8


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


def unstated_overlap(
    records: Records, sources: Array, targets: Array, lines: Array, given: tuple[int, ...]
) -> int:
    """Return the first of the ``given`` overlaps that fits all links, or else the only one."""
    sequences = records.sequences
    if not given:
        fitting = convincing(fitting_overlaps(sequences, sources, targets), sources, targets)
        if len(fitting) == 1:
            return fitting[0]
        cause = "the overlap is not stated, and the sequences do not settle it."
        way_out = "Give the k of the graph with -k; -k 1 means that segments do not overlap."
        raise InputError(cause, way_out, records.file, int(lines[0]))
    matches = [sequences.overlaps_match(sources, targets, overlap) for overlap in given]
    best = int(np.argmax(np.sum(matches, axis=1)))
    if matches[best].all() or not sequences.lengths.all():
        return given[best]
    cause = f"the segments of this link do not overlap by {given[best]}, as -k requires."
    way_out = "Leave out -k, or give the overlap plus 1."
    raise InputError(cause, way_out, records.file, int(lines[np.argmin(matches[best])]))


def links_from_ends(records: Records, k: int) -> tuple[Array, Array]:
    """Link each unitig to those that start with its last k - 1 bases."""
    oriented = np.arange(2 * len(records.names))
    starts = records.sequences.prefixes(oriented, k - 1)
    start_group = starts.find(starts)
    for crowded in np.flatnonzero(np.bincount(start_group) > MOST_SUCCESSORS):
        problem = f"shares an end with too many others to be a unitig of k = {k}."
        raise records.error(crowded >> 1, problem, "Check k, and that the file holds unitigs.")

    # A sequence's end is its mirror's start, reverse-complemented.
    mirrored = Sequences.from_texts(starts).prefixes(2 * (oriented ^ 1) + 1, k - 1)
    end_group = starts.find(mirrored)
    by_group = np.argsort(start_group, kind="stable")
    low, high = (
        np.searchsorted(start_group[by_group], end_group, side) for side in ("left", "right")
    )
    sources, rank = np.nonzero(np.arange(MOST_SUCCESSORS) < (high - low)[:, None])
    if len(sources):
        records.warn(
            f"the file has no links; they were rebuilt from the unitigs' ends, at k = {k}."
        )
    return sources, by_group[low[sources] + rank]
