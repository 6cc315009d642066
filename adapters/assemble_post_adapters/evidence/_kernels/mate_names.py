"""Tells whether two reads are named as mates.

Mates' names are equal, but for a digit from 1 to 4, a word such as "forward" and "reverse", or one
of each, as in ``7_forward/1`` and ``7_reverse/2``. A digit that follows another digit is no such
mark, since it is part of the read's number.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    BytePointer,
    Bytes,
    Int64s,
    i64,
    to_array,
    u8,
)
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters._types import Array

_LOWER_CASE_BIT = cython.declare(u8, 32)

# Words 2n and 2n + 1 mark the two mates. A word comes before those that it starts with.
_WORDS = cython.declare(vector[string], b"forward reverse fwd rev left right f r l r".split())


def first_unpaired_row(names: Bytes, offsets: Int64s, others: Bytes, other_offsets: Int64s) -> int:
    """Return the first row whose two names are not those of mates, or -1."""
    text: BytePointer = cython.address(names[0])
    other_text: BytePointer = cython.address(others[0])
    row: i64
    for row in range(offsets.shape[0] - 1):
        if not _are_mates(
            text + offsets[row],
            offsets[row + 1] - offsets[row],
            other_text + other_offsets[row],
            other_offsets[row + 1] - other_offsets[row],
        ):
            return row
    return -1


def first_mates(names: Bytes, offsets: Int64s) -> Array:
    """Return the rows whose mate is the next row. The other rows are mates of these, or lone."""
    text: BytePointer = cython.address(names[0])
    firsts = cython.declare(vector[i64])
    count: i64 = offsets.shape[0] - 1
    row: i64 = 0
    while row + 1 < count:
        name: BytePointer = text + offsets[row + 1]
        size: i64 = offsets[row + 2] - offsets[row + 1]
        own_size: i64 = offsets[row + 1] - offsets[row]
        is_first: cython.bint = _are_mates(text + offsets[row], own_size, name, size)
        # Of the reads r1, r2 and r2, the first is lone.
        if is_first and row + 2 < count and not _are_equal(name - own_size, own_size, name, size):
            is_first = not _are_equal(name, size, name + size, offsets[row + 3] - offsets[row + 2])
        if is_first:
            firsts.push_back(row)
        row += 1 + is_first
    return to_array(firsts, np.int64)


@cython.cfunc
@cython.exceptval(check=False)
def _are_equal(one: BytePointer, size: i64, other: BytePointer, other_size: i64) -> cython.bint:
    return size == other_size and not memcmp(one, other, size)


@cython.cfunc
@cython.exceptval(check=False)
def _are_mates(one: BytePointer, size: i64, other: BytePointer, other_size: i64) -> cython.bint:
    has_digit: cython.bint = False
    has_word: cython.bint = False
    at: i64 = 0
    other_at: i64 = 0
    while at < size and other_at < other_size:
        if one[at] == other[other_at]:
            at, other_at = at + 1, other_at + 1
        elif ord("1") <= one[at] <= ord("4") and ord("1") <= other[other_at] <= ord("4"):
            if has_digit or (at and ord("0") <= one[at - 1] <= ord("9")):
                return False
            at, other_at, has_digit = at + 1, other_at + 1, True
        else:
            word: i64 = _differing_word(
                one + at, size - at, other + other_at, other_size - other_at
            )
            if has_word or word < 0:
                return False
            at += _WORDS[word].size()
            other_at += _WORDS[word ^ 1].size()
            has_word = True
    return at == size and other_at == other_size


@cython.cfunc
@cython.exceptval(check=False)
def _differing_word(one: BytePointer, size: i64, other: BytePointer, other_size: i64) -> i64:
    """Return the word with which ``one`` starts, if ``other`` starts with its partner, or -1."""
    word: i64
    for word in range(cython.cast(i64, _WORDS.size())):
        if _starts_with(one, size, word) and _starts_with(other, other_size, word ^ 1):
            return word
    return -1


@cython.cfunc
@cython.exceptval(check=False)
def _starts_with(text: BytePointer, size: i64, word: i64) -> cython.bint:
    at: i64
    for at in range(cython.cast(i64, _WORDS[word].size())):
        if at == size or text[at] | _LOWER_CASE_BIT != _WORDS[word][at]:
            return False
    return True
