"""Passes over the paths of short reads, and renumbers each on the way, so that none is copied."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Int32s,
    Int64s,
    i32,
    i64,
    to_array,
    u8,
)
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array
from assemble_post.evidence._kernels.projection import GAP_STEP, MOST_GAP_BASES
from assemble_post.evidence.parameters import PATH_TEST

SAME_LENGTH = cython.declare(i64, PATH_TEST.same_length_bases)
_GAP_STEP = cython.declare(i64, GAP_STEP)
_MOST_GAP_BASES = cython.declare(i64, MOST_GAP_BASES)


@cython.final
@cython.cclass
class PathScan:
    """One scan serves one call, on the paths from ``start`` to ``stop``.

    It takes the columns of ``ReadPaths``, and then the oriented segment of each arc and that of the
    arc's other strand.
    """

    arcs: Int32s
    unsure: Bytes
    offsets: Int64s
    counts: Int64s
    forward: Int32s
    backward: Int32s

    segments: vector[i32]
    is_guess: vector[u8]  # for the step into each of the segments, and a 0 after the last

    steps: vector[i32]
    ends: vector[i64]
    reads: vector[i64]

    def __init__(self, *columns: Array) -> None:
        self.arcs, self.unsure, self.offsets, self.counts, self.forward, self.backward = columns
        self.ends.push_back(0)

    def branches_in_turn(
        self, start: i64, stop: i64, branches: Int32s, arc_bits: Bytes
    ) -> tuple[Array, Array]:
        """Return each two branches that a path reads in turn, but not as neighbours, and its reads.

        ``branches`` has the branch of each segment, or -1. ``arc_bits`` marks the arcs that have
        one. It fits the processor's cache, and rules out most paths.
        """
        row: i64
        at: i64
        with cython.nogil:
            for row in range(start, stop):
                marked: i64 = 0
                for at in range(self.offsets[row], self.offsets[row + 1]):
                    marked += arc_bits[self.arcs[at] >> 3] >> (self.arcs[at] & 7) & 1
                if marked < 2:
                    continue
                self._load(row)
                last: i32 = -1
                last_at: i64 = 0
                for at in range(cython.cast(i64, self.segments.size())):
                    branch: i32 = branches[self.segments[at] >> 1]
                    if branch < 0 or self.is_guess[at]:
                        continue
                    if last >= 0 and last != branch and at > last_at + 1:
                        self.steps.push_back(min(last, branch))
                        self.steps.push_back(max(last, branch))
                        self.reads.push_back(self.counts[row])
                    last, last_at = branch, at
        return to_array(self.steps, np.int32).reshape(-1, 2), to_array(self.reads, np.int64)

    def on_chains(
        self, start: i64, stop: i64, places: tuple[Array, ...], splits_pairs: Bytes
    ) -> tuple[Array, Array, Array]:
        """Return the steps, offsets and reads of the stretches that pass two chains or more.

        ``places`` are the columns of ``ChainPlaces``. Steps are as ``PathProjector`` takes them. A
        pair is split if the guess between its mates leaves a segment that ``splits_pairs`` marks.
        """
        chains: Int32s = places[0]
        before: Int64s = places[1]
        sizes: Int64s = places[2]
        components: Int32s = places[3]
        may_circle: Bytes = places[4]
        row: i64
        with cython.nogil:
            for row in range(start, stop):
                self._load(row)
                at: i64 = 0
                while at < cython.cast(i64, self.segments.size()):
                    source: i32 = self.segments[max(at - 1, 0)]
                    is_gap: cython.bint = self.is_guess[at]
                    is_cut: cython.bint = not at or chains[source] < 0
                    between: i64 = 0
                    while self.is_guess[at]:
                        is_cut |= splits_pairs[self.segments[at - 1]]
                        is_cut |= splits_pairs[self.segments[at] ^ 1]
                        if not self.is_guess[at + 1]:
                            break
                        between += sizes[self.segments[at] >> 1]
                        at += 1
                    target: i32 = self.segments[at]
                    chain: i32 = chains[target]
                    at += 1
                    if chain < 0:
                        continue
                    ahead: i64 = before[target] - before[source] - sizes[source >> 1]
                    stays: cython.bint = chain == chains[source] and ahead >= 0
                    slack: i64 = SAME_LENGTH if is_gap else 0
                    if stays and not is_cut and -slack <= ahead - between <= slack:
                        if not (is_gap and may_circle[chain >> 1]):
                            continue
                        is_cut = True
                    outside: i64 = between - before[source ^ 1] - before[target]
                    is_cut = is_cut or components[chain >> 1] != components[chains[source] >> 1]
                    if is_cut or outside < -slack:
                        self._end_stretch(row)
                    elif is_gap:
                        self.steps.push_back(_GAP_STEP - min(outside, _MOST_GAP_BASES))
                    self.steps.push_back(chain)
                self._end_stretch(row)
        offsets, reads = to_array(self.ends, np.int64), to_array(self.reads, np.int64)
        return to_array(self.steps, np.int32), offsets, reads

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _end_stretch(self, row: i64) -> cython.void:
        if cython.cast(i64, self.steps.size()) < self.ends.back() + 2:
            self.steps.resize(self.ends.back())
        else:
            self.ends.push_back(self.steps.size())
            self.reads.push_back(self.counts[row])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _load(self, row: i64) -> cython.void:
        """A path stands for both strands. Take the one that starts lower, whatever the file."""
        first: i64 = self.offsets[row]
        last: i64 = self.offsets[row + 1] - 1
        self.segments.resize(last + 1 - first)
        self.is_guess.assign(last + 2 - first, 0)
        segments: cython.pointer[i32] = self.segments.data()
        is_guess: cython.pointer[u8] = self.is_guess.data()
        i: i64
        if self.backward[self.arcs[last]] < self.forward[self.arcs[first]]:
            for i in range(last + 1 - first):
                segments[i] = self.backward[self.arcs[last - i]]
            for i in range(1, last + 1 - first):
                is_guess[i] = self.unsure[last + 1 - i]
        else:
            for i in range(last + 1 - first):
                segments[i] = self.forward[self.arcs[first + i]]
            for i in range(1, last + 1 - first):
                is_guess[i] = self.unsure[first + i]
