"""Seeds of 32 bases, each in one 64-bit word with the codes of ``model/_kernels/dna.py``."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Floats,
    Int64s,
    OutBytes,
    OutFloats,
    i64,
    u64,
)
from cython.cimports.libcpp.unordered_map import unordered_map

from assemble_post.base.arrays import Array

SEED_BASES = 32

_BASES = cython.declare(i64, SEED_BASES)
_FILTER_BITS = cython.declare(i64, 22)
_GOLDEN = cython.declare(u64, 0x9E3779B97F4A7C15)


@cython.final
@cython.cclass
class SeedSet:
    """Seeds with a weight each. Most words miss, and a small filter spares them the table."""

    weights: unordered_map[u64, cython.double]
    may_hold: OutBytes

    def __init__(self, seeds: Bytes, weights: Floats) -> None:
        """``seeds`` holds their letters end to end."""
        self.may_hold = np.zeros(1 << _FILTER_BITS, np.uint8)
        word: u64 = 0
        i: i64
        for i in range(seeds.shape[0]):
            word = word << 2 | (seeds[i] >> 1 & 3)
            if i % _BASES == _BASES - 1:
                self.may_hold[word * _GOLDEN >> (64 - _FILTER_BITS)] = True
                self.weights[word] = max(self.weights[word], weights[i // _BASES])

    def heaviest_within(self, letters: Bytes, offsets: Int64s) -> Array:
        """Return the weight of the heaviest seed that each sequence has before its end, or 0."""
        result = np.zeros(len(offsets) - 1)
        heaviest: OutFloats = result
        word: u64 = 0
        row: i64
        i: i64
        with cython.nogil:
            for row in range(heaviest.shape[0]):
                for i in range(offsets[row], offsets[row + 1] - 1):
                    word = word << 2 | (letters[i] >> 1 & 3)
                    if (
                        self.may_hold[word * _GOLDEN >> (64 - _FILTER_BITS)]
                        and i - offsets[row] >= _BASES - 1
                        and self.weights.count(word)
                    ):
                        heaviest[row] = max(heaviest[row], self.weights.at(word))
        return result
