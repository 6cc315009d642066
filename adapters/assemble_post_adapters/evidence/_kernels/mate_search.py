"""Finds the walks from the last arc of a read to the first arc of its mate."""

import cython
from cython.cimports.assemble_post._kernels.arrays import f32, i32, u64
from cython.cimports.assemble_post_adapters.evidence._kernels.packed_graph import PackedGraph
from cython.cimports.assemble_post_adapters.evidence._kernels.seeds import Arc, Link, Step, Visit
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters.evidence.parameters import PAIRS

SAME_LENGTH_BASES = cython.declare(i32, PAIRS.same_length_bases)
MAX_SEARCH_ARCS = cython.declare(i32, PAIRS.max_search_arcs)
MAX_DEPTH_RATIO = cython.declare(f32, PAIRS.max_depth_ratio)

_MIXER = cython.declare(u64, 0x9E3779B97F4A7C15)


@cython.final
@cython.cclass
class MateSearch:
    """One thread uses one search. Positions count bases from the start of the first mate.

    After ``run``, ``walk_count`` is exact up to 2, and ``found`` is the last walk to the goal. The
    walks reached it from ``nearest`` to ``furthest``. If ``budget`` is negative, there may be more.
    """

    def __init__(self, graph: PackedGraph) -> None:
        self.arcs, self.links = graph.arcs.data(), graph.links.data()
        self.visits.resize(1024)

    def run(self, last: Step, goal: i32, earliest: i32, latest: i32) -> cython.void:
        """Find the walks on which ``goal`` starts from ``earliest`` to ``latest``."""
        self.goal, self.earliest, self.latest = goal, earliest, latest
        self.walk_count, self.nearest, self.furthest = 0, latest, earliest
        # Errors can cut a deep genome into segments of one k-mer each, so the bound grows.
        self.budget = MAX_SEARCH_ARCS + max(latest - last.start, 0)
        self.least_depth = min(self.arcs[last.arc].depth, self.arcs[goal].depth) / MAX_DEPTH_RATIO
        self.number, self.visit_count = self.number + 1, 0
        self._search(last.arc, last.start)

    def is_same_length(self) -> cython.bint:
        return self.furthest - self.nearest <= SAME_LENGTH_BASES

    def has_tip(self, arc: i32) -> cython.bint:
        """Tell whether a tip follows an arc. The true path may have a coverage gap there."""
        row: i32
        for row in range(self.arcs[arc].first_link, self.arcs[arc].first_link + self.arcs[arc].fan):
            target: cython.pointer[Arc] = self.arcs + self.links[row].target
            if not (target.fan or 0 < target.depth < self.least_depth):
                return True
        return False

    def _search(self, arc: i32, start: i32) -> cython.bint:
        """Try every walk from an arc at position ``start``, and tell whether any fits."""
        fits: cython.bint = False
        source: Arc = self.arcs[arc]
        row: i32
        for row in range(source.first_link, source.first_link + source.fan):
            link: Link = self.links[row]
            place: i32 = start + source.length - link.overlap
            if place > self.latest or self.budget < 0:
                continue
            target: cython.pointer[Arc] = self.arcs + link.target
            if 0 < target.depth < self.least_depth:
                continue
            # Walks that merge at the same position continue alike, so search on only once.
            is_merge: cython.bint = self.arcs[target.mirror].fan > 1
            if is_merge:
                visit: cython.pointer[Visit] = self._visit(link.target, place)
                if visit.search == self.number:
                    self.walk_count += visit.fits
                    fits |= visit.fits
                    continue
            self.budget -= 1
            self.walk.push_back(link.target)
            is_goal: cython.bint = link.target == self.goal and place >= self.earliest
            if is_goal:
                self.walk_count += 1
                self.nearest, self.furthest = min(self.nearest, place), max(self.furthest, place)
                self.found = self.walk
                if not self.is_same_length():
                    self.budget = -1  # no further walk can make this pair usable
            is_goal |= self._search(link.target, place)
            if is_merge:
                self._note(link.target, place, is_goal)
            fits |= is_goal
            self.walk.pop_back()
        return fits

    def _visit(self, arc: i32, place: i32) -> cython.pointer[Visit]:
        """Look in a hash table, in which the slots of earlier searches count as empty."""
        slot: u64 = (cython.cast(u64, place) << 16 ^ arc) * _MIXER >> 32
        while True:
            visit: cython.pointer[Visit] = self.visits.data() + (slot & (self.visits.size() - 1))
            if visit.search != self.number or (visit.arc == arc and visit.place == place):
                return visit
            slot += 1

    def _note(self, arc: i32, place: i32, fits: cython.bint) -> cython.void:
        self._visit(arc, place)[0] = Visit(arc, place, self.number, fits)
        self.visit_count += 1
        old = cython.declare(vector[Visit])
        visit: Visit
        if 2 * cython.cast(cython.size_t, self.visit_count) > self.visits.size():
            old.resize(2 * self.visits.size())
            old.swap(self.visits)
            for visit in old:
                if visit.search == self.number:
                    self._visit(visit.arc, visit.place)[0] = visit
