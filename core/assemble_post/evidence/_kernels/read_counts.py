"""Counts the reads on arcs and on links.

In the columns of ``ReadPaths``, a count of 0 in ``short_reads`` marks the path of one long read.
The unsure steps of a pair lie between its mates, where no base was read.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Int32s,
    Int64s,
    OutFloats,
    OutMatrix,
    i32,
    i64,
)

from assemble_post.base.arrays import Array

NO_PASSES = -(2**62)

_NO_PASSES = cython.declare(i64, NO_PASSES)


def short_reads_on_arcs(
    arcs: Int32s, unsure: Bytes, offsets: Int64s, short_reads: Int64s, arc_count: i64
) -> Array:
    counts = np.zeros(arc_count)
    out: OutFloats = counts
    row: i64
    at: i64
    with cython.nogil:
        for row in range(short_reads.shape[0]):
            last: i64 = offsets[row + 1] - 1
            for at in range(offsets[row], last + 1):
                is_passed: cython.bint = offsets[row] < at < last and unsure[at] & unsure[at + 1]
                out[arcs[at]] += 0 if is_passed else short_reads[row]
    return counts


def reads_on_links(
    arcs: Int32s,
    unsure: Bytes,
    offsets: Int64s,
    short_reads: Int64s,
    first_link: Int32s,
    targets: Int32s,
) -> Array:
    """Count on one strand. An arc's links start at ``first_link``, in the order of ``targets``."""
    counts = np.zeros(targets.shape[0])
    out: OutFloats = counts
    row: i64
    at: i64
    with cython.nogil:
        for row in range(short_reads.shape[0]):
            for at in range(offsets[row] + 1, offsets[row + 1]):
                link: i32 = first_link[arcs[at - 1]]
                left: i32 = first_link[arcs[at - 1] + 1] - link
                if not left or (unsure[at] and short_reads[row]):
                    continue
                while left > 1:
                    link += left // 2 * (targets[link + left // 2] <= arcs[at])
                    left -= left // 2
                out[link] += max(short_reads[row], 1) * (targets[link] == arcs[at])
    return counts


def add_crossings(
    links: Int32s,
    follows: Bytes,
    reads: Int32s,
    first_pass: Int64s,
    on_links: OutMatrix,
    on_passes: OutFloats,
) -> None:
    """Add what ``PathProjector`` has found to the counts of ``ProjectedReads``."""
    at: i64
    with cython.nogil:
        for at in range(links.shape[0]):
            on_links[links[at], 0] += reads[at]
            if follows[at]:
                on_links[links[at - 1], 1] += reads[at]
                on_links[links[at], 2] += reads[at]
                if first_pass[links[at - 1]] != _NO_PASSES:
                    on_passes[first_pass[links[at - 1]] + links[at]] += reads[at]
