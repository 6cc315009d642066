"""Turns reads into paths, and a pair into one path if only one walk between its mates fits.

Each step of a path is stored as ``2 * arc``, plus 1 if the step into that arc is unsure.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Floats,
    Int64s,
    f64,
    i32,
    i64,
    to_array,
    u8,
)
from cython.cimports.assemble_post_adapters.evidence._kernels.seeds import End, Step
from cython.cimports.assemble_post_adapters.evidence._kernels.threader import Threader
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters._types import Array
from assemble_post_adapters.evidence.parameters import PAIRS, THREADING

SAME_LENGTH_BASES = cython.declare(i32, PAIRS.same_length_bases)
MAX_SEARCH_ARCS = cython.declare(i32, PAIRS.max_search_arcs)
MAX_DEPTH_RATIO = cython.declare(f64, PAIRS.max_depth_ratio)

# The class of each character of a FASTQ quality line. A base without one is in the best class.
QUALITY_CLASS = cython.declare(
    vector[u8], np.digitize(np.arange(256) - 33, THREADING.quality_bounds_phred).tolist()
)


@cython.final
@cython.cclass
class Fragments:
    """Gathers the paths of one batch. ``depths`` has an entry for each arc, 0 where it is unknown.

    ``placed`` counts reads. ``fitted`` counts the pairs that have a walk between their mates, and
    ``unfitted`` those that surely have none.
    """

    placed = cython.declare(i64, visibility="readonly")

    fitted = cython.declare(i64, visibility="readonly")
    unfitted = cython.declare(i64, visibility="readonly")

    graph: Threader
    depths: Floats
    forks: vector[i64]
    steps: vector[i32]
    ends: vector[i64]
    lengths: vector[i32]

    first: vector[Step]
    second: vector[Step]
    piece: vector[Step]
    path: vector[i32]

    # The search between mates. Positions count bases from the start of the first mate. The goal
    # is the arc in which the second mate's path begins, and must start from earliest to latest.
    goal: i32
    earliest: i32
    latest: i32
    budget: i32
    least_depth: f64
    walk: vector[i32]
    found: vector[i32]  # the last walk that reached the goal
    fitting: unordered_map[i64, cython.int]  # whether each (position, arc) leads to the goal
    walk_count: i32  # exact only up to 2
    nearest: i32  # the least position at which a walk reached the goal
    furthest: i32  # and the greatest

    def __init__(self, graph: Threader, depths: Floats) -> None:
        self.graph, self.depths = graph, depths
        self.ends.push_back(0)

    def paths(self) -> tuple[Array, Array]:
        """Return the paths so far, and their offsets."""
        return to_array(self.steps, np.int32), to_array(self.ends, np.int64)

    def joined(self) -> Array:
        """Return the length of each fragment that became one path."""
        return to_array(self.lengths, np.int32)

    def fork_bases(self) -> Array:
        """Return a flat index into ``ReadPaths.fork_bases`` for each base that decided a fork."""
        return to_array(self.forks, np.int64)

    def add_reads(self, bases: Bytes, qualities: Bytes, offsets: Int64s) -> Array:
        """Return a row for each read: its last arc or -1, and where in the read that starts.

        ``qualities`` is as long as ``bases``, or empty.
        """
        places = cython.declare(vector[i32])
        row: i64
        with cython.nogil:
            for row in range(offsets.shape[0] - 1):
                self._thread(bases, qualities, offsets, row, False, cython.address(self.first))
                last: Step = Step(-1, 0, 0) if self.first.empty() else self.first.back()
                places.push_back(last.arc)
                places.push_back(last.start)
                self._emit_piece(cython.address(self.first))
        return to_array(places, np.int32).reshape(-1, 2)

    def add_pairs(
        self,
        bases: Bytes,
        qualities: Bytes,
        offsets: Int64s,
        mates: Bytes,
        mate_qualities: Bytes,
        mate_offsets: Int64s,
        flips: tuple[cython.bint, cython.bint],
        shortest: i32,
        longest: i32,
    ) -> None:
        """Add each pair as one path if a fragment of ``shortest`` to ``longest`` bases fits.

        ``flips`` marks the mates to reverse-complement, so that the two face each other.
        """
        row: i64
        with cython.nogil:
            for row in range(offsets.shape[0] - 1):
                one: cython.bint = self._thread(
                    bases, qualities, offsets, row, flips[0], cython.address(self.first)
                )
                other: cython.bint = self._thread(
                    mates, mate_qualities, mate_offsets, row, flips[1], cython.address(self.second)
                )
                if one and other and self._join(shortest, longest):
                    self._emit()
                else:
                    self._emit_piece(cython.address(self.first))
                    self._emit_piece(cython.address(self.second))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _thread(
        self,
        bases: Bytes,
        qualities: Bytes,
        offsets: Int64s,
        row: i64,
        flips: cython.bint,
        last: cython.pointer[vector[Step]],
    ) -> cython.bint:
        """Thread a read, and emit all its pieces but the last one, which goes into ``last``.

        Return False if the read has no seed, or stopped where no single link fits. It must then
        not be joined to its mate.
        """
        size: i32 = offsets[row + 1] - offsets[row]
        self.graph.load(cython.address(bases[0]) + offsets[row], size, flips)
        last.clear()
        end: End = End(0, True)
        while end.at < size:
            start: i32 = max(end.at + 1 - self.graph.index.size, 0)
            following: End = self.graph.next_piece(start, cython.address(self.piece))
            if following.at < 0:
                break
            self._emit_piece(last)
            self._note_forks(qualities, offsets[row], flips)
            last.swap(self.piece)
            end = following
        self.placed += not last.empty()
        return not end.is_stuck

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _note_forks(self, qualities: Bytes, start: i64, flips: cython.bint) -> cython.void:
        """Note the strand and quality of the base that decided each fork and merge of ``piece``."""
        size: i32 = self.graph.size
        i: i32
        side: i32
        for i in range(1, cython.cast(i32, self.piece.size())):
            before: Step = self.piece[i - 1]
            after: Step = self.piece[i]
            for side in range(2):  # on the other strand, a merge is a fork
                source: i32 = self.graph.mirror[after.arc] if side else before.arc
                target: i32 = self.graph.mirror[before.arc] if side else after.arc
                at: i32 = after.start - 1 if side else before.start + self.graph.length(before.arc)
                if self.graph.out_degree(source) > 1 and 0 <= at < size:
                    place: i64 = start + (size - 1 - at if flips else at)
                    quality: u8 = qualities[place] if qualities.shape[0] else 255
                    row: i64 = 2 * cython.cast(i64, target) + (side ^ flips)
                    self.forks.push_back(4 * row + QUALITY_CLASS[quality])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _join(self, shortest: i32, longest: i32) -> cython.bint:
        """Put the fragment's arcs in ``path``, and tell whether the mates could be joined.

        They can if their paths overlap in just one way and no other walk fits, or if all the walks
        between them have about the same length.
        """
        last: Step = self.first.back()
        facing: Step = self.second.back()
        rest: i32 = facing.start + self.graph.length(facing.arc)
        self.goal = self.graph.mirror[facing.arc]
        self.earliest, self.latest = shortest - rest, longest - rest
        self.walk_count, self.nearest, self.furthest = 0, self.latest, self.earliest
        # Errors can cut a deep genome into segments of one k-mer each, so the bound grows.
        self.budget = MAX_SEARCH_ARCS + max(self.latest - last.start, 0)
        self.least_depth = min(self.depths[last.arc], self.depths[facing.arc]) / MAX_DEPTH_RATIO
        if not self.fitting.empty():
            self.fitting.clear()
        self._search(last.arc, last.start)

        shared: i32 = 0
        overlaps: i32 = 0
        count: i32
        arc: i32
        step: Step
        for count in range(1, self.first.size() + 1):
            if self._mates_share(count):
                overlaps, shared = overlaps + 1, count
        self.fitted += overlaps + self.walk_count > 0
        self.unfitted += overlaps + self.walk_count == 0 and self.budget >= 0
        if overlaps and overlaps + self.walk_count > 1:
            return False
        is_same_length: cython.bint = self.furthest - self.nearest <= SAME_LENGTH_BASES
        if self.budget < 0 or not (shared or (self.walk_count and is_same_length)):
            return False

        start: i32 = self.first[self.first.size() - shared].start if shared else self.nearest
        self.lengths.push_back(start + rest)
        self.path.clear()
        for step in self.first:
            self.path.push_back(2 * step.arc)
        if not shared:
            for arc in self.found:
                before: i32 = self.path.back() >> 1
                is_unsure: cython.bint = (
                    self.walk_count > 1
                    or self._has_tip(before)
                    or self._has_tip(self.graph.mirror[arc])
                )
                self.path.push_back(2 * arc + is_unsure)
        for count in range(cython.cast(i32, self.second.size()) - max(shared, 1) - 1, -1, -1):
            self.path.push_back(2 * self.graph.mirror[self.second[count].arc])
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _mates_share(self, count: i32) -> cython.bint:
        """Tell whether the second mate's path may start with the first's last ``count`` arcs."""
        start: i32 = self.first.size() - count
        size: i32 = self.second.size()
        i: i32
        for i in range(min(count, size)):
            if self.first[start + i].arc != self.graph.mirror[self.second[size - 1 - i].arc]:
                return False
        return self.earliest <= self.first[start].start <= self.latest

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _search(self, arc: i32, start: i32) -> cython.bint:
        """Try every walk from an arc at position ``start``, and tell whether any fits."""
        fits: cython.bint = False
        link: i64
        for link in range(self.graph.first_link[arc], self.graph.first_link[arc + 1]):
            target: i32 = self.graph.targets[link]
            place: i32 = start + self.graph.length(arc) - self.graph.overlaps[link]
            is_faint: cython.bint = 0 < self.depths[target] < self.least_depth
            if place > self.latest or self.budget < 0 or is_faint:
                continue
            # Walks that reach an arc at the same position continue alike, so search on only once.
            state: i64 = cython.cast(i64, place) << 32 | target
            if self.fitting.count(state):
                self.walk_count += self.fitting[state]
                fits |= self.fitting[state]
                continue
            self.budget -= 1
            self.walk.push_back(target)
            is_goal: cython.bint = target == self.goal and place >= self.earliest
            if is_goal:
                self.walk_count += 1
                self.nearest, self.furthest = min(self.nearest, place), max(self.furthest, place)
                self.found = self.walk
                if self.furthest - self.nearest > SAME_LENGTH_BASES:
                    self.budget = -1  # no further walk can make this pair usable
            is_goal |= self._search(target, place)
            self.fitting[state] = is_goal
            fits |= is_goal
            self.walk.pop_back()
        return fits

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _has_tip(self, arc: i32) -> cython.bint:
        """Tell whether a tip follows an arc. The true path may have a coverage gap there."""
        link: i64
        for link in range(self.graph.first_link[arc], self.graph.first_link[arc + 1]):
            target: i32 = self.graph.targets[link]
            if not (self.graph.out_degree(target) or 0 < self.depths[target] < self.least_depth):
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _emit_piece(self, piece: cython.pointer[vector[Step]]) -> cython.void:
        self.path.clear()
        step: Step
        for step in piece[0]:
            self.path.push_back(2 * step.arc)
        self._emit()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _emit(self) -> cython.void:
        """Add ``path``, on the strand that starts with the lower arc."""
        if self.path.empty():
            return
        if self.path[0] >> 1 <= self.graph.mirror[self.path.back() >> 1]:
            self.steps.insert(self.steps.end(), self.path.begin(), self.path.end())
        else:
            is_unsure: i32 = 0
            i: i32
            for i in range(cython.cast(i32, self.path.size()) - 1, -1, -1):
                self.steps.push_back(2 * self.graph.mirror[self.path[i] >> 1] + is_unsure)
                is_unsure = self.path[i] & 1
        self.ends.push_back(self.steps.size())
