"""Algorithms 1 to 5 of Cairo et al., on a compressed graph.

In their terms, a *join* arc shares its head with another arc, and a *split* arc its tail. A
*bivalent* node has several arcs in and several out.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Int32s,
    Int64s,
    OutBytes,
    OutInt32s,
    OutInt64s,
    arc_lists,
    i32,
    i64,
    to_array,
    u8,
)
from cython.cimports.libcpp.vector import vector

from assemble_post_strategies._types import Array

# A cyclic macrotig is laid out this many times. Windows that end in the middle lap are whole.
LAPS = cython.declare(i32, 3)


@cython.final
@cython.cclass
class RightExtender:
    """Grows omnitigs to the right, in a graph or its reverse. ``Reachability`` has the arrays."""

    tail: Int32s
    head: Int32s
    loop_rank: Int32s
    exit_rank: Int32s
    is_loop: Bytes
    start: Int32s
    stop: Int32s
    entries: Int64s
    first_out: Int32s
    next_out: Int32s
    is_join: Bytes

    def __init__(self, reachability: Any) -> None:
        self.tail, self.head, self.loop_rank, self.exit_rank = reachability[:4]
        self.is_loop, self.start, self.stop, self.entries = reachability[4:]
        self.first_out, self.next_out = arc_lists(len(reachability.loop_rank), reachability.tail)
        self.is_join = (np.bincount(reachability.head)[reachability.head] > 1).view(np.uint8)

    def maximal_right_micro_omnitigs(self) -> Array:
        """Return each arc's successor in its maximal right-micro omnitig, or -1 (Algorithm 1).

        Such an omnitig starts by crossing a bivalent node, and is followed up to the next join.
        """
        steps = np.full(len(self.tail), -1, np.int32)
        successor: OutInt32s = steps
        join: i32
        with cython.nogil:
            for join in range(self.tail.shape[0]):
                arc: i32 = join if self.is_join[join] and self._splits(self.head[join]) else -1
                while arc >= 0 and (arc == join or not self.is_join[arc]):
                    candidate: i32 = self._right_extension(self.head[arc], join)
                    if candidate >= 0:
                        successor[arc] = candidate
                    arc = candidate
        return steps

    def scan(
        self, macrotigs: Any, exits: Int64s, arc_counts: Int64s, single: Bytes, mirror: Int32s
    ) -> tuple[Array, Array]:
        """Return where each maximal safe centre starts and ends in ``macrotigs`` (Algorithm 5).

        The window ``left..right`` is an omnitig from a join to a split. Beyond the paper, it must
        pass one of two tests. It is structural if some arc is neither among the ``entries`` of its
        join nor the ``exits`` of its split, since every cycle through that arc then has it. Or
        else a ``single`` genome covers its arcs, and it does not pass a node and its ``mirror``.
        """
        macrotig: Int32s
        bounds: Int64s
        reported: Bytes
        macrotig, bounds, reported = macrotigs
        passed_at: OutInt64s = np.zeros(len(mirror), np.int64)
        firsts: vector[i64] = []
        lasts: vector[i64] = []
        row: i64
        right: i64
        with cython.nogil:
            for row in range(bounds.shape[0] - 1):
                left: i64 = bounds[row]
                one_strand_from: i64 = left
                is_open: cython.bint = False  # the last window reported may still grow
                for right in range(left + 1, bounds[row + 1]):
                    split: i32 = macrotig[right]
                    node: i32 = self.tail[split]
                    passed_at[node] = right
                    if mirror[node] >= 0:
                        one_strand_from = max(one_strand_from, passed_at[mirror[node]])
                    if not self._splits(node):
                        continue
                    left = self._shrink_from_left(macrotig, left, right)
                    while left < right:
                        join: i32 = macrotig[left]
                        attached: i64 = self.entries[join] + exits[split] - (right - left - 1)
                        holds: cython.bint = attached < arc_counts[split] or (
                            single[split] and left >= one_strand_from
                        )
                        if holds and self.is_join[join]:
                            break
                        left += 1
                    if is_open and firsts.back() == left:
                        firsts.pop_back()
                        lasts.pop_back()
                    is_open = left < right and reported[right]
                    if is_open:
                        firsts.push_back(left)
                        lasts.push_back(right)
        return to_array(firsts, np.int64), to_array(lasts, np.int64)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _shrink_from_left(self, macrotig: Int32s, left: i64, right: i64) -> i64:
        """Return the first join from ``left`` on that ``macrotig[right]`` extends to an omnitig.

        This is IsOmnitigRightExtension (Algorithm 4) in the inner loop of Algorithm 5. A sibling
        that spares one join spares the later ones, so a high degree costs no extra.
        """
        sibling: i32 = self.first_out[self.tail[macrotig[right]]]
        while sibling >= 0:
            while left < right and sibling != macrotig[right]:
                if self.is_join[macrotig[left]] and not self._reaches_head_of(
                    sibling, macrotig[left]
                ):
                    break
                left += 1
            sibling = self.next_out[sibling]
        return left

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _right_extension(self, node: i32, join: i32) -> i32:
        """Return the only arc out of ``node`` that reaches the head of ``join`` without it, or -1.

        This is RightExtension of Algorithm 1, by the Extension Property (Theorem 6). Each arc
        fails for at most one join, so all joins into a node cost about its degree.
        """
        found: i32 = -1
        candidate: i32 = self.first_out[node]
        while candidate >= 0:
            if self._reaches_head_of(candidate, join):
                if found >= 0:
                    return -1
                found = candidate
            candidate = self.next_out[candidate]
        return found

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _reaches_head_of(self, candidate: i32, join: i32) -> cython.bint:
        """Tell whether ``candidate`` leads to the head of ``join`` without it (Theorem 7)."""
        node: i32 = self.head[candidate]
        rank: i32 = self.loop_rank[node] if self.is_loop[join] else self.exit_rank[node]
        in_range: cython.bint = self.start[join] <= rank < self.stop[join]
        return candidate != join and in_range == self.is_loop[join]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _splits(self, node: i32) -> cython.bint:
        return self.next_out[self.first_out[node]] >= 0


def lay_out(successor: Int32s) -> tuple[Array, Array, Array]:
    """Return the paths and cycles of ``successor``: arcs, bounds, and where centres may end."""
    follows: OutBytes = np.zeros(len(successor) + 1, np.uint8)
    np.asarray(follows)[np.asarray(successor)] = True
    placed: OutBytes = np.zeros(len(successor), np.uint8)
    arcs: vector[i32] = []
    bounds: vector[i64] = [0]
    reported: vector[u8] = []
    cyclic: i32
    start: i32
    lap: i32
    with cython.nogil:
        for cyclic in range(2):
            for start in range(successor.shape[0]):
                if placed[start] or follows[start] != cyclic or successor[start] < 0:
                    continue
                for lap in range(LAPS if cyclic else 1):
                    arc: i32 = start
                    while arc >= 0:
                        placed[arc] = True
                        arcs.push_back(arc)
                        reported.push_back(lap == cyclic)
                        arc = successor[arc] if successor[arc] != start else -1
                bounds.push_back(arcs.size())
    return to_array(arcs, np.int32), to_array(bounds, np.int64), to_array(reported, np.uint8)


def with_biunivocal_arcs(macrotig: Int32s, following: Int32s) -> tuple[Array, Array]:
    """Put the run of ``following`` arcs after each of ``macrotig``, and say where those went."""
    places = np.empty(len(macrotig), np.int64)
    place: OutInt64s = places
    arcs: vector[i32] = []
    i: i64
    with cython.nogil:
        for i in range(macrotig.shape[0]):
            place[i] = arcs.size()
            arc: i32 = macrotig[i]
            while arc >= 0:
                arcs.push_back(arc)
                arc = following[arc]
    return to_array(arcs, np.int32), places
