"""Follows an accurate read through a graph, from a seed outwards.

Substitutions are tolerated inside an arc, but not at a fork: there the read must match one branch
exactly, and further than any other. If it does not, or has an indel, this *piece* of the read's
path ends, and the next seed starts another.
"""

import cython
from cython.cimports.assemble_post._kernels.arrays import BytePointer, i32, u8, u64
from cython.cimports.assemble_post_adapters.evidence._kernels.seed_index import SeedIndex
from cython.cimports.assemble_post_adapters.evidence._kernels.seeds import (
    ANY_LETTER,
    PADDING,
    Arc,
    End,
    Hit,
    Link,
    Step,
    matching,
    reversed_bytes,
    word_at,
)
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.vector import vector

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

    def __init__(self, index: SeedIndex) -> None:
        self.index, self.letters = index, index.graph.letters.data()
        self.arcs, self.links = index.graph.arcs.data(), index.graph.links.data()

    def load(self, bases: BytePointer, size: i32, flips: cython.bint) -> cython.void:
        """Take the next read, reverse-complemented if ``flips`` is set."""
        self.size = size
        self.forward.resize(size + PADDING)
        self.backward.resize(size + PADDING)
        memcpy(self.forward.data(), bases, size)
        out: cython.pointer[u8] = self.backward.data()
        i: i32
        for i in range(size // 8):
            word: u64 = _complement(reversed_bytes(word_at(bases + size - 8 * i - 8)))
            memcpy(out + 8 * i, cython.address(word), 8)
        for i in range(size % 8):
            out[size - 1 - i] = cython.cast(u8, _complement(bases[i]))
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
        first: i32 = size - (hit.at - hit.base) - self.arcs[hit.arc].length
        self.before.assign(1, Step(self.arcs[hit.arc].mirror, first, 0))
        self._extend(self.backward.data(), size - hit.at, cython.address(self.before))
        piece.clear()
        i: i32
        for i in range(cython.cast(i32, self.before.size()) - 1, -1, -1):
            step: Step = self.before[i]
            first = size - step.start - self.arcs[step.arc].length
            piece.push_back(Step(self.arcs[step.arc].mirror, first, 0))
        return self._extend(self.forward.data(), hit.at + self.index.size, piece)

    def _extend(self, read: BytePointer, at: i32, path: cython.pointer[vector[Step]]) -> End:
        size: i32 = self.size
        given: cython.size_t = path.size()
        best: i32 = at
        drop: i32 = 0
        is_stuck: cython.bint = False
        while not is_stuck:
            step: Step = path.back()
            arc: cython.pointer[Arc] = self.arcs + step.arc
            under_read: BytePointer = self.letters + (arc.start - step.start)
            stop: i32 = min(size, step.start + arc.length)
            while at < stop and drop <= MAX_SCORE_DROP:
                if not drop:
                    best = at = at + matching(read + at, under_read + at, stop - at)
                if at < stop:
                    drop += -1 if read[at] == under_read[at] else MISMATCH_PENALTY
                    at += 1
                    best = best if drop else at
            if at == size or drop > MAX_SCORE_DROP:
                break
            row: i32 = self._fitting_link(read, at, arc)
            is_stuck = row < 0 or path.size() > given + MAX_ARCS_PER_BASE * size
            if not is_stuck:
                link: Link = self.links[row]
                start: i32 = at - link.overlap
                # A merge is a fork on the other strand, so the base before the overlap must match.
                if start > max(step.start, 0) and read[start - 1] != under_read[start - 1]:
                    is_stuck = self.arcs[self.arcs[link.target].mirror].fan > 1
                if not is_stuck:
                    path.push_back(Step(link.target, start, at))
        while path.size() > given and path.back().entry + MIN_ENTRY_BASES > best:
            path.pop_back()
        return End(best, is_stuck and at + MIN_ENTRY_BASES <= size)

    def _fitting_link(self, read: BytePointer, at: i32, arc: cython.pointer[Arc]) -> i32:
        """Return the link that the read follows furthest without a mismatch, or -1 in a tie."""
        if arc.fan == 1:
            return arc.first_link
        chosen: i32 = -1
        fitting: i32 = 0
        link: i32
        for link in range(arc.first_link, arc.first_link + arc.fan):
            fits: cython.bint = self.links[link].letter == read[at]
            chosen = link if fits else chosen
            fitting += fits + 2 * (self.links[link].letter == ANY_LETTER)
        if fitting <= 1:  # in a de Bruijn graph, the first letter always decides
            return chosen
        self.budget, chosen = MAX_FORK_ARCS, -1
        furthest: i32 = at
        for link in range(arc.first_link, arc.first_link + arc.fan):
            reach: i32 = self._reach(read, at, link)
            if reach >= furthest:
                chosen, furthest = link if reach > furthest else -1, reach
        return chosen if self.budget >= 0 else -1

    def _reach(self, read: BytePointer, at: i32, link: i32) -> i32:
        """Return where the read stops matching, on the best path through this link."""
        arc: cython.pointer[Arc] = self.arcs + self.links[link].target
        overlap: i32 = self.links[link].overlap
        most: i32 = min(self.size - at, arc.length - overlap)
        count: i32 = matching(read + at, self.letters + arc.start + overlap, most)
        at += count
        furthest: i32 = at
        if at < self.size and overlap + count == arc.length:
            self.budget -= 1
            for link in range(arc.first_link, arc.first_link + arc.fan * (self.budget >= 0)):
                furthest = max(furthest, self._reach(read, at, link))
        return furthest


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _complement(word: u64) -> u64:
    """In each byte, swap A with T and C with G, and turn no other letter into one of them."""
    ones: u64 = ~cython.cast(u64, 0) // 255
    return word ^ 21 * ones ^ 17 * (word >> 1 & ones)
