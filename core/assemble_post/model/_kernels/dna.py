"""DNA at two bits a base.

Base ``i`` is in byte ``i // 4``, lowest bits first. Its code is bits 1 and 2 of its ASCII letter
(A 0, C 1, T 2, G 3), so ``code ^ 2`` is its complement. Other letters, such as N, are rare: they
are listed apart by position and laid over the result. Bases are read a 64-bit word at a time, so
packed data needs ``MARGIN`` spare bytes at both ends, and the machine must be little-endian.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    BytePointer,
    Bytes,
    Int32s,
    Int64s,
    OutBytes,
    i32,
    i64,
    u8,
    u64,
)
from cython.cimports.assemble_post._kernels.prefetch import prefetch
from cython.cimports.assemble_post._kernels.words import mixed, swapped_bytes
from cython.cimports.libc.string import memcmp, memcpy, memset

from assemble_post.base.arrays import Array

MARGIN = 8
LETTERS = b"ACGTRYKMBVDHSWN"

# The whole bytes of a word that remain after shifting up to three bases out of it.
WORD_BASES = cython.declare(i64, 28)

# How many sequences ahead their bases are asked for. Their places are asked for twice as far.
AHEAD = cython.declare(i64, 8)

_CODES = np.arange(256)[:, None] >> np.arange(0, 8, 2) & 3
_BASES = np.frombuffer(b"ACTG", np.uint8)
FORWARD = cython.declare(Bytes, _BASES[_CODES].ravel())
REVERSE = cython.declare(Bytes, _BASES[_CODES[:, ::-1] ^ 2].ravel())
_PAIRED = b"TGCAYRMKVBHDSWN"
COMPLEMENT = cython.declare(
    Bytes, bytes.maketrans(LETTERS + LETTERS.lower(), _PAIRED + _PAIRED.lower())
)


def pack(text: Bytes) -> tuple[Array, bool]:
    """Return the packed letters with their margins, and whether all were A, C, G or T."""
    size: i64 = len(text)
    packed = np.zeros((size + 3) // 4 + 2 * MARGIN, np.uint8)
    body: OutBytes = packed[MARGIN:]
    out: cython.pointer[u8] = cython.address(body[0])
    letters: BytePointer = cython.address(text[0])
    unusual: u8 = 0
    four: cython.uint = 0
    i: i64
    # Both long loops are free of branches so that the compiler vectorises them.
    with cython.nogil:
        for i in range(size):
            c: u8 = letters[i] & 0xDF
            unusual |= (c != ord("A")) & (c != ord("C")) & (c != ord("G")) & (c != ord("T"))
        for i in range(size // 4):
            memcpy(cython.address(four), letters + 4 * i, 4)
            four = four >> 1 & 0x03030303
            four |= four >> 6
            out[i] = four | four >> 12
        for i in range(size - size % 4, size):
            out[i // 4] |= (letters[i] >> 1 & 3) << 2 * (i % 4)
    return packed, not unusual


@cython.final
@cython.cclass
class Unpacker:
    """Reads either strand: ``2 * i`` is sequence i, and ``2 * i + 1`` is its mirror."""

    packed: Bytes
    starts: Int64s
    lengths: Int64s
    rare_positions: Int64s
    rare_letters: Bytes

    def __init__(
        self,
        packed: Bytes,
        starts: Int64s,
        lengths: Int64s,
        rare_positions: Int64s,
        rare_letters: Bytes,
    ) -> None:
        self.packed = packed
        self.starts = starts
        self.lengths = lengths
        self.rare_positions = rare_positions
        self.rare_letters = rare_letters

    def prefixes(self, oriented: Int32s, offsets: Int64s) -> Array:
        """Fill each span of ``offsets`` with the start of a sequence, or with N for -1."""
        total: i64 = offsets[len(oriented)]
        text = np.empty(total + WORD_BASES, np.uint8)
        out: OutBytes = text
        i: i64
        with cython.nogil:
            for i in range(oriented.shape[0]):
                self._prefetch(oriented, i, 0)
                count: i64 = offsets[i + 1] - offsets[i]
                if oriented[i] < 0:
                    memset(cython.address(out[offsets[i]]), ord("N"), count)
                else:
                    self._unpack(oriented[i], 0, count, cython.address(out[offsets[i]]))
        return text[:total]

    def overlaps_match(self, sources: Int32s, targets: Int32s, sizes: Int64s) -> Array:
        """Tell for each pair whether the source ends with the bases that start the target."""
        matches = np.empty(len(sources), np.bool_)
        out: OutBytes = matches.view(np.uint8)
        i: i64
        with cython.nogil:
            for i in range(sources.shape[0]):
                self._prefetch(sources, i, 1)
                self._prefetch(targets, i, 0)
                out[i] = self._overlap_matches(sources[i], targets[i], sizes[i])
        return matches

    def hashes(self, oriented: Int32s) -> Array:
        """Hash the letters of each sequence, as read on its strand."""
        hashes = np.empty(len(oriented), np.uint64)
        out: u64[::1] = hashes
        letters = cython.declare(u8[64])
        i: i64
        j: i64
        with cython.nogil:
            for i in range(oriented.shape[0]):
                size: i64 = self.lengths[oriented[i] >> 1]
                first: i64 = self.starts[oriented[i] >> 1]
                rare: i64 = self._first_rare_from(first + size) - self._first_rare_from(first)
                state: u64 = size
                done: i64 = 0
                while done < size:
                    count: i64 = min(size - done, WORD_BASES)
                    if rare:
                        self._unpack(oriented[i], done, count, letters)
                        for j in range(count):
                            state = mixed(state + letters[j])
                    else:
                        state = mixed(state + self._word(oriented[i], done, count))
                    done += count
                out[i] = state
        return hashes

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _prefetch(self, oriented: Int32s, place: i64, at_end: i32) -> cython.void:
        if place + 2 * AHEAD < oriented.shape[0]:
            near: i32 = max(oriented[place + AHEAD], 0)
            far: i32 = max(oriented[place + 2 * AHEAD], 0)
            base: i64 = self.starts[near >> 1] + (near & 1 ^ at_end) * self.lengths[near >> 1]
            prefetch(cython.address(self.packed[base >> 2]))
            prefetch(cython.address(self.starts[far >> 1]))
            prefetch(cython.address(self.lengths[far >> 1]))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _overlap_matches(self, source: i32, target: i32, size: i64) -> cython.bint:
        ending = cython.declare(u8[64])
        beginning = cython.declare(u8[64])
        start: i64 = self.lengths[source >> 1] - size
        if size < 0 or start < 0 or size > self.lengths[target >> 1]:
            return False
        done: i64 = 0
        while done < size:
            count: i64 = min(size - done, WORD_BASES)
            if self.rare_positions.shape[0]:
                self._unpack(source, start + done, count, ending)
                self._unpack(target, done, count, beginning)
                if memcmp(ending, beginning, count):
                    return False
            elif self._word(source, start + done, count) != self._word(target, done, count):
                return False
            done += count
        return True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _word(self, oriented: i32, skip: i64, count: i64) -> u64:
        """Return the codes of 1 to ``WORD_BASES`` bases, the first lowest."""
        packed: BytePointer = cython.address(self.packed[0])
        first: i64 = self.starts[oriented >> 1]
        last: i64 = first + self.lengths[oriented >> 1] - skip
        # Both strands are read, since a branch on the strand would be mispredicted.
        word: u64 = _word_at(packed, last - count if oriented & 1 else first + skip)
        spare: i64 = 64 - 2 * count
        ahead: u64 = word << spare >> spare
        back: u64 = _reverse_complement(word) >> spare
        return back if oriented & 1 else ahead

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _unpack(self, oriented: i32, skip: i64, count: i64, out: cython.pointer[u8]) -> cython.void:
        """Write ``count`` letters, and scrap up to the next multiple of ``WORD_BASES``."""
        packed: BytePointer = cython.address(self.packed[0])
        reverse: cython.bint = oriented & 1
        table: BytePointer = cython.address(REVERSE[0]) if reverse else cython.address(FORWARD[0])
        first: i64 = self.starts[oriented >> 1]
        first += self.lengths[oriented >> 1] - skip - count if reverse else skip
        done: i64 = 0
        word: u64
        i: i64
        while done < count:
            if reverse:
                word = _word_at(packed, first + count - done - WORD_BASES)
                for i in range(7):
                    memcpy(out + done + 4 * i, table + 4 * (word >> 8 * (6 - i) & 255), 4)
            else:
                word = _word_at(packed, first + done)
                for i in range(7):
                    memcpy(out + done + 4 * i, table + 4 * (word >> 8 * i & 255), 4)
            done += WORD_BASES

        i = self._first_rare_from(first)
        while i < self.rare_positions.shape[0] and self.rare_positions[i] < first + count:
            if reverse:
                out[first + count - 1 - self.rare_positions[i]] = COMPLEMENT[self.rare_letters[i]]
            else:
                out[self.rare_positions[i] - first] = self.rare_letters[i]
            i += 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _first_rare_from(self, position: i64) -> i64:
        low: i64 = 0
        high: i64 = self.rare_positions.shape[0]
        while low < high:
            middle: i64 = (low + high) // 2
            if self.rare_positions[middle] < position:
                low = middle + 1
            else:
                high = middle
        return low


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _word_at(packed: BytePointer, position: i64) -> u64:
    word: u64 = 0
    memcpy(cython.address(word), packed + (position >> 2), 8)
    return word >> 2 * (position & 3)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _reverse_complement(word: u64) -> u64:
    pairs: u64 = 0x3333333333333333
    nibbles: u64 = 0x0F0F0F0F0F0F0F0F
    complement: u64 = 0xAAAAAAAAAAAAAAAA
    word = (word & pairs) << 2 | word >> 2 & pairs
    return swapped_bytes((word & nibbles) << 4 | word >> 4 & nibbles) ^ complement
