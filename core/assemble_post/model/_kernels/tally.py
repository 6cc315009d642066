"""A hash table of paths, with a count for each."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Int32s,
    Int64s,
    OutInt32s,
    i32,
    i64,
    to_array,
    u64,
)
from cython.cimports.libc.string import memcmp, memcpy
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array

_MIXER = cython.declare(u64, 0x9E3779B97F4A7C15)
_LOW_HALF = cython.declare(u64, 0xFFFFFFFF)


@cython.final
@cython.cclass
class Tally:
    # The steps are most of a run's memory. An array can grow in place, and be handed on as it is.
    steps: Array
    offsets: vector[i64]
    counts: vector[i64]
    slots: vector[u64]  # half a word of the path's hash and half of its row plus 1, or 0

    def __init__(self) -> None:
        self.steps = np.empty(0, np.int32)
        self.offsets.push_back(0)
        self.slots.resize(16)

    def add(self, steps: Int32s, offsets: Int64s, counts: Int64s) -> None:
        if (needed := self.offsets.back() + steps.shape[0]) > len(self.steps):
            self.steps.resize(needed + needed // 16, refcheck=False)
        known: OutInt32s = self.steps
        row: i64
        with cython.nogil:
            for row in range(offsets.shape[0] - 1):
                path: cython.pointer[cython.const[i32]] = cython.address(steps[offsets[row]])
                size: i64 = offsets[row + 1] - offsets[row]
                found: i64 = self._row_of(path, size, cython.address(known[0]))
                self.counts[found] += counts[row]
                if 3 * self.counts.size() > 2 * self.slots.size():
                    self._grow()

    def totals(self) -> tuple[Array, Array, Array]:
        """No path may be added afterwards."""
        self.steps.resize(self.offsets.back(), refcheck=False)
        return self.steps, to_array(self.offsets, np.int64), to_array(self.counts, np.int64)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _row_of(
        self, path: cython.pointer[cython.const[i32]], size: i64, known: cython.pointer[i32]
    ) -> i64:
        """A path that is new gets the next row."""
        key: u64 = 0
        i: i64
        for i in range(size):
            key = (key ^ (key >> 29) ^ (path[i] + 1)) * _MIXER
        key >>= 32
        slot: u64 = key & (self.slots.size() - 1)
        while self.slots[slot]:
            row: i64 = (self.slots[slot] & _LOW_HALF) - 1
            if (
                self.slots[slot] >> 32 == key
                and self.offsets[row + 1] - self.offsets[row] == size
                and not memcmp(known + self.offsets[row], path, size * cython.sizeof(i32))
            ):
                return row
            slot = (slot + 1) & (self.slots.size() - 1)
        memcpy(known + self.offsets.back(), path, size * cython.sizeof(i32))
        self.offsets.push_back(self.offsets.back() + size)
        self.counts.push_back(0)
        self.slots[slot] = key << 32 | self.counts.size()
        return self.counts.size() - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _grow(self) -> cython.void:
        old = cython.declare(vector[u64])
        old.resize(2 * self.slots.size())
        old.swap(self.slots)
        entry: u64
        for entry in old:
            if entry:
                slot: u64 = entry >> 32 & (self.slots.size() - 1)
                while self.slots[slot]:
                    slot = (slot + 1) & (self.slots.size() - 1)
                self.slots[slot] = entry
