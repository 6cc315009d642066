"""The published excess rule on depths that do not balance, by a search from each start."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Floats,
    Int32s,
    Int64s,
    OutBytes,
    OutFloats,
    f64,
    i32,
    i64,
    to_array,
)
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array


def record_arcs(arcs: Int32s, offsets: Int64s, flow: Floats) -> Array:
    """Return the arcs that are heavier than all before them in their chain."""
    records: vector[i32] = []
    chain: i64
    i: i64
    for chain in range(offsets.shape[0] - 1):
        records.push_back(arcs[offsets[chain]])
        for i in range(offsets[chain], offsets[chain + 1]):
            if flow[arcs[i]] > flow[records.back()]:
                records.push_back(arcs[i])
    return to_array(records, np.int32)


def search(
    starts: Int32s,
    successor: Int32s,
    head: Int32s,
    exits: Int32s,
    exit_offsets: Int64s,
    flow: Floats,
    node_flow: Floats,
    floor: f64,
    budget: i64,
) -> tuple[Array, Array, Array] | None:
    """Return the arcs, offsets and excess of the walks from ``starts`` that cannot go further.

    A step along a unitig, to ``successor``, needs no excess.
    Returns None if that takes more than ``budget`` steps.
    """
    arcs: vector[i32] = []
    offsets: vector[i64] = [0]
    found_excess: vector[f64] = []
    walk: vector[i32] = []
    excess: vector[f64] = []
    next_exit: vector[i64] = []
    in_walk: OutBytes = np.zeros(len(head), np.uint8)
    is_leaf: cython.bint = False
    start: i64
    with cython.nogil:
        for start in range(starts.shape[0]):
            arc: i32 = starts[start]
            left: f64 = flow[arc]
            while budget >= 0 and (arc >= 0 or not walk.empty()):
                budget -= 1
                if arc >= 0:
                    walk.push_back(arc)
                    excess.push_back(left)
                    next_exit.push_back(exit_offsets[head[arc]])
                    in_walk[arc] = True
                    is_leaf = True
                node: i32 = head[walk.back()]
                if next_exit.back() < exit_offsets[node + 1]:
                    arc = exits[next_exit.back()]
                    next_exit[next_exit.size() - 1] += 1
                    leak: f64 = node_flow[node] - flow[arc]
                    left = excess.back() - leak
                    if in_walk[arc] or (left <= floor and arc != successor[walk.back()]):
                        arc = -1
                    continue
                if is_leaf:
                    arcs.insert(arcs.end(), walk.begin(), walk.end())
                    offsets.push_back(arcs.size())
                    found_excess.push_back(excess.back())
                    budget -= walk.size()
                in_walk[walk.back()] = is_leaf = False
                walk.pop_back()
                excess.pop_back()
                next_exit.pop_back()
                arc = -1
    if budget < 0:
        return None
    return to_array(arcs, np.int32), to_array(offsets, np.int64), to_array(found_excess, np.float64)


def running_sums(values: Floats, offsets: Int64s) -> Array:
    """Return the cumulative sums within each row, so that rounding errors stay in their row."""
    sums = np.array(values)
    out: OutFloats = sums
    row: i64
    i: i64
    with cython.nogil:
        for row in range(offsets.shape[0] - 1):
            for i in range(offsets[row] + 1, offsets[row + 1]):
                out[i] += out[i - 1]
    return sums
