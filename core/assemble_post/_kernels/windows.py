"""Maximal walks of positive excess flow, by a window that slides along one line per chain.

docs/strategies.md explains lines and chains, and why this finds each walk exactly once.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Floats,
    Int32s,
    Int64s,
    f64,
    i32,
    i64,
    to_array,
    u8,
)
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector

from assemble_post.arrays import Array


@cython.final
@cython.cclass
class Window:
    """The walk ``line[first:]`` and its excess. One thread uses one window."""

    tail: Int32s
    head: Int32s
    best_in: Int32s
    best_out: Int32s
    flow: Floats
    node_flow: Floats
    floor: f64

    line: vector[i32]
    first: i64
    excess: f64

    found_arcs: vector[i32]
    found_offsets: vector[i64]
    found_excess: vector[f64]
    found_rotatable: vector[u8]

    def __init__(
        self,
        tail: Int32s,
        head: Int32s,
        best_in: Int32s,
        best_out: Int32s,
        flow: Floats,
        node_flow: Floats,
        floor: f64,
    ) -> None:
        self.tail = tail
        self.head = head
        self.best_in = best_in
        self.best_out = best_out
        self.flow = flow
        self.node_flow = node_flow
        self.floor = floor
        self.found_offsets.push_back(0)

    def slide(self, starts: Int32s, sizes: Int64s) -> tuple[Array, Array, Array, Array]:
        """Find the walks of the chains that have these first arcs and sizes.

        Returns their arcs, offsets, excess, and whether each is a cycle that is safe in every
        rotation.
        """
        chain: i64
        with cython.nogil:
            for chain in range(starts.shape[0]):
                self._slide_over(starts[chain], sizes[chain])
        return (
            to_array(self.found_arcs, np.int32),
            to_array(self.found_offsets, np.int64),
            to_array(self.found_excess, np.float64),
            to_array(self.found_rotatable, np.bool_),
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _slide_over(self, start: i32, size: i64) -> cython.int:
        self._reach_back_from(start)
        before: i32 = self.best_in[self.tail[start]]
        closed: cython.bint = before >= 0 and self.best_out[self.tail[start]] == start
        stop: i64 = size if closed else self._end() - 1 + size
        reached: i64 = 0
        rotatable: cython.bint = False
        while self.first < stop:
            self._reach_ahead()
            if self._end() > reached:
                # One rotation stands for all; copying out the others would take quadratic time.
                if not (rotatable and self.line.back() == self.line[self.first - 1]):
                    rotatable = self._report()
                reached = self._end()
            else:
                rotatable = False
            self._drop_first()
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _reach_back_from(self, start: i32) -> cython.int:
        self.line.clear()
        self.line.push_back(start)
        self.first = 0
        self.excess = self.flow[start]
        while self._end() < self.tail.shape[0]:
            node: i32 = self.tail[self.line.back()]
            arc: i32 = self.best_in[node]
            if arc < 0 or arc == start or not self._try_to_add(arc, node):
                break
            self.line.push_back(arc)
        reverse(self.line.begin(), self.line.end())
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _reach_ahead(self) -> cython.int:
        while self._end() - self.first < self.tail.shape[0]:
            node: i32 = self.head[self.line.back()]
            arc: i32 = self.best_out[node]
            if self.first == self._end():
                self.excess = self.flow[arc]
            # Only the first arc can come round again: any other cycle uses up the excess.
            elif arc < 0 or arc == self.line[self.first] or not self._try_to_add(arc, node):
                break
            self.line.push_back(arc)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _try_to_add(self, arc: i32, node: i32) -> cython.bint:
        excess: f64 = self.excess + (self.flow[arc] - self.node_flow[node])
        if excess <= self.floor:
            return False
        self.excess = excess
        return True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _drop_first(self) -> cython.void:
        arc: i32 = self.line[self.first]
        self.excess -= self.flow[arc] - self.node_flow[self.head[arc]]
        self.first += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _report(self) -> cython.int:
        """Record the window, and return whether it is a cycle that is safe in every rotation."""
        cut: i32 = self.head[self.line.back()]
        rotatable: cython.bint = cut == self.tail[self.line[self.first]]
        least: f64 = self.node_flow[cut]
        i: i64
        for i in range(self.first, self._end()):
            self.found_arcs.push_back(self.line[i])
            if rotatable:
                least = min(least, self.node_flow[self.head[self.line[i]]])
        weakest_rotation: f64 = self.excess - (self.node_flow[cut] - least)
        rotatable = rotatable and weakest_rotation > self.floor
        self.found_offsets.push_back(self.found_arcs.size())
        self.found_excess.push_back(weakest_rotation if rotatable else self.excess)
        self.found_rotatable.push_back(rotatable)
        return rotatable

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _end(self) -> i64:
        return self.line.size()
