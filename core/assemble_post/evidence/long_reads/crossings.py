"""Crossings: walks from one anchor to the next, which the reads of both agree on.

A read through ``a r c`` proves that some genome has it. That all genomes in ``a`` go on to ``c``,
and all in ``c`` came from ``a``, needs the reads of both, and equal depths. Only then may crossings
be chained at their anchors. See docs/long-reads.md.
"""

from collections.abc import Iterator
from itertools import islice, tee
from typing import NamedTuple

from assemble_post.base.arrays import Array
from assemble_post.evidence.long_reads.anchors import Anchors
from assemble_post.evidence.long_reads.crossing_checks import CrossingChecks
from assemble_post.evidence.long_reads.votes import ReadIndex, Step
from assemble_post.evidence.parameters import CROSSINGS
from assemble_post.model.read_paths import ReadPaths


class Crossing(NamedTuple):
    arcs: tuple[int, ...]
    """From one anchor to the next, both included."""
    reads: int


def find_crossings(reads: ReadPaths, anchors: Anchors) -> list[Crossing]:
    """Return one of each strand pair. No two share an anchor's end, and none passes another's."""
    search = _Search(reads, anchors)
    # Short anchors come second, since they are more often repeats, and most
    # lie on the crossings between long ones.
    search.choose_among(anchors.is_long)
    search.choose_among(anchors.is_anchor)
    search.choose_among(anchors.is_long & ~anchors.may_hold_two, by_elimination=True)
    return [one for one in search.chosen.values() if one.arcs <= search.mirrored(one.arcs)]


class _Search:
    chosen: dict[int, Crossing]
    """The crossings so far, on both strands, by their first arc."""

    def __init__(self, reads: ReadPaths, anchors: Anchors) -> None:
        graph = reads.walks.graph
        assert graph.mirror is not None
        self._anchors, self._lengths = anchors, graph.net_length
        self._mirror: list[int] = graph.mirror.tolist()
        self._index = ReadIndex(reads, anchors.is_anchor | anchors.are_exact)
        self._checks = CrossingChecks(graph, anchors, self._index)
        self._consensuses: dict[int, Iterator[Step]] = {}
        self._passed: set[int] = set()
        self.chosen = {}

    def choose_among(self, usable: Array, by_elimination: bool = False) -> None:
        firsts = {arc for arc in self._index.places if usable[arc]}
        firsts -= self._passed | self.chosen.keys()
        lasts = {self._mirror[arc] for arc in firsts}
        anchored = {arc for one in self.chosen.values() for arc in (one.arcs[0], one.arcs[-1])}
        found = [self._crossing_from(arc, firsts, lasts, by_elimination) for arc in sorted(firsts)]
        # An anchor that another crossing passes is a repeat after all, as short ones often are.
        for one in sorted(filter(None, found), key=self._doubt):
            other = one._replace(arcs=self.mirrored(one.arcs))
            ends = {one.arcs[0], one.arcs[-1], other.arcs[0], other.arcs[-1]}
            inner = {*one.arcs[1:-1], *other.arcs[1:-1]}
            is_taken = one.arcs[0] in self.chosen or other.arcs[0] in self.chosen
            if not (is_taken or ends & inner or ends & self._passed or inner & anchored):
                self.chosen |= {one.arcs[0]: one, other.arcs[0]: other}
                self._passed |= inner
                anchored |= ends

    def mirrored(self, arcs: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(self._mirror[arc] for arc in arcs[::-1])

    def _crossing_from(
        self, first: int, firsts: set[int], lasts: set[int], by_elimination: bool
    ) -> Crossing | None:
        """Follow the consensus to the nearest anchor whose own consensus leads back."""
        if not (by_elimination or self._checks.may_have_enough_reads(first)):
            return None
        walk, passed = [first], 0
        for step in self._consensus(first):
            if passed > CROSSINGS.max_passed_anchors:
                break
            walk.append(step.arc)
            passed += step.arc in firsts or step.arc in lasts
            if step.arc not in lasts or step.arc == self._mirror[first]:
                continue
            if not self._is_settled(arcs := tuple(walk), step, by_elimination):
                continue
            back = self.mirrored(arcs)
            steps = list(islice(self._consensus(back[0]), len(back) - 1))
            leads_back = tuple(one.arc for one in steps) == back[1:]
            if leads_back and self._is_settled(back, steps[-1], by_elimination):
                return Crossing(arcs, min(step.reads, steps[-1].reads))
        return None

    def _is_settled(self, arcs: tuple[int, ...], last: Step, by_elimination: bool) -> bool:
        checks = self._checks
        if not (last.is_agreed and checks.fits_graph(arcs, last.reads)):
            return False
        if by_elimination:
            return checks.is_last_choice(arcs, self.chosen.keys(), self._passed)
        return checks.has_enough_reads(arcs, last.reads)

    def _consensus(self, arc: int) -> Iterator[Step]:
        """Return the steps after an anchor. Each is worked out once, when it is first asked for."""
        steps = self._consensuses.get(arc) or self._index.consensus(
            arc, self._anchors.may_hold_two[arc]
        )
        self._consensuses[arc], again = tee(steps)
        return again

    def _doubt(self, crossing: Crossing) -> tuple[float, int]:
        """Rank crossings: on exact depths the shallowest anchors first, and then the longest."""
        ends = [crossing.arcs[0], crossing.arcs[-1]]
        depth = self._anchors.depth[ends[0]] if self._anchors.are_exact else 0
        return float(depth), -int(self._lengths[ends].min())
