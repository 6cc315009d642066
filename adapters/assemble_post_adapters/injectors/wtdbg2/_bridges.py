"""Which stretches of reads span two nodes, and so can spell a link between fragments."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from assemble_post_adapters.injectors.wtdbg2._files import BIN, Interval

# A bridge needs this many spanning reads, or all that support its link if those are fewer.
ENOUGH_READS = 3
# How many nodes into a fragment a bridge may reach to find those reads.
MOST_STEPS_INWARDS = 8
# wtpoa-cns cuts a row off at 32,760 bases. This leaves room for expanded homopolymers.
LONGEST_SPAN = 20_000 // BIN

Intervals = Mapping[int, list[Interval]]


class Bridge(NamedTuple):
    source: int
    target: int
    """Both are oriented nodes."""


def spans(intervals: Intervals, source: int, target: int) -> list[Interval]:
    """Return, longest first, the stretches of reads from one oriented node to the other."""
    ahead = defaultdict(list)
    for interval in intervals[target >> 1]:
        ahead[interval.read].append(interval)
    found: dict[str, Interval] = {}
    for first in intervals[source >> 1]:
        is_reversed = first.is_reversed != source & 1
        for last in ahead[first.read]:
            left, right = (last, first) if is_reversed else (first, last)
            if (last.is_reversed != target & 1) == is_reversed and left.start < right.start:
                span = Interval(first.read, is_reversed, left.start, right.stop)
                found[span.read] = min(found.get(span.read, span), span, key=_bins)
    return sorted((s for s in found.values() if _bins(s) <= LONGEST_SPAN), key=_bins, reverse=True)


def landing_nodes(nodes: list[int]) -> list[int]:
    """List the nodes where a bridge into a fragment may end. Its second half is for the next."""
    return nodes[: min((len(nodes) + 1) // 2, MOST_STEPS_INWARDS + 1)]


def find_bridge(
    intervals: Intervals, leaving: list[int], entering: list[int], support: int
) -> Bridge | None:
    """Choose the nodes nearest to the link that enough reads span."""
    sources = [node ^ 1 for node in landing_nodes([node ^ 1 for node in reversed(leaving)])]
    choices = product(enumerate(sources), enumerate(landing_nodes(entering)))
    for _, source, target in sorted((i + j, a, b) for (i, a), (j, b) in choices):
        if len(spans(intervals, source, target)) >= min(support, ENOUGH_READS):
            return Bridge(source, target)
    return None


def _bins(interval: Interval) -> int:
    return interval.stop - interval.start
