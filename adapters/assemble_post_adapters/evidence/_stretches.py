"""Trims the alignments of reads to paths, called stretches, and gathers them into ``ReadPaths``."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from assemble_post import Graph, ReadPaths, Texts, Walks
from assemble_post_adapters.evidence.parameters import PATH_ENDS


class Span(NamedTuple):
    read_length: int
    read_start: int
    read_stop: int
    before: int
    """The bases of the first arc before the alignment."""
    after: int
    """The bases of the last arc after the alignment."""


class Stretch(NamedTuple):
    name: str
    arcs: list[int]
    unsure: list[bool]
    leaves: tuple[bool, bool]
    span: tuple[int, int, int, int, int]
    """As in ``ReadPaths``."""
    short_reads: int = 0


def trimmed(
    graph: Graph,
    name: str,
    arcs: list[int],
    unsure: list[bool],
    span: Span,
    min_entry_bases: int,
    may_leave: tuple[bool, bool] = (True, True),
) -> Stretch:
    """Drop the arcs at each end that the read barely enters, or in which it leaves the graph.

    The read must go ``min_entry_bases`` bases into an arc, beyond the overlap, or else through all
    of the arc. ``may_leave`` tells, for each end, whether unaligned bases count as leaving.
    """
    steps = np.array(arcs)
    lengths = graph.length[steps]
    overlaps = graph.overlaps(steps[:-1], steps[1:]) if len(arcs) > 1 else 0
    starts = [0, *np.cumsum(lengths[:-1] - overlaps).tolist()]
    stops = (starts + lengths).tolist()
    start, stop = span.before, stops[-1] - span.after

    def kept(ends: list[int], reach: int, rest: int) -> tuple[int, bool]:
        """Return how many arcs to keep, and whether the read leaves the graph after them.

        ``ends`` and ``reach`` are where the arcs and the alignment stop on the path. ``rest`` is
        the number of unaligned bases that follow.
        """
        count, leaves = len(ends), rest >= PATH_ENDS.min_leaving_bases
        while count > 1 and reach < min(ends[count - 2] + min_entry_bases, ends[count - 1]):
            count -= 1
        if leaves and ends[count - 1] - reach > PATH_ENDS.near_end_bases:
            leaves = count > 1 and reach - ends[count - 2] < PATH_ENDS.far_in_bases
            count -= leaves
        return count, leaves

    rest = span.read_start * may_leave[0], (span.read_length - span.read_stop) * may_leave[1]
    count, leaves_after = kept(stops, stop, rest[1])
    backwards = [-place for place in starts[:count][::-1]]
    size, leaves_before = kept(backwards, -start, rest[0])
    first = count - size

    new_start, new_stop = (min(max(at, starts[first]), stops[count - 1]) for at in (start, stop))
    read_start = min(span.read_start + max(new_start - start, 0), span.read_stop)
    read_stop = max(span.read_stop - max(stop - new_stop, 0), read_start)
    places = (
        span.read_length,
        read_start,
        read_stop,
        new_start - starts[first],
        new_stop - starts[first],
    )
    return Stretch(
        name, arcs[first:count], unsure[first:count], (leaves_before, leaves_after), places
    )


def as_read_paths(
    graph: Graph, stretches: Sequence[Stretch], bases: int, notes: Mapping[str, int] | None
) -> ReadPaths:
    """``bases`` counts those of all long reads, placed or not."""
    return ReadPaths(
        Walks.from_lists(graph, (one.arcs for one in stretches)),
        unsure=np.fromiter(chain.from_iterable(one.unsure for one in stretches), np.bool_),
        leaves=np.reshape([one.leaves for one in stretches], (-1, 2)),
        names=Texts.from_strings(one.name for one in stretches),
        spans=np.reshape([one.span for one in stretches], (-1, 5)),
        short_reads=[one.short_reads for one in stretches],
        long_read_bases=bases,
        notes=notes,
    )
