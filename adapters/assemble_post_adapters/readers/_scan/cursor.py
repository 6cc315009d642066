"""Steps through the lines and fields of a block of text. cursor.pxd has the declarations."""

import cython
from cython.cimports.assemble_post._kernels.arrays import BytePointer, Bytes, f64, i32, i64, u8
from cython.cimports.libc.math import pow
from cython.cimports.libc.string import memchr

UNKNOWN = cython.declare(i32, -1)


class ScanError(Exception):
    """A malformed record. ``args`` are the problem, its line or number, and what was found."""


class Cursor:
    """A place in a block of text.

    The current field is ``[field, field_end)``, in line ``line`` (from 0) up to ``line_end``.
    """

    def __init__(self, block: Bytes) -> None:
        self.block = block
        self.rest = cython.address(block[0])
        self.block_end = self.rest + block.shape[0]
        self.line = -1

    def next_line(self) -> cython.bint:
        """Make the next line that is not blank the current field, without trailing blanks."""
        while self.rest < self.block_end:
            self.line += 1
            self.field = self.rest
            self.line_end = find(self.rest, self.block_end, ord("\n"))
            self.rest = self.line_end + 1
            while self.line_end > self.field and memchr(b" \t\r", (self.line_end - 1)[0], 3):
                self.line_end -= 1
            self.field_end = self.line_end
            if self.line_end > self.field:
                return True
        return False

    def next_column(self) -> cython.bint:
        if self.field_end == self.line_end:
            return False
        self.field = self.field_end + 1
        self.field_end = find(self.field, self.line_end, ord("\t"))
        return True

    def next_word(self) -> cython.bint:
        at: BytePointer = self.field_end
        while at < self.line_end and at[0] <= ord(" "):
            at += 1
        self.field = at
        while at < self.line_end and at[0] > ord(" "):
            at += 1
        self.field_end = at
        return at > self.field

    def fail(self, problem: cython.p_const_char) -> cython.int:
        with cython.gil:
            found: bytes = self.field[: min(self.field_end - self.field, 40)]
            raise ScanError(problem.decode(), self.line, found.decode(errors="replace"))


def find(start: BytePointer, stop: BytePointer, byte: u8) -> BytePointer:
    found: BytePointer = cython.cast(BytePointer, memchr(start, byte, stop - start))
    return found if found else stop


def skip_digits(start: BytePointer, stop: BytePointer) -> BytePointer:
    while start < stop and ord("0") <= start[0] <= ord("9"):
        start += 1
    return start


def number(at: BytePointer, stop: BytePointer) -> f64:
    """Parse a decimal that fills the text, or return -1. Unlike strtod, it ignores the locale."""
    value: f64 = 0
    digits: i64 = 0
    exponent: f64 = 0
    in_fraction: cython.bint = False
    at += at < stop and at[0] == ord("+")
    while at < stop:
        if ord("0") <= at[0] <= ord("9"):
            value = 10 * value + (at[0] - ord("0"))
            digits += 1
            exponent -= in_fraction
        elif at[0] == ord(".") and not in_fraction:
            in_fraction = True
        else:
            break
        at += 1
    if at < stop:
        if at[0] | 32 != ord("e") or at + 1 == stop:
            return UNKNOWN
        negative: cython.bint = at[1] == ord("-")
        at += 1 + (negative or at[1] == ord("+"))
        if at == stop or skip_digits(at, stop) != stop or stop - at > 3:
            return UNKNOWN
        exponent += -number(at, stop) if negative else number(at, stop)
    if exponent:
        value = value * _ten_to(exponent) if exponent > 0 else value / _ten_to(-exponent)
    return value if digits and value < 1e100 else UNKNOWN


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _ten_to(exponent: f64) -> f64:
    """Return a power of ten.

    Most weights have a decimal or two, and pow would take longer than all their parsing.
    """
    return 10 if exponent == 1 else 100 if exponent == 2 else pow(10, exponent)
