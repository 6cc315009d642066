"""Sparse products and vector steps on matrices that hold one problem in each column.

Noise comes in ``WIDTH`` columns, which fill a cache line.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Floats,
    Int32s,
    Matrix,
    OutFloats,
    OutMatrix,
    f32,
    f64,
    i32,
    i64,
    u8,
)
from cython.cimports.assemble_post._kernels.prefetch import prefetch
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

from assemble_post.base.arrays import Array

WIDTH = 8

# The prefetch distance, in matrix entries.
AHEAD = cython.declare(i64, 12)

# The signs that the bits of a byte stand for, highest first.
SIGNS = cython.declare(Matrix, 2.0 * np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], 1) - 1)

# The value of one unit of a stored 16-bit draw, for each single-precision exponent.
DRAW_UNITS = 2.0 ** (np.arange(256) - 126) / 32767
UNITS = cython.declare(Floats, DRAW_UNITS)


def add_rows(
    out: OutMatrix,
    targets: Int32s,
    source: Matrix,
    rows: Int32s,
    weights: Floats,
    backwards: cython.bint = False,
) -> None:
    """Do ``out[targets[i]] += weights[i] * source[rows[i]]`` in order. The arrays may be one."""
    count: i64 = targets.shape[0]
    width: i64 = out.shape[1]
    step: i64 = -1 if backwards else 1
    i: i64 = count - 1 if backwards else 0
    at: i64
    done: i64
    column: i64
    with cython.nogil:
        for done in range(count if width == 1 else 0):
            at = i + step * done
            out[targets[at], 0] += weights[at] * source[rows[at], 0]
        for done in range(count if width > 1 else 0):
            if done + AHEAD < count:
                prefetch(cython.address(out[targets[i + step * AHEAD], 0]))
                prefetch(cython.address(source[rows[i + step * AHEAD], 0]))
            row = cython.address(source[rows[i], 0])
            if width == 8:
                _add(cython.address(out[targets[i], 0]), row, weights[i])
            else:
                for column in range(width):
                    out[targets[i], column] += weights[i] * row[column]
            i += step


def scale_rows(out: OutMatrix, source: Matrix, factors: Floats) -> None:
    """Set each row to that of ``source`` times its factor. ``out`` may be ``source``."""
    i: i64
    column: i64
    with cython.nogil:
        for i in range(out.shape[0]):
            for column in range(out.shape[1]):
                out[i, column] = factors[i] * source[i, column]


def combine(out: OutMatrix, kept: Floats, source: Matrix, added: Floats) -> None:
    """Set each column to ``kept`` times itself plus ``added`` times that of ``source``."""
    i: i64
    column: i64
    with cython.nogil:
        for i in range(out.shape[0]):
            for column in range(out.shape[1]):
                out[i, column] = kept[column] * out[i, column] + added[column] * source[i, column]


def dots(left: Matrix, right: Matrix) -> Array:
    """Return the dot product of each pair of columns."""
    products = np.zeros(left.shape[1])
    out: OutFloats = products
    i: i64
    column: i64
    with cython.nogil:
        for i in range(left.shape[0]):
            for column in range(left.shape[1]):
                out[column] += left[i, column] * right[i, column]
    return products


def add_noise(
    out: OutMatrix, rows: Int32s, segments: Int32s, signs: Floats, bits: Bytes, deviations: Floats
) -> None:
    """Add to each row the noise of its segments: their deviations, with ``bits`` for signs."""
    count: i64 = rows.shape[0]
    i: i64
    with cython.nogil:
        for i in range(count):
            prefetch(cython.address(out[rows[min(i + AHEAD, count - 1)], 0]))
            noise = cython.address(SIGNS[bits[segments[i]], 0])
            _add(cython.address(out[rows[i], 0]), noise, signs[i] * deviations[segments[i]])


def corrected_noise(
    out: f32[:, ::1],
    potentials: Matrix,
    rows: Int32s,
    segments: Int32s,
    weights: Floats,
    bits: Bytes,
    deviations: Floats,
) -> None:
    """Write each segment's noise plus its weighted potentials. Entries are in segment order."""
    total = cython.declare(f64[8])
    count: i64 = rows.shape[0]
    i: i64 = 0
    segment: i64
    column: i64
    with cython.nogil:
        for segment in range(bits.shape[0]):
            for column in range(8):
                total[column] = deviations[segment] * SIGNS[bits[segment], column]
            while i < count and segments[i] == segment:
                prefetch(cython.address(potentials[rows[min(i + AHEAD, count - 1)], 0]))
                _add(total, cython.address(potentials[rows[i], 0]), weights[i])
                i += 1
            for column in range(8):
                out[segment, column] = total[column]


def store(
    values: f32[:, ::1], digits: cython.short[:, ::1], exponents: u8[:, ::1], block: i64
) -> None:
    """Keep each row in 16 bits a value, and one exponent. See ``flow.Uncertainty``."""
    row: i64
    column: i64
    bits: cython.uint = 0
    with cython.nogil:
        for row in range(values.shape[0]):
            greatest: f32 = 0
            for column in range(8):
                greatest = max(greatest, fabs(values[row, column]))
            memcpy(cython.address(bits), cython.address(greatest), 4)
            exponents[row, block] = bits >> 23
            factor: f64 = 1 / UNITS[bits >> 23]
            for column in range(8):
                # A cast rounds towards 0, so the value is first shifted to be positive.
                rounded: i32 = cython.cast(i32, values[row, column] * factor + 32768.5)
                digits[row, 8 * block + column] = rounded - 32768


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add(
    out: cython.pointer[f64], row: cython.pointer[cython.const[f64]], weight: f64
) -> cython.void:
    # Reading the whole row first lets the compiler vectorise, though ``out`` may overlap it.
    terms = cython.declare(f64[8])
    column: i64
    for column in range(8):
        terms[column] = weight * row[column]
    for column in range(8):
        out[column] += terms[column]
