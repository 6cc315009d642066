"""Loops over many short strings. String ``i`` is ``data[offsets[i]:offsets[i + 1]]``."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    BytePointer,
    Bytes,
    Floats,
    Int32s,
    Int64s,
    OutBytes,
    OutInt32s,
    OutInt64s,
    f64,
    i32,
    i64,
    u8,
    u64,
)
from cython.cimports.assemble_post._kernels.prefetch import prefetch
from cython.cimports.libc.math import INFINITY, isnan
from cython.cimports.libc.stdio import snprintf
from cython.cimports.libc.string import memcmp, memcpy
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array

NUMBER_WIDTH = cython.declare(i64, 32)

# A look-up waits on memory three times. Queries go in groups, so that they wait together.
GROUP = cython.declare(i64, 32)


def take(data: Bytes, offsets: Int64s, rows: Int64s) -> tuple[Array, Array]:
    """Return the data and offsets of the strings ``rows``."""
    new_offsets = np.zeros(len(rows) + 1, np.int64)
    ends: OutInt64s = new_offsets
    i: i64
    with cython.nogil:
        for i in range(rows.shape[0]):
            ends[i + 1] = ends[i] + offsets[rows[i] + 1] - offsets[rows[i]]
    new_data = np.empty(new_offsets[len(rows)], np.uint8)
    out: OutBytes = new_data
    with cython.nogil:
        for i in range(rows.shape[0]):
            start: BytePointer = cython.address(data[offsets[rows[i]]])
            memcpy(cython.address(out[ends[i]]), start, ends[i + 1] - ends[i])
    return new_data, new_offsets


def take_ended(data: Bytes, offsets: Int64s, rows: Int64s, endings: Bytes) -> tuple[Array, Array]:
    """Like ``take``, but put the byte ``endings[i]`` after string ``i``, unless it is 0."""
    new_offsets = np.zeros(len(rows) + 1, np.int64)
    ends: OutInt64s = new_offsets
    i: i64
    j: i64
    with cython.nogil:
        for i in range(rows.shape[0]):
            ends[i + 1] = ends[i] + offsets[rows[i] + 1] - offsets[rows[i]] + (endings[i] != 0)
    new_data = np.empty(new_offsets[len(rows)] + 1, np.uint8)
    out: OutBytes = new_data
    with cython.nogil:
        for i in range(rows.shape[0]):
            start: i64 = offsets[rows[i]]
            size: i64 = offsets[rows[i] + 1] - start
            for j in range(size):  # names are too short for memcpy to pay
                out[ends[i] + j] = data[start + j]
            out[ends[i] + size] = endings[i]
    return new_data[: len(new_data) - 1], new_offsets


def append(out: OutBytes, cursors: OutInt64s, data: Bytes, offsets: Int64s) -> None:
    """Copy string ``i``, or the only string, to ``cursors[i]``, and advance that cursor."""
    stride: i64 = offsets.shape[0] > 2
    i: i64
    with cython.nogil:
        for i in range(cursors.shape[0]):
            start: i64 = offsets[i * stride]
            size: i64 = offsets[i * stride + 1] - start
            memcpy(cython.address(out[cursors[i]]), cython.address(data[start]), size)
            cursors[i] += size


def format_numbers(values: Floats, digits: cython.int) -> tuple[Array, Array]:
    """Write whole numbers in full, NaN as ``NA``, and others to ``digits`` significant digits."""
    data = np.empty(len(values) * NUMBER_WIDTH, np.uint8)
    offsets = np.zeros(len(values) + 1, np.int64)
    out: OutBytes = data
    ends: OutInt64s = offsets
    i: i64
    with cython.nogil:
        for i in range(values.shape[0]):
            ends[i + 1] = ends[i] + _format(values[i], digits, cython.address(out[ends[i]]))
    return data[: offsets[len(values)]].copy(), offsets


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _format(value: f64, digits: cython.int, out: cython.pointer[u8]) -> i64:
    size: i64
    i: i64
    if isnan(value):
        memcpy(out, b"NA", 2)
        return 2
    if value == INFINITY:
        memcpy(out, b"inf", 3)
        return 3
    if 0 <= value < 1e18 and value == cython.cast(i64, value):
        return _format_whole(cython.cast(i64, value), out)
    if 1 <= value < 1e6 and digits == 6:  # most depths; snprintf is several times slower
        scale: i64 = 1
        while value * scale < 1e5:
            scale *= 10
        scaled: i64 = cython.cast(i64, value * scale + 0.5)
        size = _format_whole(scaled // scale, out)
        if scaled % scale:
            point: i64 = size
            size += _format_whole(scale + scaled % scale, out + point)
            out[point] = ord(".")  # replaces the 1 that kept the leading zeros
            while out[size - 1] == ord("0"):
                size -= 1
        return size
    size = snprintf(cython.cast(cython.p_char, out), NUMBER_WIDTH, b"%.*g", digits, value)
    for i in range(size):
        if out[i] == ord(","):  # the host program may have set a locale
            out[i] = ord(".")
    return size


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _format_whole(whole: u64, out: cython.pointer[u8]) -> i64:
    size: i64 = 1
    power: u64 = 10
    i: i64
    while power <= whole:
        power *= 10
        size += 1
    # Each division waits for the one before, so it yields two digits.
    for i in range(size - 1, 0, -2):
        pair: cython.uint = whole % 100
        whole //= 100
        out[i - 1], out[i] = ord("0") + pair // 10, ord("0") + pair % 10
    if size % 2:
        out[0] = ord("0") + whole
    return size


def build_table(data: Bytes, offsets: Int64s) -> Array:
    """Return an open-addressing hash table of the first row that holds each string."""
    slots = np.full(1 << (2 * len(offsets)).bit_length(), -1, np.int32)
    table: OutInt32s = slots
    view: Int32s = slots
    row: i32
    with cython.nogil:
        for row in range(offsets.shape[0] - 1):
            text: BytePointer = cython.address(data[offsets[row]])
            size: i64 = offsets[row + 1] - offsets[row]
            slot: u64 = _slot(view, data, offsets, text, size, _home(view, text, size))
            if table[slot] < 0:
                table[slot] = row
    return slots


def look_up(
    table: Int32s, data: Bytes, offsets: Int64s, queries: Bytes, query_offsets: Int64s
) -> Array:
    """Return the row of each query, or -1."""
    rows = np.empty(len(query_offsets) - 1, np.int32)
    out: OutInt32s = rows
    homes = cython.declare(vector[u64])
    homes.resize(GROUP)
    group: i64
    i: i64
    with cython.nogil:
        for group in range((out.shape[0] + GROUP - 1) // GROUP):
            first: i64 = group * GROUP
            count: i64 = min(GROUP, out.shape[0] - first)
            starts = cython.address(query_offsets[first])
            for i in range(count):
                homes[i] = _home(
                    table, cython.address(queries[starts[i]]), starts[i + 1] - starts[i]
                )
                prefetch(cython.address(table[homes[i]]))
            for i in range(count):
                prefetch(cython.address(offsets[max(table[homes[i]], 0)]))
            for i in range(count):
                prefetch(cython.address(data[offsets[max(table[homes[i]], 0)]]))
            for i in range(count):
                text: BytePointer = cython.address(queries[starts[i]])
                size: i64 = starts[i + 1] - starts[i]
                out[first + i] = table[_slot(table, data, offsets, text, size, homes[i])]
    return rows


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _home(table: Int32s, text: BytePointer, size: i64) -> u64:
    mixer: u64 = 0x9E3779B97F4A7C15
    slot: u64 = 0
    i: i64
    for i in range(size):
        slot = (slot + text[i] + 1) * mixer
    return (slot ^ slot >> 32) * mixer >> 32 & table.shape[0] - 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _slot(
    table: Int32s, data: Bytes, offsets: Int64s, text: BytePointer, size: i64, slot: u64
) -> u64:
    """From its home on, find the slot that holds ``text``, or the empty one where it belongs."""
    mask: u64 = table.shape[0] - 1
    while table[slot] >= 0:
        start: i64 = offsets[table[slot]]
        same_size: cython.bint = offsets[table[slot] + 1] - start == size
        if same_size and memcmp(cython.address(data[start]), text, size) == 0:
            break
        slot = (slot + 1) & mask
    return slot
