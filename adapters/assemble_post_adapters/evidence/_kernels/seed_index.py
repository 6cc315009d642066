"""Finds reads in a graph by a sample of its k-mers, called seeds.

A hash of its letters decides whether a k-mer is a seed, so a read looks up only its own seeds. A
seed that occurs more than once in the graph gives no hit.
"""

import cython
from cython.cimports.assemble_post._kernels.arrays import BytePointer, i32, u64
from cython.cimports.assemble_post_adapters.evidence._kernels.packed_graph import PackedGraph
from cython.cimports.assemble_post_adapters.evidence._kernels.seeds import Arc, Hit, Slot
from cython.cimports.libcpp.vector import vector

_MIXER = cython.declare(u64, 0x9E3779B97F4A7C15)

_EMPTY = cython.declare(i32, -1)
_REPEATED = cython.declare(i32, -2)


@cython.final
@cython.cclass
class SeedIndex:
    """Seeds have ``size`` bases, at most 31."""

    def __init__(self, graph: PackedGraph, size: i32, kmers_per_seed: i32) -> None:
        self.graph, self.size, self.kmers_per_seed = graph, size, kmers_per_seed
        # A k-mer is a seed if its hash lies in the lowest part of the range.
        self.highest_hash = ~cython.cast(u64, 0) // kmers_per_seed
        seeds = cython.declare(vector[Slot])
        words = cython.declare(u64[2])
        row: i32
        seed: Slot
        with cython.nogil:
            for row in range(cython.cast(i32, graph.arcs.size())):
                arc: Arc = graph.arcs[row]
                text: BytePointer = graph.letters.data() + arc.start
                length: i32 = arc.length if arc.name <= graph.arcs[arc.mirror].name else 0
                base: i32 = self._next_seed(text, 0, length, words)
                while base >= 0:
                    if words[0] <= words[1]:
                        seeds.push_back(Slot(words[0], row, base))
                    else:
                        seeds.push_back(Slot(words[1], arc.mirror, length - base - size))
                    base = self._next_seed(text, base + 1, length, words)
            self.slots.assign(seeds.size() * 3 // 2 + 1, Slot(0, _EMPTY, 0))
            for seed in seeds:
                slot: cython.pointer[Slot] = self._slot(seed.word)
                slot[0] = seed if slot.arc == _EMPTY else Slot(seed.word, _REPEATED, 0)

    def first_hit(self, read: BytePointer, start: i32, stop: i32) -> Hit:
        """Return the first hit in ``read[start:stop]``. Its arc is -1 if there is none."""
        words = cython.declare(u64[2])
        at: i32 = self._next_seed(read, start, stop, words)
        while at >= 0:
            slot: cython.pointer[Slot] = self._slot(min(words[0], words[1]))
            if slot.arc >= 0 and words[0] <= words[1]:
                return Hit(slot.arc, slot.base, at)
            if slot.arc >= 0:
                arc: Arc = self.graph.arcs[slot.arc]
                return Hit(arc.mirror, arc.length - slot.base - self.size, at)
            at = self._next_seed(read, at + 1, stop, words)
        return Hit(-1, 0, 0)

    def _next_seed(
        self, text: BytePointer, start: i32, stop: i32, words: cython.pointer[u64]
    ) -> i32:
        """Return where the next seed starts, or -1, and put its two strands in ``words``."""
        mask: u64 = (cython.cast(u64, 1) << 2 * self.size) - 1
        forward: u64 = 0
        backward: u64 = 0
        i: i32
        for i in range(start, stop):
            code: u64 = text[i] >> 1 & 3
            forward = (forward << 2 | code) & mask
            backward = backward >> 2 | (code ^ 2) << 2 * (self.size - 1)
            if i + 1 - start >= self.size and (forward + backward) * _MIXER <= self.highest_hash:
                words[0], words[1] = forward, backward
                return i + 1 - self.size
        return -1

    def _slot(self, word: u64) -> cython.pointer[Slot]:
        place: u64 = (word * _MIXER >> 16) % self.slots.size()
        while self.slots[place].arc != _EMPTY and self.slots[place].word != word:
            place = place + 1 if place + 1 < self.slots.size() else 0
        return cython.address(self.slots[place])
