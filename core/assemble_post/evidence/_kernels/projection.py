"""Follows paths of the input's segments through a graph of chains, which has copies of them.

A *place* is an index into the members of all oriented chains. A read that starts in a copied repeat
may be at any of several places. Only the stretches on which just one place fits are reported.
"""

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
from cython.cimports.libcpp.algorithm import reverse, sort, unique
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array
from assemble_post.evidence.parameters import PATH_TEST

# How a step follows the one before it. Between two mates no base was read, so a run of guesses
# stands for any path of about its length. A path is cut at a run that has a break.
SURE, GUESS, BREAK = 0, 1, 2

_GUESS = cython.declare(u8, GUESS)
_BREAK = cython.declare(u8, BREAK)

SAME_LENGTH = cython.declare(i64, PATH_TEST.same_length_bases)
MOST_SEARCHED = cython.declare(i64, PATH_TEST.max_searched_segments)


@cython.final
@cython.cclass
class PathProjector:
    """One thread uses one projector.

    Place ``p`` holds oriented segment ``members[p]`` of chain ``owners[p]``, and leads to the
    ``successors`` from ``first_successor[p]`` on. A segment has the ``copies`` from ``first_copy``
    on, and adds ``sizes`` bases.
    """

    members: Int32s
    owners: Int32s
    is_first: Bytes
    first_successor: Int64s
    successors: Int32s
    first_copy: Int64s
    copies: Int32s
    sizes: Int64s

    # The tree of the paths tried. The path so far may end at the nodes in ``layer``.
    places: vector[i32]
    parents: vector[i32]
    sources: vector[i64]
    layer: vector[i32]
    following: vector[i32]
    scratch: vector[i32]
    budget: i64

    chains: vector[i32]
    follows: vector[u8]
    origins: vector[i64]

    def __init__(self, *columns: Array) -> None:
        self.members, self.owners, self.is_first, self.first_successor = columns[:4]
        self.successors, self.first_copy, self.copies, self.sizes = columns[4:]

    def project(
        self, steps: Int32s, kinds: Bytes, offsets: Int64s, rows: Int64s
    ) -> tuple[Array, Array, Array, Array]:
        """Project the paths in ``rows``, and keep the stretches that cross a link.

        Return their chains, whether each chain follows the one before, and the step at which it was
        entered. Last come the rows that may still cross a link in a later graph.
        """
        left = cython.declare(vector[i64])
        i: i64
        with cython.nogil:
            for i in range(rows.shape[0]):
                if self._project(steps, kinds, offsets[rows[i]], offsets[rows[i] + 1]):
                    left.push_back(rows[i])
        return (
            to_array(self.chains, np.int32),
            to_array(self.follows, np.bool_),
            to_array(self.origins, np.int64),
            to_array(left, np.int64),
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _project(self, steps: Int32s, kinds: Bytes, start: i64, stop: i64) -> cython.bint:
        """Tell whether the path may cross a link. A path inside one chain never will."""
        may_cross: cython.bint = False
        node: i32
        self._start_anywhere(steps[start], start)
        at: i64 = start + 1
        while at < stop:
            between: i64 = 0
            kind: u8 = kinds[at]
            while kinds[at] and at + 1 < stop and kinds[at + 1]:
                between += self.sizes[steps[at] >> 1]
                at += 1
                kind = max(kind, kinds[at])
            self.following.clear()
            self.budget = MOST_SEARCHED if kind == _GUESS else 0
            for node in self.layer:
                if kind != _BREAK:
                    may_cross |= self._advance(node, steps[at], at, between, kind == _GUESS)
            if self.following.empty() or self.budget < 0:
                self._report()
                self._start_anywhere(steps[at], at)
            elif self._paths_meet():
                self._report()
                self._start_at_scratch(at)
            else:
                self.layer.swap(self.following)
            at += 1
        self._report()
        return may_cross

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _advance(
        self, node: i32, goal: i32, at: i64, between: i64, guesses: cython.bint
    ) -> cython.bint:
        """Add the paths to ``goal`` after ``between`` bases, and tell whether a link was met."""
        place: i32 = self.places[node]
        met: cython.bint = False
        link: i64
        for link in range(self.first_successor[place], self.first_successor[place + 1]):
            target: i32 = self.successors[link]
            met |= self.is_first[target]
            if self.members[target] == goal and between <= SAME_LENGTH:
                self.following.push_back(self._node(target, node, at))
            rest: i64 = between - self.sizes[self.members[target] >> 1] if guesses else 0
            if guesses and rest >= -SAME_LENGTH and self.budget >= 0:
                self.budget -= 1
                met |= self._advance(self._node(target, node, at), goal, at, rest, True)
        return met

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _paths_meet(self) -> cython.bint:
        """Put the distinct places of ``following`` in ``scratch``, and tell if any came twice."""
        self.scratch.clear()
        node: i32
        for node in self.following:
            self.scratch.push_back(self.places[node])
        sort(self.scratch.begin(), self.scratch.end())
        self.scratch.erase(unique(self.scratch.begin(), self.scratch.end()), self.scratch.end())
        return self.scratch.size() < self.following.size()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _start_anywhere(self, segment: i32, at: i64) -> cython.void:
        self.scratch.clear()
        copy: i64
        for copy in range(self.first_copy[segment], self.first_copy[segment + 1]):
            self.scratch.push_back(self.copies[copy])
        self._start_at_scratch(at)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _start_at_scratch(self, at: i64) -> cython.void:
        self.places.clear()
        self.parents.clear()
        self.sources.clear()
        self.layer.clear()
        place: i32
        for place in self.scratch:
            self.layer.push_back(self._node(place, -1, at))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _node(self, place: i32, parent: i32, at: i64) -> i32:
        self.places.push_back(place)
        self.parents.push_back(parent)
        self.sources.push_back(at)
        return self.places.size() - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _report(self) -> cython.void:
        """Add the start that all paths in ``layer`` share, if it crosses a link."""
        shared: i32 = -1 if self.layer.empty() else self.layer[0]
        node: i32
        for node in self.layer:
            while shared >= 0 and node != shared:
                if node > shared:
                    node = self.parents[node]
                else:
                    shared = self.parents[shared]
        size: i64 = self.chains.size()
        while shared >= 0:
            place: i32 = self.places[shared]
            if self.is_first[place] or self.parents[shared] < 0:
                self.chains.push_back(self.owners[place])
                self.origins.push_back(self.sources[shared])
            shared = self.parents[shared]
        if cython.cast(i64, self.chains.size()) == size + 1:
            self.chains.pop_back()
            self.origins.pop_back()
        if cython.cast(i64, self.chains.size()) > size:
            reverse(self.chains.begin() + size, self.chains.end())
            reverse(self.origins.begin() + size, self.origins.end())
            self.follows.push_back(False)
            self.follows.resize(self.chains.size(), True)
