"""Finds overlaps on links that are written as ``0M``. myloasm's links do overlap, inexactly."""

import numpy as np

from assemble_post import Sequences
from assemble_post_adapters._bases import reverse_complement
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._overlaps import SAMPLE_LINKS
from assemble_post_adapters.readers._records import Records
from assemble_post_adapters.readers._scan.segments import ACROSS_GAP

# An overlap is found by exact seeds, taken side by side from the start of the target.
SEED_BASES, MAX_SEEDS = 20, 50

# Segments overlap as two reads do, so by no more than the length of a long read.
MIN_OVERLAP_BASES, MAX_OVERLAP_BASES = 2 * SEED_BASES, 200_000

# Indels make an overlap's lengths on its two segments differ, by up to this share.
LENGTH_TOLERANCE = 0.1

# If fewer of the links seem to overlap, the graph is blunt, and the matches are tandem repeats.
MIN_OVERLAPPING_SHARE = 0.2


def with_hidden_overlaps(records: Records, ends: Array, overlaps: Array) -> Array:
    """Return the overlaps, corrected for ``0M`` links whose segments really overlap.

    If most ``0M`` links overlap, they get their overlaps, and the rest become gaps unless they
    close a circle. If only some overlap, those links become gaps.
    """
    blunt = np.flatnonzero(overlaps[:, 0] == 0)
    testable = blunt[(records.sequences.lengths[ends[blunt] >> 1] > MIN_OVERLAP_BASES).all(1)]
    # An assembler may trim the overlap of circles alone, so self-loops do not vote.
    is_loop = ends[:, 0] == ends[:, 1]
    voters = testable[~is_loop[testable]]
    sample = voters[:: len(voters) // SAMPLE_LINKS + 1]
    share = np.count_nonzero(_overlaps(records.sequences, ends[sample])[:, 0]) / max(len(sample), 1)
    if share < MIN_OVERLAPPING_SHARE:
        return overlaps

    found = _overlaps(records.sequences, ends[testable])
    overlapping, overlaps = testable[found[:, 0] > 0], overlaps.copy()
    if share > 0.5:
        overlaps[blunt[~is_loop[blunt]]] = ACROSS_GAP
        overlaps[overlapping] = found[found[:, 0] > 0]
        outcome = "which was used"
    else:
        overlaps[overlapping] = ACROSS_GAP
        outcome = "which may be a tandem repeat"
    problem = f"no overlap in the file but one in its sequences, {outcome}"
    records.warn_of_links(records.link_lines[overlapping], problem)
    return overlaps


def _overlaps(sequences: Sequences, ends: Array) -> Array:
    """Return each link's overlap on its source and on its target, or zeros."""
    found = np.zeros(ends.shape, np.int32)
    for link, (source, target) in enumerate(ends.tolist()):
        size = min(*sequences.lengths[[source >> 1, target >> 1]], MAX_OVERLAP_BASES)
        mirrored_end, start = sequences.prefixes([source ^ 1, target], size)
        end, mirrored_start = map(reverse_complement, (mirrored_end, start))
        sizes = _overlap_on(end, start), _overlap_on(mirrored_start, mirrored_end)
        if min(sizes) >= max(MIN_OVERLAP_BASES, (1 - LENGTH_TOLERANCE) * max(sizes)):
            found[link] = sizes
    return found


def _overlap_on(end: str, start: str) -> int:
    """Return the overlap, by the first seed of ``start`` that occurs once in ``end``, or 0."""
    for offset in range(0, min(len(start) - SEED_BASES + 1, SEED_BASES * MAX_SEEDS), SEED_BASES):
        seed = start[offset : offset + SEED_BASES]
        place = end.find(seed, offset + 1)
        if place >= 0 and place == end.rfind(seed):
            # If seeds failed on over a quarter of the overlap, the match is just a nearby repeat.
            overlap = len(end) - place + offset
            return overlap if 4 * offset <= overlap else 0
    return 0
