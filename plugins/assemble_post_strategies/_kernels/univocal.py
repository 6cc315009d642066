"""Extends walks for as long as there is only one way on."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Int32s,
    Int64s,
    OutBytes,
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
