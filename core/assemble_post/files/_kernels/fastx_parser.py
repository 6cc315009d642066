"""Parses FASTA and FASTQ, whose records may be wrapped."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    OutBytes,
    i64,
    to_array,
    u8,
)
from cython.cimports.libc.string import memchr
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array

NO_NAME, BAD_LETTER, BAD_QUALITIES = 1, 2, 3

_NO_NAME = cython.declare(i64, NO_NAME)
_BAD_LETTER = cython.declare(i64, BAD_LETTER)
_BAD_QUALITIES = cython.declare(i64, BAD_QUALITIES)
_SPACE = cython.declare(u8, 32)


def _plain_letters() -> Array:
    """Map each byte to its letter in upper case, to a space, or to 0 if it is neither."""
    table = np.zeros(256, np.uint8)
    table[list(b" \t\r")] = _SPACE
    for letters in b"ACGTRYKMBVDHSWNU", b"acgtrykmbvdhswnu":
        table[list(letters)] = list(b"ACGTRYKMBVDHSWNT")
    return table


_PLAIN = cython.declare(Bytes, _plain_letters())


@cython.final
@cython.cclass
class Parser:
    """Takes the blocks of one file in turn. Each starts with what the last one left unused."""

    line = cython.declare(i64, visibility="readonly")
    used = cython.declare(i64, visibility="readonly")
    fault = cython.declare(i64, visibility="readonly")
    letter = cython.declare(u8, visibility="readonly")

    is_fastq: cython.bint
    is_last: cython.bint
    block: Bytes
    at: i64
    lines_read: i64
    bases: OutBytes
    base_count: i64
    names: vector[u8]

    def __init__(self, is_fastq: bool) -> None:
        self.is_fastq, self.line = is_fastq, 1

    def parse(self, block: Bytes, is_last: bool) -> tuple[Array, Array, Array, Array, Array]:
        """Return the whole records: names and their offsets, bases and theirs, and first lines.

        They fill ``used`` bytes. A ``fault`` is in the record after them, which starts at ``line``.
        """
        self.block, self.is_last, self.at, self.used = block, is_last, 0, 0
        self.bases, self.base_count = np.empty(len(block), np.uint8), 0
        self.names.clear()
        name_ends: vector[i64] = [0]
        base_ends: vector[i64] = [0]
        lines = cython.declare(vector[i64])
        with cython.nogil:
            while self._record():
                name_ends.push_back(self.names.size())
                base_ends.push_back(self.base_count)
                lines.push_back(self.line)
                self.line, self.used = self.line + self.lines_read, self.at
        return (
            to_array(self.names, np.uint8)[: name_ends.back()],
            to_array(name_ends, np.int64),
            np.asarray(self.bases)[: base_ends.back()],
            to_array(base_ends, np.int64),
            to_array(lines, np.int64),
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _record(self) -> cython.bint:
        """Take the next record, if all of it is in the block."""
        size: i64 = self.block.shape[0]
        while self.at < size and self.block[self.at] <= _SPACE:
            self.line += self.block[self.at] == ord("\n")
            self.at = self.used = self.at + 1
        if self.at == size:
            return False
        if self.block[self.at] != (ord("@") if self.is_fastq else ord(">")):
            return self._fail(_NO_NAME)
        self.lines_read = 0
        i: i64 = self.at + 1
        stop: i64 = self._pass_line()
        while i < stop and self.block[i] <= _SPACE:
            i += 1
        while i < stop and self.block[i] > _SPACE:
            self.names.push_back(self.block[i])
            i += 1

        missing: i64 = -self.base_count
        while self.at < size and self.block[self.at] != (ord("+") if self.is_fastq else ord(">")):
            if not self._take_bases():
                return self._fail(_BAD_LETTER)
        if not self.is_fastq:
            return self.at < size or self.is_last
        if self.at == size:
            return self.is_last and self._fail(_BAD_QUALITIES)
        missing += self.base_count
        stop = self._pass_line()
        while missing > 0 and self.at < size:
            i = self.at
            stop = self._pass_line()
            missing -= self._visible(i, stop)
        if stop == size and not self.is_last:
            return False
        return not missing or ((missing < 0 or self.is_last) and self._fail(_BAD_QUALITIES))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _take_bases(self) -> cython.bint:
        start: i64 = self.at
        count: i64 = self.base_count
        i: i64
        for i in range(start, self._pass_line()):
            letter: u8 = _PLAIN[self.block[i]]
            if not letter:
                self.letter = self.block[i]
                return False
            self.bases[count] = letter
            count += letter != _SPACE
        self.base_count = count
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _pass_line(self) -> i64:
        """Go to the next line, and return where this one stops."""
        size: i64 = self.block.shape[0]
        start: cython.p_const_void = cython.address(self.block[self.at])
        found: cython.p_const_void = memchr(start, ord("\n"), size - self.at)
        stop: i64 = size
        if found != cython.NULL:
            stop = self.at + (cython.cast(cython.p_char, found) - cython.cast(cython.p_char, start))
        self.at = min(stop + 1, size)
        self.lines_read += 1
        return stop

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _visible(self, start: i64, stop: i64) -> i64:
        while start < stop and self.block[stop - 1] <= _SPACE:
            stop -= 1
        while start < stop and self.block[start] <= _SPACE:
            start += 1
        return stop - start

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _fail(self, fault: i64) -> cython.bint:
        self.fault = fault
        return False
