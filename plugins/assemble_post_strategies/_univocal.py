"""The kernel of ``y-to-v``: extend walks for as long as there is only one way on."""

from typing import Any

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


def extend(
    arcs: Int32s, offsets: Int64s, cores: Int64s, before: Int32s, after: Int32s
) -> tuple[Any, Any]:
    """Return the arcs and offsets of the walks ``cores``, extended both ways.

    ``before[arc]`` and ``after[arc]`` are the only arc that can precede and follow, or -1.
    """
    out: vector[i32] = []
    ends: vector[i64] = [0]
    seen: OutBytes = np.zeros(len(after), np.uint8)
    core: i64
    i: i64
    with cython.nogil:
        for core in range(cores.shape[0]):
            start: i64 = offsets[cores[core]]
            stop: i64 = offsets[cores[core] + 1]
            for i in range(start, stop):
                seen[arcs[i]] = True
            _follow(arcs[start], before, seen, cython.address(out))
            reverse(out.begin() + ends.back(), out.end())
            for i in range(start, stop):
                out.push_back(arcs[i])
            _follow(arcs[stop - 1], after, seen, cython.address(out))
            ends.push_back(out.size())
            for i in range(start, stop):
                seen[arcs[i]] = False
    return to_array(out, np.int32), to_array(ends, np.int64)


@cython.cfunc
@cython.nogil
@cython.exceptval(-1, check=False)
def _follow(arc: i32, step: Int32s, seen: OutBytes, out: cython.pointer[vector[i32]]) -> cython.int:
    """Append the arcs that ``step`` leads to, stopping before one that is ``seen``."""
    start: cython.size_t = out.size()
    i: cython.size_t
    arc = step[arc]
    while arc >= 0 and not seen[arc]:
        seen[arc] = True
        out.push_back(arc)
        arc = step[arc]
    for i in range(start, out.size()):
        seen[out[0][i]] = False
    return 0
