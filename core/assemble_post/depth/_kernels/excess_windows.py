"""Maximal walks of positive excess flow, by a window that slides along one line per chain.

docs/algorithms.md explains lines and chains, and why this finds each walk exactly once.
docs/methods.md explains the test that a walk must pass when the flow is uncertain.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Floats,
    Int32s,
    Int64s,
    f64,
    i32,
    i64,
    to_array,
    u8,
)
from cython.cimports.libc.math import INFINITY, sqrt
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array
from assemble_post.depth._kernels.columns import DRAW_UNITS

# Several leaks empty a walk only if each takes different genomes, which is much rarer than one leak
# taking all. So the excess after all leaks needs only this share of the required support.
JOINT_SHARE = cython.declare(f64, 0.7)


@cython.final
@cython.cclass
class Window:
    """The walk ``line[first:]``, its excess, and that excess's noise. Each thread has its own."""

    tail: Int32s
    head: Int32s
    best_in: Int32s
    best_out: Int32s
    merges: Bytes
    splits: Bytes
    flow: Floats
    node_flow: Floats
    part: Int32s
    floors: Floats  # one for each part
    floor: f64

    # See ``flow.Uncertainty``. An exact flow has no draws.
    draw_count: i64
    digits: cython.short[:, ::1]
    exponents: u8[:, ::1]
    units: Floats
    arc_rows: Int32s
    node_rows: Int32s
    suspect: Bytes
    withheld_on_arcs: Floats
    withheld_at_nodes: Floats
    min_support: f64

    line: vector[i32]
    first: i64
    backwards: cython.bint  # the line is in reverse while it grows to the left
    refused: cython.bint  # the next arc lacked support, and nothing has changed since
    excess: f64
    noise: vector[f64]
    withheld: f64
    merge_count: i64
    split_count: i64
    suspect_count: i64

    steps: i64
    most_kept: i64
    found_arcs: vector[i32]
    found_offsets: vector[i64]
    found_excess: vector[f64]
    found_support: vector[f64]
    found_rotatable: vector[u8]

    def __init__(
        self, flow: Any, nodes: tuple[Array, ...], floors: Floats, min_support: f64
    ) -> None:
        self.tail, self.head = flow.graph.tail, flow.graph.head
        self.best_in, self.best_out, self.merges, self.splits = nodes
        self.flow, self.node_flow = flow.on_arcs, flow.through_nodes
        self.floors, self.min_support = floors, min_support
        if len(floors) > 1:
            self.part = flow.graph.part
        if (uncertainty := flow._uncertainty) is not None:
            self.digits, self.exponents = uncertainty.digits, uncertainty.exponents
            self.draw_count, self.units = self.digits.shape[1], DRAW_UNITS
            self.arc_rows, self.node_rows = uncertainty.arc_rows, uncertainty.node_rows
            self.withheld_on_arcs = uncertainty.withheld_on_arcs
            self.withheld_at_nodes = uncertainty.withheld_at_nodes
            self.suspect = uncertainty.suspect.view(np.uint8)
        self.found_offsets.push_back(0)

    def slide(self, starts: Int32s, sizes: Int64s, most_kept: i64, most_steps: i64) -> int:
        """Find the walks of the chains that have these first arcs and sizes, and count their arcs.

        Past ``most_kept`` arcs, walks are counted but not stored. Past ``most_steps``, it stops.
        """
        chain: i64
        self.most_kept = most_kept
        with cython.nogil:
            for chain in range(starts.shape[0]):
                if self.steps <= most_steps:
                    self._slide_over(starts[chain], sizes[chain])
        return self.steps

    def found(self) -> tuple[Array, Array, Array, Array, Array]:
        """Return the walks' arcs, offsets, excess and support, and which are safe as a cycle."""
        return (
            to_array(self.found_arcs, np.int32),
            to_array(self.found_offsets, np.int64),
            to_array(self.found_excess, np.float64),
            to_array(self.found_support, np.float64),
            to_array(self.found_rotatable, np.bool_),
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _slide_over(self, start: i32, size: i64) -> cython.int:
        self.floor = self.floors[self.part[start] if self.floors.shape[0] > 1 else 0]
        self.line.clear()
        self._restart(start)
        self._reach_back()
        before: i32 = self.best_in[self.tail[start]]
        closed: cython.bint = before >= 0 and self.best_out[self.tail[start]] == start
        stop: i64 = size if closed else self._end() - 1 + size
        reached: i64 = 0
        rotatable: cython.bint = False
        while self.first < stop:
            self._reach_ahead()
            if self._end() > reached:
                # One rotation stands for all; copying out the others would take quadratic time.
                same_cycle: cython.bint = (
                    rotatable and self.line.back() == self.line[self.first - 1]
                )
                lap: i64 = self._forced_lap()
                if lap or not same_cycle:
                    rotatable = self._report(lap)
                reached = self._end()
            else:
                rotatable = False
            arc: i32 = self.line[self.first]
            self.first += 1
            if self.first < self._end():
                node: i32 = self.head[arc]
                self._count(arc, node, -1)
                if self.merges[node] or self.splits[node]:
                    self.refused = False
            elif self.first < stop:
                self._restart(self.best_out[self.head[arc]])
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _restart(self, arc: i32) -> cython.int:
        """Append ``arc`` to the line, and make it the whole window."""
        self.first = self._end()
        self.line.push_back(arc)
        self.excess = self.flow[arc]
        self.withheld = -self.withheld_on_arcs[arc] if self.draw_count else 0
        self.refused = False
        self.merge_count = self.split_count = 0
        self.suspect_count = self.suspect[arc] if self.draw_count else 0
        if self.draw_count:
            self.noise.assign(self.draw_count, 0)
            self._add_draws(self.arc_rows[arc], 1)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _reach_back(self) -> cython.int:
        self.backwards = True
        while self._end() < self.tail.shape[0]:
            node: i32 = self.tail[self.line.back()]
            arc: i32 = self.best_in[node]
            if arc < 0 or arc == self.line[0] or not self._try_to_add(arc, node):
                break
        reverse(self.line.begin(), self.line.end())
        self.backwards = self.refused = False
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _reach_ahead(self) -> cython.int:
        while not self.refused and self._end() - self.first < self.tail.shape[0]:
            node: i32 = self.head[self.line.back()]
            arc: i32 = self.best_out[node]
            # Only the first arc can come round again: any other cycle uses up the excess.
            if arc < 0 or arc == self.line[self.first] or not self._try_to_add(arc, node):
                break
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _try_to_add(self, arc: i32, node: i32) -> cython.int:
        """Append ``arc``, through ``node``, if the longer walk is still safe."""
        branches: cython.bint = self.merges[node] or self.splits[node]
        if branches and self.excess + (self.flow[arc] - self.node_flow[node]) <= self.floor:
            return False
        self._count(arc, node, 1)
        self.line.push_back(arc)
        if not branches or not self.draw_count:
            return True
        # A step needs no depths unless it puts a split at or after a merge.
        if self.backwards:
            crosses: cython.bint = self.merges[node] and self.split_count > 0
        else:
            crosses = self.splits[node] and self.merge_count > 0
        if (crosses or self.suspect_count) and not self._is_supported(self.excess):
            self.line.pop_back()
            self._count(arc, node, -1)
            self.refused = True
            return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _count(self, arc: i32, node: i32, sign: i32) -> cython.void:
        """Add an end arc and the node that joins it to the window's totals, or take them out."""
        self.excess += sign * (self.flow[arc] - self.node_flow[node])
        if not self.draw_count:
            return
        self.withheld += sign * (self.withheld_at_nodes[node] - self.withheld_on_arcs[arc])
        self.merge_count += sign * self.merges[node]
        self.split_count += sign * self.splits[node]
        self.suspect_count += sign * self.suspect[arc]
        if self.arc_rows[arc] != self.node_rows[node]:
            self._add_draws(self.arc_rows[arc], sign)
            self._add_draws(self.node_rows[node], -sign)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_draws(self, row: i64, sign: i32) -> cython.void:
        noise: cython.pointer[f64] = self.noise.data()
        digits: cython.pointer[cython.short] = cython.address(self.digits[row, 0])
        block: i64
        i: i64
        for block in range(self.draw_count // 8):
            unit: f64 = sign * self.units[self.exponents[row, block]]
            for i in range(8):
                noise[8 * block + i] += unit * digits[8 * block + i]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_supported(self, excess: f64) -> cython.bint:
        """Tell whether ``_support`` reaches the minimum. Only a close case scans the window."""
        needed: f64 = self.min_support * self._deviation()
        if excess - self.withheld >= needed:
            return True
        if excess - self.withheld < JOINT_SHARE * needed:
            return False
        return self._support(excess) >= self.min_support

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _support(self, excess: f64) -> f64:
        """Return the window's support, in standard deviations.

        It is the smaller of the excess if only the largest leak counted, and the excess after all
        leaks divided by ``JOINT_SHARE``.
        """
        excess -= max(self.withheld, 0)
        deviation: f64 = self._deviation()
        if excess <= 0 or not deviation:
            return INFINITY if excess > 0 else 0
        return min(excess + self._lesser_leaks(), excess / JOINT_SHARE) / deviation

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _deviation(self) -> f64:
        # Eight independent sums let the processor add in parallel.
        sums = cython.declare(f64[8], [0, 0, 0, 0, 0, 0, 0, 0])
        noise: cython.pointer[f64] = self.noise.data()
        block: i64
        i: i64
        for block in range(self.draw_count // 8):
            for i in range(8):
                sums[i] += noise[8 * block + i] * noise[8 * block + i]
        squares: f64 = 0
        for i in range(8):
            squares += sums[i]
        return sqrt(squares / self.draw_count) if squares else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _lesser_leaks(self) -> f64:
        """Add up all leaks but the largest.

        Flow leaks out from the first merge on, and in up to the last split. Either side can empty
        the walk, so the smaller sum counts.
        """
        total_out: f64 = 0
        largest_out: f64 = 0
        total_in: f64 = 0
        largest_in: f64 = 0
        lesser_in: f64 = 0
        merged: cython.bint = False
        i: i64
        for i in range(1, self._end() - self.first):
            place: i64 = self._end() - i if self.backwards else self.first + i - 1
            before: i32 = self.line[place]
            after: i32 = self.line[place - 1 if self.backwards else place + 1]
            node: i32 = self.head[before]
            merged |= self.merges[node]
            if merged:
                total_out += self.node_flow[node] - self.flow[after]
                largest_out = max(largest_out, self.node_flow[node] - self.flow[after])
            total_in += self.node_flow[node] - self.flow[before]
            largest_in = max(largest_in, self.node_flow[node] - self.flow[before])
            if self.splits[node]:
                lesser_in = total_in - largest_in
        return min(total_out - largest_out, lesser_in)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _forced_lap(self) -> i64:
        """Count the arcs of the repeat, if the window is a repeat and a loop back to it.

        Y-to-V passes through that repeat a second time. Walks on a fitted flow do so too, since
        they could otherwise be shorter than Y-to-V's.
        """
        cut: i32 = self.head[self.line.back()]
        if not self.draw_count or self.suspect_count or cut != self.tail[self.line[self.first]]:
            return 0
        if self.splits[cut] or not self.merges[cut]:
            return 0
        lap: i64 = 0
        merged: cython.bint = False
        i: i64
        for i in range(self.first, self._end() - 1):
            merged |= self.merges[self.head[self.line[i]]]
            if self.splits[self.head[self.line[i]]]:
                if merged:
                    return 0
                lap = lap or i + 1 - self.first
        return lap

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _report(self, lap: i64) -> cython.int:
        """Record the window plus its first ``lap`` arcs. Return whether all rotations are safe."""
        cut: i32 = self.head[self.line.back()]
        rotatable: cython.bint = cut == self.tail[self.line[self.first]]
        least: f64 = self.node_flow[cut]
        branches: cython.bint = False
        i: i64
        for i in range(self.first, self._end() if rotatable else self.first):
            node: i32 = self.head[self.line[i]]
            least = min(least, self.node_flow[node])
            branches |= self.merges[node] | self.splits[node]
        weakest: f64 = self.excess - (self.node_flow[cut] - least)
        if branches:
            rotatable = weakest > self.floor and self._is_supported(weakest)
        self.steps += self._end() - self.first + lap
        if self.steps > self.most_kept:
            return rotatable
        for i in range(self.first, self._end()):
            self.found_arcs.push_back(self.line[i])
        for i in range(self.first, self.first + lap):
            self.found_arcs.push_back(self.line[i])
        self.found_offsets.push_back(self.found_arcs.size())
        rotates: cython.bint = rotatable and not lap
        self.found_excess.push_back(weakest if rotates else self.excess)
        self.found_support.push_back(self._support(self.found_excess.back()))
        self.found_rotatable.push_back(rotates)
        return rotatable

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _end(self) -> i64:
        return self.line.size()
