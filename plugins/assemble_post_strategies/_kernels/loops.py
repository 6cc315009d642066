"""The loops that bridges lead into. ``_reachability`` answers its queries from them."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import Int32s, OutInt32s, arc_lists, i32
from cython.cimports.libcpp.vector import vector

from assemble_post_strategies._types import Array


def loops(tail: Int32s, head: Int32s, gate: Int32s, top_down: Int32s) -> tuple[Array, Array]:
    """Find the *loop* of each node that has a gate: the nodes that reach it without that arc.

    ``gate[node]`` is the bridge that enters it, or -1, and ``top_down`` lists the nodes in the
    order of their dominator tree. Loops nest, so they are returned as a rank and a size for each
    node: its loop has the ``size`` ranks from its own on.
    """
    count: i32 = len(gate)
    first_in: Int32s
    next_in: Int32s
    first_in, next_in = arc_lists(count, head)
    owner: OutInt32s = np.full(count, -1, np.int32)  # the node of the least loop that holds it
    outermost: OutInt32s = np.arange(count, dtype=np.int32)
    ranks, sizes = np.empty(count, np.int32), np.ones(count, np.int32)
    rank: OutInt32s = ranks
    size: OutInt32s = sizes
    next_rank: OutInt32s = np.zeros(count + 1, np.int32)  # the last entry is for loops in no other
    entries: vector[i32] = []
    i: i32
    with cython.nogil:
        for i in range(count - 1, -1, -1):
            node: i32 = top_down[i]
            if gate[node] >= 0:
                _push_arcs(first_in[node], next_in, gate[node], cython.address(entries))
            while not entries.empty():
                inner: i32 = tail[entries.back()]
                entries.pop_back()
                while outermost[inner] != inner:
                    outermost[inner] = outermost[outermost[inner]]
                    inner = outermost[inner]
                if inner == node:
                    continue
                owner[inner] = outermost[inner] = node
                size[node] += size[inner]
                if gate[inner] >= 0:  # a loop has no other way in, so no arc is seen twice
                    entries.push_back(gate[inner])
                else:
                    _push_arcs(first_in[inner], next_in, -1, cython.address(entries))
        for i in range(count):
            node = top_down[i]
            above: i32 = owner[node] if owner[node] >= 0 else count
            rank[node] = next_rank[above]
            next_rank[above] += size[node]
            next_rank[node] = rank[node] + 1
    return ranks, sizes


@cython.cfunc
@cython.nogil
@cython.exceptval(-1, check=False)
def _push_arcs(
    arc: i32, following: Int32s, skipped: i32, stack: cython.pointer[vector[i32]]
) -> cython.int:
    while arc >= 0:
        if arc != skipped:
            stack.push_back(arc)
        arc = following[arc]
    return 0
