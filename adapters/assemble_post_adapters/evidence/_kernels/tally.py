"""Counts distinct paths, so that memory grows with the graph and not with the number of reads."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import Int32s, Int64s, i32, i64, to_array, u64
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters._types import Array

_MIXER = cython.declare(u64, 0x9E3779B97F4A7C15)


@cython.final
@cython.cclass
class Tally:
    steps: vector[i32]
    offsets: vector[i64]
    counts: vector[i64]
    slots: vector[i64]

    def __init__(self) -> None:
        self.offsets.push_back(0)
        self.slots.assign(16, -1)

    def add(self, steps: Int32s, offsets: Int64s) -> None:
        """Count paths, none of which is empty."""
        row: i64
        with cython.nogil:
            for row in range(offsets.shape[0] - 1):
                path: cython.pointer[cython.const[i32]] = cython.address(steps[offsets[row]])
                size: i64 = offsets[row + 1] - offsets[row]
                slot: u64 = self._slot(path, size)
                if self.slots[slot] < 0:
                    self.slots[slot] = self.counts.size()
                    self.steps.insert(self.steps.end(), path, path + size)
                    self.offsets.push_back(self.steps.size())
                    self.counts.push_back(0)
                self.counts[self.slots[slot]] += 1
                if 2 * self.counts.size() > self.slots.size():
                    self._grow()

    def totals(self) -> tuple[Array, Array, Array]:
        """Return the steps, offsets and counts of the distinct paths, in the order first seen."""
        offsets, counts = to_array(self.offsets, np.int64), to_array(self.counts, np.int64)
        return to_array(self.steps, np.int32), offsets, counts

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _slot(self, path: cython.pointer[cython.const[i32]], size: i64) -> u64:
        slot: u64 = 0
        i: i64
        for i in range(size):
            slot = (slot ^ (slot >> 29) ^ (path[i] + 1)) * _MIXER
        slot = (slot >> 24) & (self.slots.size() - 1)
        while self.slots[slot] >= 0:
            start: i64 = self.offsets[self.slots[slot]]
            if self.offsets[self.slots[slot] + 1] - start == size and not memcmp(
                self.steps.data() + start, path, size * cython.sizeof(i32)
            ):
                break
            slot = (slot + 1) & (self.slots.size() - 1)
        return slot

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _grow(self) -> cython.void:
        self.slots.assign(2 * self.slots.size(), -1)
        row: i64
        for row in range(cython.cast(i64, self.counts.size())):
            start: i64 = self.offsets[row]
            self.slots[self._slot(self.steps.data() + start, self.offsets[row + 1] - start)] = row
