"""Univocal extension, and sums along chains of sole successors."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Int32s,
    Int64s,
    OutBytes,
    OutInt64s,
    i32,
    i64,
    to_array,
)
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector

from assemble_post_strategies._types import Array


def extend(
    arcs: Int32s, starts: Int64s, stops: Int64s, before: Int32s, after: Int32s
) -> tuple[Array, Array]:
    """Return the arcs and offsets of the walks ``arcs[starts[i]:stops[i]]``, extended both ways.

    ``before[arc]`` and ``after[arc]`` are the only arc that can precede and follow, or -1.
    """
    out: vector[i32] = []
    ends: vector[i64] = [0]
    seen: OutBytes = np.zeros(len(after), np.uint8)
    core: i64
    i: i64
    with cython.nogil:
        for core in range(starts.shape[0]):
            first: i32 = arcs[starts[core]]
            last: i32 = arcs[stops[core] - 1]
            _follow(first, last, before, seen, cython.address(out))
            reverse(out.begin() + ends.back(), out.end())
            for i in range(starts[core], stops[core]):
                out.push_back(arcs[i])
            _follow(last, first, after, seen, cython.address(out))
            ends.push_back(out.size())
    return to_array(out, np.int32), to_array(ends, np.int64)


def extend_seeds(
    seeds: Int32s, before: Int32s, after: Int32s, mirror: Int32s, most_steps: i64
) -> tuple[Array, Array]:
    """Extend each seed that no earlier walk holds on either strand, until ``most_steps`` are made.

    A walk that leads back to its seed is one lap of that cycle, and whatever leads into it.
    """
    out: vector[i32] = []
    ends: vector[i64] = [0]
    seen: OutBytes = np.zeros(len(after), np.uint8)
    is_held: OutBytes = np.zeros(len(after), np.uint8)
    i: i64
    step: i64
    with cython.nogil:
        for i in range(seeds.shape[0]):
            seed: i32 = seeds[i]
            if is_held[seed] or ends.back() > most_steps:
                continue
            _follow(seed, seed, before, seen, cython.address(out))
            laps: cython.bint = cython.cast(i64, out.size()) > ends.back()
            laps = laps and before[out.back()] == seed and after[seed] == out.back()
            reverse(out.begin() + ends.back(), out.end())
            out.push_back(seed)
            if not laps:
                _follow(seed, seed, after, seen, cython.address(out))
            for step in range(ends.back(), cython.cast(i64, out.size())):
                is_held[out[step]] = is_held[mirror[out[step]]] = True
            ends.push_back(out.size())
    return to_array(out, np.int32), to_array(ends, np.int64)


def sums_along(step: Int32s, weight: Int64s) -> Array:
    """Add up the arcs that ``step`` leads to from each arc. A cycle counts once."""
    result = np.zeros(len(step), np.int64)
    sums: OutInt64s = result
    state: OutBytes = np.zeros(len(step), np.uint8)  # 1 on the trail, and 2 once summed
    trail: vector[i32] = []
    start: i32
    with cython.nogil:
        for start in range(step.shape[0]):
            arc: i32 = start
            while arc >= 0 and not state[arc]:
                state[arc] = 1
                trail.push_back(arc)
                arc = step[arc]
            if arc >= 0 and state[arc] == 1:
                lap: i64 = weight[arc]
                other: i32 = step[arc]
                while other != arc:
                    lap += weight[other]
                    other = step[other]
                while state[arc] == 1:
                    sums[trail.back()], state[trail.back()] = lap - weight[trail.back()], 2
                    trail.pop_back()
            while not trail.empty():
                arc = trail.back()
                trail.pop_back()
                state[arc] = 2
                if step[arc] >= 0:
                    sums[arc] = weight[step[arc]] + sums[step[arc]]
    return result


@cython.cfunc
@cython.nogil
@cython.exceptval(-1, check=False)
def _follow(
    arc: i32, other_end: i32, step: Int32s, seen: OutBytes, out: cython.pointer[vector[i32]]
) -> cython.int:
    """Append the arcs that ``step`` leads to, stopping before a second lap of a cycle."""
    start: cython.size_t = out.size()
    i: cython.size_t
    arc = step[arc]
    while arc >= 0 and arc != other_end and not seen[arc]:
        seen[arc] = True
        out.push_back(arc)
        arc = step[arc]
    for i in range(start, out.size()):
        seen[out[0][i]] = False
    return 0
