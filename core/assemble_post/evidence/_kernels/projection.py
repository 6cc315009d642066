"""Follows paths of segments through a graph of chains, which has copies of them.

A *place* is an index into the members of all oriented chains. A read that starts in a copied repeat
may be at any of several places. Only the stretches on which just one place fits are reported.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Int32s,
    Int64s,
    i32,
    i64,
    to_array,
    u8,
)
from cython.cimports.libcpp.algorithm import reverse, sort
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array
from assemble_post.evidence.parameters import PATH_TEST

SAME_LENGTH = cython.declare(i64, PATH_TEST.same_length_bases)
MOST_SEARCHED = cython.declare(i64, PATH_TEST.max_searched_segments)

# A step is an oriented segment, or GAP_STEP less the bases of a gap. No base was read there, so the
# gap stands for any walk of about its length. Its bases may be a little below 0.
GAP_STEP = -1 - PATH_TEST.same_length_bases
MOST_GAP_BASES = 1 << 30

_GAP_STEP = cython.declare(i64, GAP_STEP)


@cython.final
@cython.cclass
class PathProjector:
    """One thread uses one projector.

    Place ``p`` has oriented segment ``members[p]``. It leads to the ``targets`` of the links from
    ``links[p]`` to ``link_stops[p]``. Inside a chain, the one link -1 leads to the next place.
    A segment has the ``copies`` from ``first_copy`` on, and adds ``sizes`` bases.
    """

    work = cython.declare(i64, visibility="readonly")  # the places that were tried

    members: Int32s
    links: Int32s
    link_stops: Int32s
    targets: Int32s
    first_copy: Int64s
    copies: Int32s
    sizes: Int64s

    # The tree of the links tried. The path so far may end at ``layer``, each of whose entries has a
    # place in its high half, and in its low half the last node before that place.
    crossed: vector[i32]
    parents: vector[i32]
    labels: vector[i32]
    layer: vector[i64]
    following: vector[i64]
    budget: i64
    entries: i64

    found_links: vector[i32]
    found_labels: vector[i32]
    follows: vector[u8]

    def __init__(self, *columns: Array) -> None:
        self.members, self.links, self.link_stops, self.targets = columns[:4]
        self.first_copy, self.copies, self.sizes = columns[4:]

    def project(
        self, steps: Int32s, labels: Int32s, offsets: Int64s, rows: Int64s
    ) -> tuple[Array, Array, Array, Array]:
        """Project the paths in ``rows``, and return the links that their stretches cross.

        With them come whether each follows the one before, and the label of the step that crosses
        it. Last come the rows that do not fit inside a chain.
        """
        left = cython.declare(vector[i64])
        i: i64
        with cython.nogil:
            for i in range(rows.shape[0]):
                if not self._fits_in_a_chain(steps, offsets[rows[i]], offsets[rows[i] + 1]):
                    self._project(steps, labels, offsets[rows[i]], offsets[rows[i] + 1])
                    left.push_back(rows[i])
        return (
            to_array(self.found_links, np.int32),
            to_array(self.follows, np.uint8),
            to_array(self.found_labels, np.int32),
            to_array(left, np.int64),
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _fits_in_a_chain(self, steps: Int32s, start: i64, stop: i64) -> cython.bint:
        """Such a path shows no link, wherever else it fits, until that chain is dropped."""
        copy: i64
        for copy in range(self.first_copy[steps[start]], self.first_copy[steps[start] + 1]):
            place: i32 = self.copies[copy]
            at: i64 = start + 1
            while at < stop and self.links[place] < 0:
                place += 1
                if steps[at] < 0:
                    place = self._after_gap(place, _GAP_STEP - steps[at], steps[at + 1])
                    at += 1
                if place < 0 or self.members[place] != steps[at]:
                    break
                at += 1
                if at == stop:
                    return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _after_gap(self, place: i32, between: i64, goal: i32) -> i32:
        """Return where ``goal`` lies in the same chain, ``between`` bases on, or -1."""
        while self.members[place] != goal or between > SAME_LENGTH:
            between -= self.sizes[self.members[place] >> 1]
            if between < -SAME_LENGTH or self.links[place] >= 0:
                return -1
            place += 1
        return place

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _project(self, steps: Int32s, labels: Int32s, start: i64, stop: i64) -> cython.void:
        self._start_anywhere(steps[start])
        end: i64
        at: i64 = start + 1
        while at < stop:
            is_gap: cython.bint = steps[at] < 0
            between: i64 = _GAP_STEP - steps[at] if is_gap else 0
            at += is_gap
            self.following.clear()
            self.budget, self.entries = MOST_SEARCHED if is_gap else 0, 0
            for end in self.layer:
                if is_gap:
                    self._search(end >> 32, cython.cast(i32, end), steps[at], labels[at], between)
                else:
                    self._step(end >> 32, cython.cast(i32, end), steps[at], labels[at])
            self.work += self.layer.size() + is_gap * (MOST_SEARCHED - self.budget)
            if self.following.empty() or self.budget < 0:
                self._report()
                self._start_anywhere(steps[at])
            elif (is_gap or self.entries > 1) and self._paths_meet():
                self._report()
                self._start_at_following()
            else:
                self.layer.swap(self.following)
            at += 1
        self._report()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _step(self, place: i32, node: i32, goal: i32, label: i32) -> cython.void:
        """Add the places right after this one that hold ``goal``."""
        link: i32
        if self.links[place] < 0:
            if self.members[place + 1] == goal:
                self.following.push_back(cython.cast(i64, place + 1) << 32 | node)
            return
        for link in range(self.links[place], self.link_stops[place]):
            if self.members[self.targets[link]] == goal:
                entered: i64 = self._node(link, node, label)
                self.following.push_back(cython.cast(i64, self.targets[link]) << 32 | entered)
                self.entries += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _search(self, place: i32, node: i32, goal: i32, label: i32, between: i64) -> cython.void:
        """Add the places that hold ``goal``, about ``between`` bases after this one."""
        link: i32
        if between <= SAME_LENGTH:
            self._step(place, node, goal, label)
        for link in range(self.links[place], self.link_stops[place]):
            target: i32 = place + 1 if link < 0 else self.targets[link]
            rest: i64 = between - self.sizes[self.members[target] >> 1]
            if rest >= -SAME_LENGTH and self.budget >= 0:
                self.budget -= 1
                reached: i32 = node if link < 0 else self._node(link, node, label)
                self._search(target, reached, goal, label, rest)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _paths_meet(self) -> cython.bint:
        """Tell whether ``following`` has a place twice."""
        sort(self.following.begin(), self.following.end())
        i: i64
        for i in range(1, cython.cast(i64, self.following.size())):
            if self.following[i] >> 32 == self.following[i - 1] >> 32:
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _start_anywhere(self, segment: i32) -> cython.void:
        self.following.clear()
        copy: i64
        for copy in range(self.first_copy[segment], self.first_copy[segment + 1]):
            self.following.push_back(cython.cast(i64, self.copies[copy]) << 32)
        self._start_at_following()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _start_at_following(self) -> cython.void:
        """Start a new tree, with a root for each distinct place. The places are in order."""
        self.crossed.clear()
        self.parents.clear()
        self.labels.clear()
        self.layer.clear()
        end: i64
        for end in self.following:
            if self.layer.empty() or self.layer.back() >> 32 != end >> 32:
                self.layer.push_back(end >> 32 << 32 | self._node(-1, -1, 0))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _node(self, link: i32, parent: i32, label: i32) -> i32:
        self.crossed.push_back(link)
        self.parents.push_back(parent)
        self.labels.push_back(label)
        return self.parents.size() - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _report(self) -> cython.void:
        """Add the links with which all paths in ``layer`` start."""
        shared: i32 = -1 if self.layer.empty() else cython.cast(i32, self.layer[0])
        end: i64
        for end in self.layer:
            node: i32 = cython.cast(i32, end)
            while shared >= 0 and node != shared:
                if node > shared:
                    node = self.parents[node]
                else:
                    shared = self.parents[shared]
        size: i64 = self.found_links.size()
        while shared >= 0 and self.parents[shared] >= 0:
            self.found_links.push_back(self.crossed[shared])
            self.found_labels.push_back(self.labels[shared])
            shared = self.parents[shared]
        if cython.cast(i64, self.found_links.size()) > size:
            reverse(self.found_links.begin() + size, self.found_links.end())
            reverse(self.found_labels.begin() + size, self.found_labels.end())
            self.follows.push_back(False)
            self.follows.resize(self.found_links.size(), True)
