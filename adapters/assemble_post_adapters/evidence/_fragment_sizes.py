"""A library's orientation and fragment lengths, from a sample of its pairs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from assemble_post import Graph
from assemble_post_adapters._types import Array
from assemble_post_adapters.evidence.parameters import FRAGMENTS

Flips = tuple[bool, bool]

# The standard deviation of a normal distribution, over its median absolute deviation.
DEVIATIONS_PER_MAD = 1.4826

# Each key marks the mates that must be reverse-complemented for the two to face each other.
ORIENTATIONS = {
    (False, False): "facing inward",
    (True, True): "facing outward",
    (False, True): "on one strand",
    (True, False): "on one strand, second first",
}


class FragmentSizes(NamedTuple):
    flips: Flips
    shortest: int
    longest: int
    median: float
    deviation: float

    def __str__(self) -> str:
        return f"{self.median:.0f}±{self.deviation:.0f} bases, {ORIENTATIONS[self.flips]}"


def lengths_in_segments(graph: Graph, first: Array, second: Array) -> dict[Flips, Array]:
    """Return, for each orientation, the fragment lengths of pairs that lie in one long segment.

    ``first`` and ``second`` have a row for each mate: its last arc or -1, the position in the read
    at which that arc starts, and the read's length.
    """
    placed, found = (first[:, 0] >= 0) & (second[:, 0] >= 0), {}
    for flips in ORIENTATIONS:
        lengths, segment_lengths = _lengths(graph, first[placed], second[placed], flips)
        is_long_enough = segment_lengths >= FRAGMENTS.min_segment_fragments * np.median(
            lengths if len(lengths) else 0
        )
        found[flips] = lengths[is_long_enough]
    return found


def fragment_sizes(found: Mapping[Flips, Array]) -> FragmentSizes | None:
    """Choose the orientation that most pairs have, and its range of lengths. None if too few."""
    flips = max(found, key=lambda flips: len(found[flips]))
    if len(lengths := found[flips]) < FRAGMENTS.min_pairs:
        return None
    median = np.median(lengths)
    deviation = max(DEVIATIONS_PER_MAD * np.median(np.abs(lengths - median)), 1)
    usual = lengths[np.abs(lengths - median) <= FRAGMENTS.chimera_deviations * deviation]
    low, high = np.quantile(usual, [FRAGMENTS.tail_share, 1 - FRAGMENTS.tail_share])
    return FragmentSizes(
        flips,
        int(min(low, median - FRAGMENTS.max_deviations * deviation)),
        int(max(high, median + FRAGMENTS.max_deviations * deviation)),
        float(median),
        float(deviation),
    )


def _lengths(graph: Graph, first: Array, second: Array, flips: Flips) -> tuple[Array, Array]:
    """Return the lengths of the fragments that have this orientation, and of their segments."""
    assert graph.mirror is not None
    turned = []
    for mates, is_flipped in zip((first, second), flips, strict=True):
        arcs, starts, sizes = mates.T
        if is_flipped:
            arcs, starts = graph.mirror[arcs], sizes - starts - graph.length[arcs]
        turned.append((arcs, starts))
    (arcs, starts), (others, other_starts) = turned
    lengths = starts + other_starts + graph.length[arcs]
    # Mates that overlap fit two orientations, and give the longer fragment in the correct one.
    fits = (graph.mirror[arcs] == others) & (2 * lengths >= first[:, 2] + second[:, 2])
    return lengths[fits], graph.length[arcs[fits]]
