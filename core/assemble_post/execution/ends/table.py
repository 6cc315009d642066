"""The table of ``--ends``: why each contig ends, what may come next, and what would tell."""

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of, stable_order
from assemble_post.evidence.parameters import CROSSINGS
from assemble_post.execution.ends.causes import Cause, Ends
from assemble_post.model.walks import GAP, Walks

COLUMNS = "contig", "end", "cause", "repeat_bases", "neighbours", "reads", "gaps", "remedy"
MOST_NEIGHBOURS = 10
MOST_SEARCHED_ARCS = 200

_SIDES = "start", "end"
_REMEDIES = {
    Cause.DEAD_END: "long reads across the gap, with --close-gaps",
    Cause.REPEAT: "two or more reads of over {:,} bases",
    Cause.BRANCH: "long reads, or for a mixture --strategy strains",
    Cause.WITHHELD_JOIN: "long reads across the join",
    Cause.CONFLICTING_READS: "longer reads, or for a mixture --strategy strains",
    Cause.HAIRPIN: "none is needed if the molecule is linear",
}


class _Neighbour(NamedTuple):
    reads: int | None
    gap: int | None


def ends_table(walks: Walks) -> Iterator[bytes]:
    yield "\t".join(COLUMNS).encode() + b"\n"
    table = _Table(Ends(walks))
    for row in np.flatnonzero(~walks.circular.repeat(2)).tolist():
        yield "\t".join(table.cells(row)).encode() + b"\n"


class _Table:
    def __init__(self, ends: Ends) -> None:
        self._ends, graph, known = ends, ends.graph, ends.walks._reads_at_ends
        self._no_reads = 0 if known is not None and known.by_arc else None
        self._prefix, self._gains = ends.walks.name_prefix, graph.net_length
        self._by_tail, self._first_out = stable_order(graph.tail), offsets_of(graph.out_degree)
        self._entered, after, ahead = _entries(ends)
        self._is_inside = after >= CROSSINGS.long_anchor_bases
        # A read must go on to a contig that it can be found on.
        self._is_goal = ~self._is_inside & (ahead >= CROSSINGS.long_anchor_bases)

    def cells(self, row: int) -> list[str]:
        ends, cause = self._ends, Cause(self._ends.causes[row])
        reached, said = self._beyond_repeats(row), ends.reads.get(row)
        is_closable = said is not None and said.is_closable
        neighbours: dict[str, _Neighbour] = {}
        for one in () if said is None else said.candidates:
            if self._entered[one.arc] >= 0 and (is_closable or not ends.is_repeat(one.arc, row)):
                neighbours.setdefault(self._place(one.arc), _Neighbour(one.reads, one.gap))
        for arc in reached:
            if self._entered[arc] >= 0:
                neighbours.setdefault(self._place(arc), _Neighbour(self._no_reads, None))
        names = sorted(neighbours, key=lambda name: -(neighbours[name].reads or 0))[
            :MOST_NEIGHBOURS
        ]

        repeat = self._repeat_bases(row, min(reached.values(), default=0))
        remedy = _REMEDIES[cause].format(repeat + CROSSINGS.long_anchor_bases)
        return [
            f"{self._prefix}{(row >> 1) + 1}",
            _SIDES[row & 1],
            cause.name.lower().replace("_", " "),
            str(repeat) if cause == Cause.REPEAT else "NA",
            ",".join(names) or "NA",
            *(_listed([neighbours[name][column] for name in names]) for column in range(2)),
            "run again with --close-gaps" if is_closable else remedy,
        ]

    def _place(self, arc: int) -> str:
        """Name the contig end by which an arc is reached, as ``walk_3:start``."""
        row = self._entered[arc]
        side = "inside" if self._is_inside[arc] else _SIDES[row & 1]
        return f"{self._prefix}{(row >> 1) + 1}:{side}"

    def _repeat_bases(self, row: int, ahead: int) -> int:
        """Add the bases of the repeat in which the contig ends to those that lie ahead."""
        arcs = self._ends.steps(row)
        own = np.flatnonzero(~self._ends.is_repeat(arcs, row))
        behind = self._gains[arcs[own[-1] + 1 if len(own) else 0 :]].sum()
        return int(behind + ahead + (self._ends.graph.overlap or 0))

    def _beyond_repeats(self, row: int) -> dict[int, int]:
        """Return the arcs of one copy that can follow an end, and the bases before each.

        Those at the ends of other contigs are preferred, if there are any.
        """
        ends, graph = self._ends, self._ends.graph
        waiting, seen, reached = [(0, int(ends.arcs[row]))], set[int](), dict[int, int]()
        while waiting and len(seen) < MOST_SEARCHED_ARCS:
            bases, arc = heappop(waiting)
            first, stop = self._first_out[graph.head[arc] :][:2]
            for one in self._by_tail[first:stop][:MOST_SEARCHED_ARCS].tolist():
                if one in seen or not (graph.is_link[one] or ends.is_usable[one]):
                    continue
                seen.add(one)
                gain = 0 if graph.is_link[one] else int(self._gains[one])
                if gain and not ends.is_repeat(one, row):
                    reached[one] = bases
                    if self._is_goal[one] or gain >= CROSSINGS.long_anchor_bases:
                        continue
                heappush(waiting, (bases + gain, one))
        return {arc: bases for arc, bases in reached.items() if self._is_goal[arc]} or reached


def _entries(ends: Ends) -> tuple[Array, Array, Array]:
    """Give each arc the contig end from which it is soonest reached, or -1.

    The other results count the bases of one copy before the arc, and from it on.
    """
    walks, graph = ends.walks, ends.graph
    rows, is_step = np.arange(len(walks)).repeat(walks.sizes), walks.arcs != GAP
    arcs = walks._input_arcs(walks.arcs)
    totals = offsets_of(graph.net_length[arcs] * (is_step & ~ends.is_repeat(arcs, 2 * rows)))
    before = totals[:-1] - totals[walks.offsets[:-1]][rows]
    after = totals[walks.offsets[1:]][rows] - totals[1:]
    bases = np.append(before, after) + np.tile(walks.circular[rows], 2) * totals[-1]
    ahead = np.tile(np.diff(totals[walks.offsets])[rows], 2) - bases
    arcs, rows = np.append(arcs, ends.mirror[arcs]), np.append(2 * rows, 2 * rows + 1)
    order = np.lexsort((rows, bases))
    order = order[np.tile(is_step, 2)[order]]
    firsts = order[np.unique(arcs[order], return_index=True)[1]]
    found = np.full((3, graph.arc_count), -1)
    found[:, arcs[firsts]] = rows[firsts], bases[firsts], ahead[firsts]
    return found[0], found[1], found[2]


def _listed(numbers: list[int | None]) -> str:
    if all(number is None for number in numbers):
        return "NA"
    return ",".join("NA" if number is None else str(number) for number in numbers)
