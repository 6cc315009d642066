"""Spells out dominator sequences, and decides where they have gaps."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Int32s,
    Int64s,
    OutBytes,
    OutInt32s,
    i32,
    i64,
    to_array,
)
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector

from assemble_post_strategies._types import Array


def nearest_chosen(parent: Int32s, chosen: Bytes, top_down: Int64s) -> Array:
    """Return each arc's nearest chosen ancestor in a forest, or -1."""
    nearest = np.array(parent)
    out: OutInt32s = nearest
    i: i64
    with cython.nogil:
        for i in range(top_down.shape[0]):
            above: i32 = parent[top_down[i]]
            if above >= 0 and not chosen[above]:
                out[top_down[i]] = out[above]
    return nearest


def extensions(cores: Int32s, before: Int32s, after: Int32s, mirror: Int32s) -> tuple[Array, Array]:
    """Return the arcs and offsets of each core with its ancestors in the two trees.

    Gaps do not fall alike on both strands. So unless ``mirror`` is empty, each sequence is put on
    the strand whose arcs compare lower.
    """
    arcs: vector[i32] = []
    offsets: vector[i64] = [0]
    core: i64
    i: i64
    with cython.nogil:
        for core in range(cores.shape[0]):
            start: i64 = arcs.size()
            arc: i32 = cores[core]
            while arc >= 0:
                arcs.push_back(arc)
                arc = before[arc]
            reverse(arcs.begin() + start, arcs.end())
            arc = after[cores[core]]
            while arc >= 0:
                arcs.push_back(arc)
                arc = after[arc]
            stop: i64 = arcs.size()
            offsets.push_back(stop)

            i = start if mirror.shape[0] else stop
            while i < stop and arcs[i] == mirror[arcs[start + stop - 1 - i]]:
                i += 1
            if i < stop and arcs[i] > mirror[arcs[start + stop - 1 - i]]:
                reverse(arcs.begin() + start, arcs.end())
                for i in range(start, stop):
                    arcs[i] = mirror[arcs[i]]
    return to_array(arcs, np.int32), to_array(offsets, np.int64)


def gaps(follows: Bytes, merges: Bytes, forks: Bytes) -> Array:
    """Mark the steps that may not come straight after the one before, though they are linked.

    For each step, ``follows`` says that it is linked, and the others what happens on a cycle just
    before it. After a merge, a genome can leave at the next fork and come back.
    """
    marks = np.zeros(len(follows), np.bool_)
    out: OutBytes = marks.view(np.uint8)
    merged: cython.bint = False
    i: i64
    with cython.nogil:
        for i in range(follows.shape[0]):
            merged = follows[i] and (merged or merges[i])
            if merged and forks[i]:
                out[i] = True
                merged = False
    return marks
