"""Totals along walks. Walk ``i`` is ``arcs[offsets[i]:offsets[i + 1]]``, and a gap is below 0."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Floats,
    Int32s,
    Int64s,
    OutFloats,
    OutInt32s,
    OutInt64s,
    f64,
    i32,
    i64,
)
from cython.cimports.libc.math import INFINITY

from assemble_post.base.arrays import Array

MOST_TRIMMING_ROUNDS = cython.declare(i32, 5)


def linked_lengths(
    arcs: Int32s, offsets: Int64s, tail: Int32s, head: Int32s, length: Int64s, overlap: i64
) -> Array | None:
    """Return the bases of each walk, or None unless each arc starts where the one before ends."""
    lengths = np.empty(len(offsets) - 1, np.int64)
    out: OutInt64s = lengths
    walk: i64
    i: i64
    is_linked: cython.bint = True
    with cython.nogil:
        for walk in range(out.shape[0]):
            total: i64 = length[arcs[offsets[walk]]]
            for i in range(offsets[walk] + 1, offsets[walk + 1]):
                is_linked &= head[arcs[i - 1]] == tail[arcs[i]]
                total += length[arcs[i]] - overlap
            out[walk] = total
    return lengths if is_linked else None


def means(arcs: Int32s, offsets: Int64s, values: Floats, weights: Int64s) -> Array:
    """Return the weighted mean of the arcs' values in each walk."""
    result = np.empty(len(offsets) - 1, np.float64)
    out: OutFloats = result
    walk: i64
    i: i64
    with cython.nogil:
        for walk in range(out.shape[0]):
            total: f64 = 0
            weight: i64 = 0
            for i in range(offsets[walk], offsets[walk + 1]):
                if arcs[i] >= 0:
                    total += weights[arcs[i]] * values[arcs[i]]
                    weight += weights[arcs[i]]
            out[walk] = total / weight
    return result


def trimmed_means(
    arcs: Int32s, offsets: Int64s, values: Floats, weights: Floats, ratio: f64
) -> Array:
    """Return weighted means that leave out values over ``ratio`` times the mean, and unknown ones.

    Each round lowers the limit, until no more are left out.
    """
    result = np.empty(len(offsets) - 1, np.float64)
    out: OutFloats = result
    walk: i64
    i: i64
    _round: i32
    with cython.nogil:
        for walk in range(out.shape[0]):
            limit: f64 = INFINITY
            for _round in range(MOST_TRIMMING_ROUNDS):
                total: f64 = 0
                weight: f64 = 0
                greatest: f64 = 0
                for i in range(offsets[walk], offsets[walk + 1]):
                    if arcs[i] >= 0 and values[arcs[i]] <= limit:
                        total += weights[arcs[i]] * values[arcs[i]]
                        weight += weights[arcs[i]]
                        greatest = max(greatest, values[arcs[i]])
                out[walk] = total / weight
                limit = ratio * out[walk]
                if not greatest > limit:
                    break
    return result


def credit(
    arcs: Int32s,
    offsets: Int64s,
    ranks: Int64s,
    oriented: Int32s,
    own_bases: Int64s,
    rank_count: i64,
) -> Array:
    """Credit each segment's own bases to the highest rank of a walk that holds it, or to rank 0."""
    totals = np.zeros(rank_count, np.float64)
    out: OutFloats = totals
    best: OutInt32s = np.zeros(len(own_bases), np.int32)
    walk: i64
    i: i64
    with cython.nogil:
        for walk in range(ranks.shape[0]):
            for i in range(offsets[walk], offsets[walk + 1]):
                if arcs[i] >= 0:
                    segment: i32 = oriented[arcs[i]] >> 1
                    best[segment] = max(best[segment], ranks[walk])
        for i in range(own_bases.shape[0]):
            out[best[i]] += own_bases[i]
    return totals
