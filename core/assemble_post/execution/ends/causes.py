"""Finds the cause of each contig end. Row ``2 * i`` is the start of walk ``i``; its end follows."""

from enum import IntEnum
from functools import cached_property

import numpy as np

from assemble_post.algorithms.molecule_depths import is_repeat_by_shape
from assemble_post.base.arrays import Array
from assemble_post.depth.flow import junctions
from assemble_post.evidence.abundance import has_room_for_two
from assemble_post.model.provenance import ReadsAtEnd
from assemble_post.model.walks import GAP, Walks


class Cause(IntEnum):
    DEAD_END = 0
    REPEAT = 1
    BRANCH = 2
    WITHHELD_JOIN = 3
    CONFLICTING_READS = 4
    HAIRPIN = 5


def end_counts(walks: Walks) -> dict[str, int]:
    """Count the circles, and the other contigs' ends by cause. A directed graph has no counts."""
    if walks.graph.mirror is None:
        return {}
    causes = Ends(walks).causes[~walks.circular.repeat(2)]
    counts = np.bincount(causes, minlength=len(Cause)).tolist()
    return {"circles": int(walks.circular.sum())} | {c.name.lower(): counts[c] for c in Cause}


class Ends:
    """Arcs are those of the user's graph, in which a part of a segment goes by the whole."""

    def __init__(self, walks: Walks) -> None:
        self.walks = walks
        self.graph = graph = walks._input_graph
        assert graph.mirror is not None
        self.mirror = graph.mirror
        firsts, lasts = map(walks._input_arcs, (walks.first_arcs, walks.last_arcs))
        self.arcs = np.stack((graph.mirror[firsts], lasts), 1).ravel()
        """The arc by which each end is left."""
        self.depths = walks.numbers.get("molecule_depth", np.full(len(walks), np.inf)).repeat(2)
        self.is_usable = ~graph.is_link
        if walks.is_error is not None:
            self.is_usable &= ~graph._per_arc(walks.is_error, False)
        self._has_repeat_shape = is_repeat_by_shape(graph)
        self._arc_depths = np.nan_to_num(
            np.zeros(graph.arc_count) if graph.depth is None else graph.depth
        )

    def is_repeat(self, arcs: Array | int, rows: Array | int) -> Array:
        """Tell whether arcs have more than one copy, as seen from the molecules of these ends."""
        return self._has_repeat_shape[arcs] | has_room_for_two(
            self._arc_depths[arcs], self.depths[rows]
        )

    def steps(self, row: int) -> Array:
        """Return the arcs of a walk, on the strand that leaves by this end."""
        arcs = self.walks[row >> 1]
        arcs = self.walks._input_arcs(arcs[arcs != GAP])
        return arcs if row & 1 else self.mirror[arcs[::-1]]

    @cached_property
    def reads(self) -> dict[int, ReadsAtEnd]:
        """What long reads say, for the ends that some leave."""
        known, walks = self.walks._reads_at_ends, self.walks
        if known is None or not known.by_arc:
            return {}
        arcs = walks._input_arcs(walks.arcs)
        markers = np.flatnonzero(known.is_marker[arcs] & (arcs != GAP))
        bounds = np.searchsorted(markers, walks.offsets)
        found: dict[int, ReadsAtEnd | None] = {}
        for row in np.flatnonzero(np.diff(bounds)).tolist():
            first, last = arcs[markers[[bounds[row], bounds[row + 1] - 1]]].tolist()
            found |= {
                2 * row: known.by_arc.get(self.mirror[first]),
                2 * row + 1: known.by_arc.get(last),
            }
        return {row: one for row, one in found.items() if one is not None}

    @cached_property
    def causes(self) -> Array:
        graph, arcs, rows = self.graph, self.arcs, np.arange(len(self.arcs))
        junction = junctions(graph)
        usable, ahead = np.flatnonzero(self.is_usable), junction[graph.head[arcs]]
        tails = junction[graph.tail[usable]]
        ways = np.bincount(tails, minlength=graph.node_count)[ahead]
        # Of the arcs that can follow, the one that is most like a repeat.
        following = np.zeros(graph.node_count, np.int64)
        rank = np.where(self._has_repeat_shape, np.inf, self._arc_depths)[usable]
        best = np.zeros(graph.node_count)
        np.maximum.at(best, tails, rank)
        following[tails[rank == best[tails]]] = usable[rank == best[tails]]
        following = following[ahead]

        is_open = np.zeros(graph.arc_count, np.bool_)
        if self.walks._open_ends is not None:
            is_open |= self.walks._open_ends
        if self.walks._reads_at_ends is not None:
            is_open |= self.walks._reads_at_ends.is_withheld
        is_forced = (ways == 1) | (graph.sole_successors()[arcs] >= 0)
        is_repeat = self.is_repeat(arcs, rows) | self.is_repeat(following, rows)
        in_doubt = is_open[arcs] | is_open[self.mirror[following]] | ~is_repeat
        marks = {
            Cause.DEAD_END: ways == 0,
            Cause.HAIRPIN: (ways == 1) & (following == self.mirror[arcs]),
            Cause.CONFLICTING_READS: np.isin(
                rows, [r for r, one in self.reads.items() if one.is_conflict]
            ),
            Cause.WITHHELD_JOIN: is_forced & in_doubt,
            Cause.REPEAT: is_repeat,
        }
        return np.select(list(marks.values()), list(marks), Cause.BRANCH)
