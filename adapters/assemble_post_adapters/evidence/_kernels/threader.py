"""Follows an accurate read through a graph, from a seed outwards.

Substitutions are tolerated inside an arc, but not at a fork: there the read must match one branch
exactly, and further than any other. If it does not, or has an indel, this *piece* of the read's
path ends, and the next seed starts another.
"""

import cython
from cython.cimports.assemble_post._kernels.arrays import BytePointer, Int32s, i32, i64, u8
from cython.cimports.assemble_post_adapters.evidence._kernels.seed_index import SeedIndex
from cython.cimports.assemble_post_adapters.evidence._kernels.seeds import End, Hit, Step
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters.evidence._spelled_graph import SpelledGraph
from assemble_post_adapters.evidence.parameters import THREADING

MISMATCH_PENALTY = cython.declare(i32, THREADING.mismatch_penalty)
MAX_SCORE_DROP = cython.declare(i32, THREADING.max_score_drop)
MIN_ENTRY_BASES = cython.declare(i32, THREADING.min_entry_bases)
MAX_FORK_ARCS = cython.declare(i32, THREADING.max_fork_arcs)
MAX_ARCS_PER_BASE = cython.declare(i32, THREADING.max_arcs_per_base)


@cython.final
@cython.cclass
class Threader:
    """One thread uses one threader, for one read at a time."""

    def __init__(self, graph: SpelledGraph, mirror: Int32s, index: SeedIndex) -> None:
        self.letters, self.starts, self.first_link, self.targets, self.overlaps = graph
        self.mirror, self.index = mirror, index

    def load(self, bases: BytePointer, size: i32, flips: cython.bint) -> cython.void:
        """Take the next read, reverse-complemented if ``flips`` is set."""
        self.size = size
        self.forward.assign(bases, bases + size)
        self.backward.resize(size)
        out: cython.pointer[u8] = self.backward.data()
        i: i32
        for i in range(size):
            # This swaps A with T and C with G, and turns no other letter into one of them.
            out[size - 1 - i] = bases[i] ^ (4 if bases[i] & 2 else 21)
        if flips:
            self.forward.swap(self.backward)

    def next_piece(self, start: i32, piece: cython.pointer[vector[Step]]) -> End:
        """Replace ``piece`` with the path through the read's first hit at or after ``start``.

        If there is no hit, leave ``piece`` unchanged and return an end at -1.
        """
        size: i32 = self.size
        hit: Hit = self.index.first_hit(self.forward.data(), start, size)
        if hit.arc < 0:
            return End(-1, False)
        first: i32 = size - (hit.at - hit.base) - self.length(hit.arc)
        self.before.assign(1, Step(self.mirror[hit.arc], first, 0))
        self._extend(self.backward.data(), size - hit.at, cython.address(self.before))
        piece.clear()
        i: i32
        for i in range(cython.cast(i32, self.before.size()) - 1, -1, -1):
            step: Step = self.before[i]
            first = size - step.start - self.length(step.arc)
            piece.push_back(Step(self.mirror[step.arc], first, 0))
        return self._extend(self.forward.data(), hit.at + self.index.size, piece)

    def _extend(self, read: BytePointer, at: i32, path: cython.pointer[vector[Step]]) -> End:
        size: i32 = self.size
        given: cython.size_t = path.size()
        best: i32 = at
        drop: i32 = 0
        is_stuck: cython.bint = False
        while not is_stuck:
            step: Step = path.back()
            shift: i64 = self.starts[step.arc] - step.start
            stop: i32 = min(size, step.start + self.length(step.arc))
            while at < stop and drop <= MAX_SCORE_DROP:
                is_match: cython.bint = read[at] == self.letters[shift + at]
                drop = max(drop - 1, 0) if is_match else drop + MISMATCH_PENALTY
                at += 1
                best = best if drop else at
            if at == size or drop > MAX_SCORE_DROP:
                break
            link: i64 = self._fitting_link(read, at, step.arc)
            is_stuck = link < 0 or path.size() > given + MAX_ARCS_PER_BASE * size
            if not is_stuck:
                arc: i32 = self.targets[link]
                start: i32 = at - self.overlaps[link]
                # A merge is a fork on the other strand, so the base before the overlap must match.
                if self.out_degree(self.mirror[arc]) > 1 and start > max(step.start, 0):
                    is_stuck = read[start - 1] != self.letters[shift + start - 1]
                if not is_stuck:
                    path.push_back(Step(arc, start, at))
        while path.size() > given and path.back().entry + MIN_ENTRY_BASES > best:
            path.pop_back()
        return End(best, is_stuck and at + MIN_ENTRY_BASES <= size)

    def _fitting_link(self, read: BytePointer, at: i32, arc: i32) -> i64:
        """Return the link that the read follows furthest without a mismatch, or -1 in a tie."""
        if self.out_degree(arc) == 1:
            return self.first_link[arc]
        self.budget = MAX_FORK_ARCS
        chosen: i64 = -1
        furthest: i32 = at
        link: i64
        for link in range(self.first_link[arc], self.first_link[arc + 1]):
            reach: i32 = self._reach(read, at, link)
            if reach >= furthest:
                chosen, furthest = link if reach > furthest else -1, reach
        return chosen if self.budget >= 0 else -1

    def _reach(self, read: BytePointer, at: i32, link: i64) -> i32:
        """Return where the read stops matching, on the best path through this link."""
        arc: i32 = self.targets[link]
        size: i32 = self.size
        place: i64 = self.starts[arc] + self.overlaps[link]
        while at < size and place < self.starts[arc + 1] and read[at] == self.letters[place]:
            at, place = at + 1, place + 1
        furthest: i32 = at
        if at < size and place == self.starts[arc + 1]:
            self.budget -= 1
            for link in range(self.first_link[arc], self.first_link[arc + 1] * (self.budget >= 0)):
                furthest = max(furthest, self._reach(read, at, link))
        return furthest

    def length(self, arc: i32) -> i32:
        return self.starts[arc + 1] - self.starts[arc]

    def out_degree(self, arc: i32) -> i64:
        return self.first_link[arc + 1] - self.first_link[arc]
