"""The edit distance of each query to the best substring of a target, by Myers' bit vectors."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import Bytes, Int64s, OutInt32s, i32, i64
from cython.cimports.assemble_post_adapters.readers._scan.wide_word import u128

from assemble_post_adapters._types import Array


def distances(
    queries: Bytes,
    query_offsets: Int64s,
    query_rows: Int64s,
    targets: Bytes,
    target_offsets: Int64s,
    target_rows: Int64s,
) -> Array:
    """Compare pairs of rows. A query has from 1 to 128 letters."""
    result = np.empty(len(query_rows), np.int32)
    out: OutInt32s = result
    places = cython.declare(u128[4])
    one: u128 = 1
    pair: i64
    i: i64
    with cython.nogil:
        for pair in range(query_rows.shape[0]):
            start: i64 = query_offsets[query_rows[pair]]
            size: i32 = query_offsets[query_rows[pair] + 1] - start
            places[0] = places[1] = places[2] = places[3] = 0
            for i in range(size):
                places[queries[start + i] >> 1 & 3] |= one << i
            rises: u128 = ~(one - 1)
            falls: u128 = 0
            score: i32 = size
            out[pair] = size
            for i in range(
                target_offsets[target_rows[pair]], target_offsets[target_rows[pair] + 1]
            ):
                equal: u128 = places[targets[i] >> 1 & 3]
                diagonal: u128 = (((equal & rises) + rises) ^ rises) | equal | falls
                up: u128 = falls | ~(diagonal | rises)
                down: u128 = rises & diagonal
                score += cython.cast(i32, up >> (size - 1) & one)
                score -= cython.cast(i32, down >> (size - 1) & one)
                out[pair] = min(out[pair], score)
                rises, falls = down << 1 | ~(diagonal | up << 1), up << 1 & diagonal
    return result
