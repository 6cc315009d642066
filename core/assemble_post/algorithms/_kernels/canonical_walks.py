"""Comparing walks with each other. Walk ``i`` is ``arcs[offsets[i]:offsets[i + 1]]``."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Int32s,
    Int64s,
    OutBytes,
    OutInt32s,
    OutInt64s,
    i32,
    i64,
    u64,
)
from cython.cimports.libc.string import memcmp

from assemble_post.base.arrays import Array


def canonical(arcs: Int32s, offsets: Int64s, mirror: Int32s, rotate: Bytes) -> Array:
    """Put each walk on the strand whose arcs compare lower; an empty ``mirror`` has one strand.

    Walks marked in ``rotate`` are closed, and start at their lowest arc afterwards.
    """
    result = np.empty(len(arcs), np.int32)
    out: OutInt32s = result
    walk: i64
    i: i64
    with cython.nogil:
        for walk in range(offsets.shape[0] - 1):
            start: i64 = offsets[walk]
            size: i64 = offsets[walk + 1] - start
            first: i64 = 0
            mirror_first: i64 = size - 1
            if rotate[walk]:
                for i in range(size):
                    if 0 <= arcs[start + i] < arcs[start + first]:
                        first = i
                    lowest: i32 = _mirror(mirror, arcs[start + mirror_first])
                    if 0 <= _mirror(mirror, arcs[start + i]) < lowest:
                        mirror_first = i
            flip: cython.bint = False
            for i in range(size if mirror.shape[0] else 0):
                ahead: i32 = arcs[start + _wrap(first + i, size)]
                back: i32 = _mirror(mirror, arcs[start + _wrap(mirror_first + size - i, size)])
                if ahead != back:
                    flip = back < ahead
                    break
            for i in range(size):
                if flip:
                    back = arcs[start + _wrap(mirror_first + size - i, size)]
                    out[start + i] = _mirror(mirror, back)
                else:
                    out[start + i] = arcs[start + _wrap(first + i, size)]
    return result


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mirror(mirror: Int32s, arc: i32) -> i32:
    return mirror[arc] if 0 <= arc < mirror.shape[0] else arc


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _wrap(position: i64, size: i64) -> i64:
    return position - size if position >= size else position


def fingerprints(arcs: Int32s, offsets: Int64s, relative: cython.bint) -> Array:
    """Hash each walk to a number below 2**31. If ``relative``, arcs count from its first."""
    hashes = np.empty(len(offsets) - 1, np.int64)
    out: OutInt64s = hashes
    mixer: u64 = 0x9E3779B97F4A7C15
    walk: i64
    i: i64
    with cython.nogil:
        for walk in range(out.shape[0]):
            state: u64 = 0
            origin: i32 = arcs[offsets[walk]] if relative else 0
            for i in range(offsets[walk], offsets[walk + 1]):
                state = (state + (arcs[i] - origin if arcs[i] >= 0 else -1) + 2) * mixer
                state ^= state >> 29
            out[walk] = state >> 33
    return hashes


def first_copies(arcs: Int32s, offsets: Int64s, order: Int64s, keys: Int64s) -> Array:
    """Mark the places in ``order`` that repeat no earlier walk. Equal ``keys`` are adjacent."""
    firsts = np.ones(len(order), np.bool_)
    out: OutBytes = firsts.view(np.uint8)
    run: i64 = 0
    place: i64
    other: i64
    with cython.nogil:
        for place in range(order.shape[0]):
            walk: i64 = order[place]
            size: i64 = offsets[walk + 1] - offsets[walk]
            if keys[walk] != keys[order[run]]:
                run = place
            for other in range(run, place):
                start: i64 = offsets[order[other]]
                same_size: cython.bint = offsets[order[other] + 1] - start == size
                if same_size and _same(arcs, start, offsets[walk], size):
                    out[place] = False
                    break
    return firsts


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _same(arcs: Int32s, one: i64, other: i64, size: i64) -> cython.bint:
    return memcmp(cython.address(arcs[one]), cython.address(arcs[other]), 4 * size) == 0
