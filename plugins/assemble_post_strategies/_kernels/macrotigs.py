"""The tracks that omnitigs follow, and the safe windows on them.

Terms are those of Cairo et al.: a *join* arc shares its head with another arc, and a *split* arc
its tail. No arc may be both the only way out of its tail and the only way into its head.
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

# A cyclic track is laid out this many times. Windows that end in the middle lap are whole.
LAPS = cython.declare(i32, 3)


@cython.final
@cython.cclass
class Omnitigs:
    """Grows omnitigs to the right, in a graph or in its reverse. See ``Detours`` for the arrays."""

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

    def __init__(self, detours: Any) -> None:
        self.tail, self.head, self.loop_rank, self.exit_rank = detours[:4]
        self.is_loop, self.start, self.stop, self.entries = detours[4:]
        self.first_out, self.next_out = arc_lists(len(detours.loop_rank), detours.tail)
        self.is_join = (np.bincount(detours.head)[detours.head] > 1).view(np.uint8)

    def microtig_steps(self) -> Array:
        """Return the arc after each, or -1, in the omnitigs that start by crossing a node.

        That node has several arcs in and out, and the omnitig is followed up to the next join.
        """
        steps = np.full(len(self.tail), -1, np.int32)
        successor: OutInt32s = steps
        join: i32
        with cython.nogil:
            for join in range(self.tail.shape[0]):
                arc: i32 = join if self.is_join[join] and self._splits(self.head[join]) else -1
                while arc >= 0 and (arc == join or not self.is_join[arc]):
                    way: i32 = self._only_way_back(self.head[arc], join)
                    if way >= 0:
                        successor[arc] = way
                    arc = way
        return steps

    def windows(
        self, successor: Int32s, exits: Int64s, arc_counts: Int64s, single: Bytes, mirror: Int32s
    ) -> tuple[Array, Array, Array]:
        """Return the tracks end to end, and the places of each maximal window's end arcs.

        A window is an omnitig from a join to a split. It also holds for any number of genomes if
        some arc is neither among the ``entries`` of its join nor the ``exits`` of its split, since
        every cycle through that arc then has the window. Otherwise it needs arcs that a ``single``
        genome covers, and must not pass a node and its ``mirror``.
        """
        track: Int32s
        bounds: Int64s
        reported: Bytes
        track, bounds, reported = _tracks(successor)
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
                    split: i32 = track[right]
                    node: i32 = self.tail[split]
                    passed_at[node] = right
                    if mirror[node] >= 0:
                        one_strand_from = max(one_strand_from, passed_at[mirror[node]])
                    if not self._splits(node):
                        continue
                    left = self._omnitig_start(track, left, right)
                    while left < right:
                        join: i32 = track[left]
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
        return np.asarray(track), to_array(firsts, np.int64), to_array(lasts, np.int64)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _omnitig_start(self, track: Int32s, left: i64, right: i64) -> i64:
        """Move ``left`` past each join that a rival of ``track[right]`` leads back to.

        A rival that spares one join spares the later ones, so a high degree costs no extra.
        """
        rival: i32 = self.first_out[self.tail[track[right]]]
        while rival >= 0:
            while left < right and rival != track[right]:
                if self.is_join[track[left]] and not self._leads_back(rival, track[left]):
                    break
                left += 1
            rival = self.next_out[rival]
        return left

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _only_way_back(self, node: i32, join: i32) -> i32:
        """Each way fails for at most one join, so all joins into a node cost about its degree."""
        found: i32 = -1
        way: i32 = self.first_out[node]
        while way >= 0:
            if self._leads_back(way, join):
                if found >= 0:
                    return -1
                found = way
            way = self.next_out[way]
        return found

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _leads_back(self, way: i32, join: i32) -> cython.bint:
        """Tell whether a path that starts with ``way`` reaches the head of ``join`` without it."""
        node: i32 = self.head[way]
        rank: i32 = self.loop_rank[node] if self.is_loop[join] else self.exit_rank[node]
        return way != join and (self.start[join] <= rank < self.stop[join]) == self.is_loop[join]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _splits(self, node: i32) -> cython.bint:
        return self.next_out[self.first_out[node]] >= 0


def _tracks(successor: Int32s) -> tuple[Array, Array, Array]:
    """Lay out the paths and cycles of ``successor``: arcs, bounds, and where windows may end."""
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


def with_forced_arcs(track: Int32s, forced: Int32s) -> tuple[Array, Array]:
    """Put the run of ``forced`` arcs after each arc of ``track``, and return where those went."""
    places = np.empty(len(track), np.int64)
    place: OutInt64s = places
    arcs: vector[i32] = []
    i: i64
    with cython.nogil:
        for i in range(track.shape[0]):
            place[i] = arcs.size()
            arc: i32 = track[i]
            while arc >= 0:
                arcs.push_back(arc)
                arc = forced[arc]
    return to_array(arcs, np.int32), places
