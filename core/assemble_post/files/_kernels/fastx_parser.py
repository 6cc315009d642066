"""Parses FASTA and FASTQ. Records may be wrapped, and one file may hold both kinds."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    BytePointer,
    Bytes,
    Int64s,
    OutBytes,
    i64,
    to_array,
    u8,
)
from cython.cimports.libc.string import memchr, memcpy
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
    table[ord(".")] = ord("N")  # as older Illumina pipelines wrote an uncalled base
    return table


_PLAIN = cython.declare(Bytes, _plain_letters())


@cython.final
@cython.cclass
class Parser:
    """Takes the blocks of one file in turn. Each starts with what the last one left unused.

    With ``as_reads``, sequences must be DNA. They lose their blanks, come in upper case with T for
    U, and keep their qualities. Otherwise they come as written, without their line ends.
    """

    line = cython.declare(i64, visibility="readonly")
    used = cython.declare(i64, visibility="readonly")
    fault = cython.declare(i64, visibility="readonly")
    letter = cython.declare(u8, visibility="readonly")

    as_reads: cython.bint
    is_last: cython.bint
    is_fastq: cython.bint
    follows_fastq: cython.bint
    block: Bytes
    at: i64
    lines_read: i64
    bases: OutBytes
    qualities: OutBytes
    base_count: i64
    names: vector[u8]

    def __init__(self, as_reads: bool) -> None:
        self.as_reads, self.line = as_reads, 1

    def parse(
        self, block: Bytes, is_last: bool
    ) -> tuple[Array, Array, Array, Array, Array | None, Array]:
        """Return the block's whole records, as the fields of a ``SequenceBatch``.

        They fill ``used`` bytes. A ``fault`` is in the record after them, which starts at ``line``.
        """
        self.block, self.is_last, self.at, self.used = block, is_last, 0, 0
        bases = np.empty(len(block), np.uint8)
        qualities = np.empty(len(block) if self.as_reads else 0, np.uint8)
        self.bases, self.qualities, self.base_count = bases, qualities, 0
        self.names.clear()
        name_ends: vector[i64] = [0]
        base_ends: vector[i64] = [0]
        lines = cython.declare(vector[i64])
        has_qualities: cython.bint = self.as_reads
        with cython.nogil:
            while self._record():
                name_ends.push_back(self.names.size())
                base_ends.push_back(self.base_count)
                lines.push_back(self.line)
                self.line, self.used = self.line + self.lines_read, self.at
                self.follows_fastq = self.is_fastq
                has_qualities &= self.is_fastq
        self.block = None  # the caller cannot resize its buffer while a view of it is held
        return (
            to_array(self.names, np.uint8)[: name_ends.back()],
            to_array(name_ends, np.int64),
            bases[: base_ends.back()],
            to_array(base_ends, np.int64),
            qualities[: base_ends.back()] if has_qualities else None,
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
        if not self._at_header():
            return self._fail(_NO_NAME)
        self.is_fastq, self.lines_read = self.block[self.at] == ord("@"), 0
        self._take_name()

        first_base: i64 = self.base_count
        length: i64 = 0
        while self.at < size and not self._at_header() and self.block[self.at] != ord("+"):
            line_length: i64 = self._take_dna() if self.as_reads else self._take_text()
            if line_length < 0:
                return self._fail(_BAD_LETTER)
            length += line_length
        if self.at == size and not self.is_last:
            return False
        has_plus_line: cython.bint = self.at < size and not self._at_header()
        if self.is_fastq:
            if not has_plus_line:
                return self._fail(_BAD_QUALITIES)
            return self._take_qualities(first_base, length)
        # Both are what is left of a FASTQ record without its name: qualities may start with ">".
        if has_plus_line or (self.follows_fastq and not length):
            return self._fail(_NO_NAME)
        return True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _at_header(self) -> cython.bint:
        return self.block[self.at] == ord("@") or self.block[self.at] == ord(">")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _take_name(self) -> cython.void:
        start: i64 = self.at + 1
        stop: i64 = self._pass_line()
        text: BytePointer = cython.address(self.block[0])
        while self.as_reads and start < stop and text[start] <= _SPACE:
            start += 1
        end: i64 = start
        while end < stop and text[end] > _SPACE:
            end += 1
        self.names.insert(self.names.end(), text + start, text + end)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _take_qualities(self, first_base: i64, length: i64) -> cython.bint:
        """Pass the "+" line, and take one quality for each of ``length`` bases."""
        size: i64 = self.block.shape[0]
        stop: i64 = self._pass_line()
        taken: i64 = 0
        while taken < length and self.at < size:
            start: i64 = self.at
            stop = self._pass_line()
            start = self._after_blanks(start, stop)
            count: i64 = self._before_blanks(start, stop) - start
            if taken + count > length:
                return self._fail(_BAD_QUALITIES)
            if self.as_reads and count:
                out: cython.p_void = cython.address(self.qualities[first_base + taken])
                memcpy(out, cython.address(self.block[start]), count)
            taken += count
        if stop == size and not self.is_last:
            return False
        return taken == length or (self.is_last and self._fail(_BAD_QUALITIES))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _take_text(self) -> i64:
        """Copy a line. Return its length without blanks at its ends, or -1 if it has a NUL."""
        start: i64 = self.at
        stop: i64 = self._pass_line()
        while start < stop and self.block[stop - 1] == ord("\r"):
            stop -= 1
        text: BytePointer = cython.address(self.block[start])
        if memchr(text, 0, stop - start) != cython.NULL:
            self.letter = 0
            return -1
        memcpy(cython.address(self.bases[self.base_count]), text, stop - start)
        self.base_count += stop - start
        start = self._after_blanks(start, stop)
        return self._before_blanks(start, stop) - start

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _take_dna(self) -> i64:
        """Copy a line's bases. Return their number, or -1 if a letter is not DNA."""
        start: i64 = self.at
        stop: i64 = self._pass_line()
        text: BytePointer = cython.address(self.block[0])
        plain: BytePointer = cython.address(_PLAIN[0])
        out: cython.pointer[u8] = cython.address(self.bases[self.base_count])
        count: i64 = 0
        i: i64
        for i in range(start, stop):
            letter: u8 = plain[text[i]]
            if not letter:
                self.letter = text[i]
                return -1
            out[count] = letter
            count += letter != ord(" ")
        self.base_count += count
        return count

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
    def _after_blanks(self, start: i64, stop: i64) -> i64:
        while start < stop and self.block[start] <= _SPACE:
            start += 1
        return start

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _before_blanks(self, start: i64, stop: i64) -> i64:
        while start < stop and self.block[stop - 1] <= _SPACE:
            stop -= 1
        return stop

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _fail(self, fault: i64) -> cython.bint:
        self.fault = fault
        return False


def decoded(data: Bytes, offsets: Int64s) -> list[str]:
    """Return each row as a string, up to the first row that is not UTF-8."""
    text: BytePointer = cython.address(data[0])
    strings = []
    row: i64
    for row in range(offsets.shape[0] - 1):
        try:
            strings.append(text[offsets[row] : offsets[row + 1]].decode())
        except UnicodeError:
            break
    return strings
