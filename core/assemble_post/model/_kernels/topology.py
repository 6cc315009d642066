"""Connected components and unbranched chains."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Floats,
    Int32s,
    OutBytes,
    OutInt32s,
    OutInt64s,
    i32,
    i64,
)

from assemble_post.base.arrays import Array


def components(count: i32, left: Int32s, right: Int32s) -> Array:
    """Label ``count`` items so that ``left[i]`` and ``right[i]`` share a label.

    Labels count from 0, in order of each component's first item.
    """
    labels = np.arange(count, dtype=np.int32)
    parent: OutInt32s = labels
    used: i32 = 0
    i: i64
    with cython.nogil:
        for i in range(left.shape[0]):
            a: i32 = _root(parent, left[i])
            b: i32 = _root(parent, right[i])
            parent[max(a, b)] = min(a, b)
        # A parent comes before its children, so it has its label when they ask.
        for i in range(count):
            if parent[i] == i:
                parent[i] = used
                used += 1
            else:
                parent[i] = parent[parent[i]]
    return labels


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _root(parent: OutInt32s, item: i32) -> i32:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


def chains(successor: Int32s) -> tuple[Array, Array]:
    """Split all items into the paths, then the cycles, of a one-to-one map (-1: no successor).

    Returns the items in that order and the chains' offsets. A cycle starts at its lowest item.
    """
    count: i64 = len(successor)
    ordered = np.empty(count, np.int32)
    offsets = np.zeros(count + 1, np.int64)
    out: OutInt32s = ordered
    ends: OutInt64s = offsets
    follows: OutBytes = np.zeros(count, np.uint8)
    placed: OutBytes = np.zeros(count, np.uint8)
    size: i64 = 0
    found: i64 = 0
    start: i32
    cycles: i32
    with cython.nogil:
        for start in range(count):
            if successor[start] >= 0:
                follows[successor[start]] = True
        for cycles in range(2):
            for start in range(count):
                if placed[start] or follows[start] != cycles:
                    continue
                item: i32 = start
                while item >= 0 and not placed[item]:
                    placed[item] = True
                    out[size] = item
                    size += 1
                    item = successor[item]
                found += 1
                ends[found] = size
    return ordered, offsets[: found + 1]


def heaviest(group_count: i32, group: Int32s, weight: Floats) -> Array:
    """Return the first item of greatest weight in each group, or -1 for an empty group."""
    items = np.full(group_count, -1, np.int32)
    best: OutInt32s = items
    item: i32
    with cython.nogil:
        for item in range(group.shape[0]):
            if best[group[item]] < 0 or weight[item] > weight[best[group[item]]]:
                best[group[item]] = item
    return items
