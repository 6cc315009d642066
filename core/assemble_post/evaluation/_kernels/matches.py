"""Finds exact copies of many sequences in one pass over a reference."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    BytePointer,
    Bytes,
    Int64s,
    OutBytes,
    OutInt32s,
    OutInt64s,
    i64,
    to_array,
    u64,
)
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array

MIXER = cython.declare(u64, 0x9E3779B97F4A7C15)


@cython.final
@cython.cclass
class SeedFilter:
    """A Bloom filter of seeds, small enough to stay in the cache. A few others pass too."""

    seed_size: i64
    mask: u64
    shift: i64
    words: u64[::1]

    def __init__(self, text: Bytes, starts: Int64s, seed_size: i64) -> None:
        self.seed_size, self.mask = seed_size, (1 << cython.cast(object, 2 * seed_size)) - 1
        bits: i64 = max(len(starts) // 2, 1 << 12).bit_length()
        self.shift = 64 - bits
        self.words = np.zeros(2 ** cython.cast(object, bits), np.uint64)
        i: i64
        with cython.nogil:
            for i in range(starts.shape[0]):
                seed: u64 = _seed(cython.address(text[starts[i]]), seed_size)
                self.words[seed * MIXER >> self.shift] |= _marks(seed)

    def passes_all(self, text: Bytes, starts: Int64s) -> bool:
        i: i64
        for i in range(starts.shape[0]):
            if not self._passes(_seed(cython.address(text[starts[i]]), self.seed_size)):
                return False
        return True

    def hits(
        self, reference: Bytes, bounds: Int64s, circular: cython.bint, first: i64, stop: i64
    ) -> tuple[Array, Array]:
        """Return the starts, from ``first`` to ``stop``, of the seeds that pass, and those."""
        places: vector[i64] = []
        seeds: vector[i64] = []
        molecule: i64
        i: i64
        with cython.nogil:
            for molecule in range(bounds.shape[0] - 1):
                origin: i64 = bounds[molecule]
                size: i64 = bounds[molecule + 1] - origin
                start: i64 = max(first - origin, 0)
                if start >= min(stop - origin, size):
                    continue
                end: i64 = min(stop - origin, size) + self.seed_size - 1
                bases: BytePointer = cython.address(reference[origin])
                seed: u64 = 0
                for i in range(start, end if circular else min(end, size)):
                    seed = (seed << 2 | bases[i if i < size else i % size] >> 1 & 3) & self.mask
                    if self._passes(seed) and i + 1 - self.seed_size >= start:
                        places.push_back(origin + i + 1 - self.seed_size)
                        seeds.push_back(seed)
        return to_array(places, np.int64), to_array(seeds, np.int64)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _passes(self, seed: u64) -> cython.bint:
        return not _marks(seed) & ~self.words[seed * MIXER >> self.shift]


@cython.final
@cython.cclass
class Queries:
    """Some of the strings ``text[offsets[i]:offsets[i + 1]]``, hashed by their first letters."""

    text: Bytes
    offsets: Int64s
    seed_size: i64
    shift: i64
    first: OutInt32s
    following: OutInt32s
    seeds: OutInt64s

    def __init__(self, text: Bytes, offsets: Int64s, rows: Int64s, seed_size: i64) -> None:
        self.text, self.offsets, self.seed_size = text, offsets, seed_size
        bits: i64 = (4 * len(rows)).bit_length() + 1
        self.shift = 64 - bits
        self.first = np.full(2 ** cython.cast(object, bits), -1, np.int32)
        self.following = np.empty(len(offsets), np.int32)
        self.seeds = np.empty(len(offsets), np.int64)
        place: i64
        with cython.nogil:
            for place in range(rows.shape[0]):
                row: i64 = rows[place]
                seed: u64 = _seed(cython.address(text[offsets[row]]), seed_size)
                slot: u64 = seed * MIXER >> self.shift
                self.following[row], self.first[slot], self.seeds[row] = self.first[slot], row, seed

    def match(
        self, reference: Bytes, bounds: Int64s, circular: cython.bint, places: Int64s, seeds: Int64s
    ) -> tuple[Array, Array, Array, Array]:
        """Try the strings at the results of ``SeedFilter.hits``.

        Returns the starts and sizes of the copies that lie in no other; then, for each string, the
        most letters from its start that match anywhere, and the place of the last of those.
        """
        starts: vector[i64] = []
        sizes: vector[i64] = []
        longest, last_places = np.zeros((2, len(self.offsets) - 1), np.int64)
        matched: OutInt64s = longest
        ends: OutInt64s = last_places
        molecule: i64 = 0
        reached: i64 = 0
        i: i64
        with cython.nogil:
            for i in range(places.shape[0]):
                while places[i] >= bounds[molecule + 1]:
                    molecule, reached = molecule + 1, 0
                origin: i64 = bounds[molecule]
                size: i64 = bounds[molecule + 1] - origin
                start: i64 = places[i] - origin
                best: i64 = 0
                row: i64 = self.first[cython.cast(u64, seeds[i]) * MIXER >> self.shift]
                while row >= 0:
                    if self.seeds[row] == seeds[i]:
                        bases: BytePointer = cython.address(reference[origin])
                        count: i64 = self._common(row, bases, size, start, circular)
                        if count > matched[row] and count >= self.seed_size:
                            matched[row], ends[row] = count, origin + (start + count - 1) % size
                        if count == self.offsets[row + 1] - self.offsets[row]:
                            best = max(best, min(count, size))
                    row = self.following[row]
                if best and start + best > reached:
                    reached = start + best
                    starts.push_back(places[i])
                    sizes.push_back(best)
        return to_array(starts, np.int64), to_array(sizes, np.int64), longest, last_places

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _common(
        self, row: i64, bases: BytePointer, size: i64, at: i64, circular: cython.bint
    ) -> i64:
        query: BytePointer = cython.address(self.text[self.offsets[row]])
        total: i64 = self.offsets[row + 1] - self.offsets[row]
        done: i64 = 0
        while done < total and at < size:
            step: i64 = min(total - done, size - at, 256)
            if memcmp(query + done, bases + at, step):
                while query[done] == bases[at]:
                    done, at = done + 1, at + 1
                break
            done, at = done + step, at + step
            if circular and at == size:
                at = 0
        return done


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _marks(seed: u64) -> u64:
    """Choose three bits of a word. A false hit costs as much as hundreds of letters."""
    mixed: u64 = (seed ^ seed >> 29) * MIXER
    one: u64 = 1
    return one << (mixed >> 58) | one << (mixed >> 52 & 63) | one << (mixed >> 46 & 63)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _seed(letters: BytePointer, size: i64) -> u64:
    seed: u64 = 0
    i: i64
    for i in range(size):
        seed = seed << 2 | letters[i] >> 1 & 3
    return seed


def with_reverse_complement(text: Bytes, complements: Bytes) -> Array:
    size: i64 = text.shape[0]
    both = np.empty(2 * size, np.uint8)
    out: OutBytes = both
    i: i64
    with cython.nogil:
        for i in range(size):
            out[i], out[2 * size - 1 - i] = text[i], complements[text[i]]
    return both


def first_cover(starts: Int64s, stops: Int64s, points: Int64s) -> Array:
    """Give each range the distance that no earlier one covers. Ranges index into ``points``."""
    result = np.zeros(len(starts), np.int64)
    credit: OutInt64s = result
    free: OutInt64s = np.arange(len(points) + 1)  # leads to the next stretch that is not covered
    i: i64
    with cython.nogil:
        for i in range(starts.shape[0]):
            at: i64 = starts[i]
            while at < stops[i]:
                if free[at] == at:
                    credit[i] += points[at + 1] - points[at]
                    free[at] = at + 1
                free[at] = free[free[at]]
                at = free[at]
    return result
