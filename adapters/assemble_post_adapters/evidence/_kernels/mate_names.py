"""Checks that two reads are named as mates."""

import cython
from cython.cimports.assemble_post._kernels.arrays import Bytes, Int64s, i64, u8

_LOWER_CASE_BIT = cython.declare(u8, 32)


def first_unpaired_row(names: Bytes, offsets: Int64s, others: Bytes, other_offsets: Int64s) -> int:
    """Return the first row whose two names are not those of mates, or -1.

    Mates' names are equal, or differ in one character: 1 and 2, 1 and 3, or F and R in either case.
    A digit that follows another digit does not count, since it is part of the read's number.
    """
    row: i64
    i: i64
    for row in range(offsets.shape[0] - 1):
        start: i64 = offsets[row]
        stop: i64 = offsets[row + 1]
        shift: i64 = other_offsets[row] - start
        if other_offsets[row + 1] - shift != stop:
            return row
        differences: i64 = 0
        for i in range(start, stop):
            if names[i] != others[i + shift]:
                differences += 1 if _are_mate_marks(names[i], others[i + shift]) else 2
                differences += i > start and ord("0") <= names[i - 1] <= ord("9") >= names[i]
        if differences > 1:
            return row
    return -1


@cython.cfunc
@cython.exceptval(check=False)
def _are_mate_marks(one: u8, other: u8) -> cython.bint:
    low: u8 = min(one, other) | _LOWER_CASE_BIT
    high: u8 = max(one, other) | _LOWER_CASE_BIT
    return (low == ord("1") and ord("2") <= high <= ord("3")) or (
        low == ord("f") and high == ord("r")
    )
