"""Dominator trees, by the algorithm of Lengauer and Tarjan with stacks of its own.

Inside, nodes go by their depth-first numbers. Number 0 is a virtual root above the real ones.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import Bytes, Int32s, OutInt32s, arc_lists, i32
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array


@cython.final
@cython.cclass
class Search:
    tail: Int32s
    head: Int32s
    is_root: Bytes

    number: OutInt32s  # of each node; 0 if no root reaches it
    nodes: vector[i32]
    parent: vector[i32]
    semi: vector[i32]
    dominator: vector[i32]

    # The forest of numbers dealt with so far, and the least semidominator on the way up it.
    ancestor: vector[i32]
    least: vector[i32]
    stack: vector[i32]

    def __init__(self, tail: Int32s, head: Int32s, is_root: Bytes) -> None:
        self.tail, self.head, self.is_root = tail, head, is_root
        self.number = np.zeros(len(is_root), np.int32)
        self._number_nodes()
        self._find_dominators()

    def tree(self) -> tuple[Array, Array, Array, Array]:
        """Return the fields of ``DominatorTree``."""
        columns = np.full((4, len(self.is_root)), -1, np.int32)
        columns[3] = 0
        parent: OutInt32s = columns[0]
        rank: OutInt32s = columns[2]
        size: OutInt32s = columns[3]
        next_rank: OutInt32s = np.zeros(self.nodes.size(), np.int32)
        count: i32 = self.nodes.size()
        i: i32
        with cython.nogil:
            for i in range(count - 1, 0, -1):
                node: i32 = self.nodes[i]
                parent[node] = self.nodes[self.dominator[i]]
                size[node] += 1
                if parent[node] >= 0:
                    size[parent[node]] += size[node]
            for i in range(1, count):
                node = self.nodes[i]
                rank[node] = next_rank[self.dominator[i]]
                next_rank[self.dominator[i]] += size[node]
                next_rank[i] = rank[node] + 1
        self._find_bridges(parent, rank, size, columns[1])
        return columns[0], columns[1], columns[2], columns[3]

    def _number_nodes(self) -> None:
        untried: OutInt32s
        following: Int32s
        untried, following = arc_lists(len(self.is_root), self.tail)
        root: i32
        with cython.nogil:
            self.nodes.push_back(-1)
            self.parent.push_back(0)
            for root in range(self.is_root.shape[0]):
                if self.is_root[root] and not self.number[root]:
                    self._enter(root, 0)
                while not self.stack.empty():
                    node: i32 = self.stack.back()
                    arc: i32 = untried[node]
                    if arc < 0:
                        self.stack.pop_back()
                        continue
                    untried[node] = following[arc]
                    if not self.number[self.head[arc]]:
                        self._enter(self.head[arc], self.number[node])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _enter(self, node: i32, parent: i32) -> cython.int:
        self.number[node] = self.nodes.size()
        self.nodes.push_back(node)
        self.parent.push_back(parent)
        self.stack.push_back(node)
        return 0

    def _find_dominators(self) -> None:
        first_in: Int32s
        next_in: Int32s
        first_in, next_in = arc_lists(len(self.is_root), self.head)
        count: i32 = self.nodes.size()
        # The numbers that wait for their semidominator to be dealt with, as linked lists.
        waiting: OutInt32s = np.zeros(count, np.int32)
        next_waiting: OutInt32s = np.zeros(count, np.int32)
        i: i32
        with cython.nogil:
            self.ancestor.assign(count, -1)
            self.dominator.assign(count, 0)
            for i in range(count):
                self.semi.push_back(i)
                self.least.push_back(i)
            for i in range(count - 1, 0, -1):
                if self.is_root[self.nodes[i]]:
                    self.semi[i] = 0
                arc: i32 = first_in[self.nodes[i]]
                while arc >= 0:
                    before: i32 = self.number[self.tail[arc]]
                    if before:
                        self.semi[i] = min(self.semi[i], self.semi[self._least_above(before)])
                    arc = next_in[arc]
                next_waiting[i], waiting[self.semi[i]] = waiting[self.semi[i]], i
                parent: i32 = self.parent[i]
                self.ancestor[i] = parent
                while waiting[parent]:
                    due: i32 = waiting[parent]
                    waiting[parent] = next_waiting[due]
                    least: i32 = self._least_above(due)
                    self.dominator[due] = least if self.semi[least] < self.semi[due] else parent
            for i in range(1, count):
                if self.dominator[i] != self.semi[i]:
                    self.dominator[i] = self.dominator[self.dominator[i]]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _least_above(self, start: i32) -> i32:
        """Return the number of least semidominator on the way up, and shorten that way."""
        i: i32 = start
        while self.ancestor[i] >= 0 and self.ancestor[self.ancestor[i]] >= 0:
            self.stack.push_back(i)
            i = self.ancestor[i]
        while not self.stack.empty():
            i = self.stack.back()
            self.stack.pop_back()
            above: i32 = self.ancestor[i]
            if self.semi[self.least[above]] < self.semi[self.least[i]]:
                self.least[i] = self.least[above]
            self.ancestor[i] = self.ancestor[above]
        return self.least[start]

    def _find_bridges(self, parent: Int32s, rank: Int32s, size: Int32s, bridge: OutInt32s) -> None:
        """Find the bridge into each node.

        A bridge is the only arc into its head from the nodes that this does not dominate.
        """
        entries: OutInt32s = np.asarray(self.is_root).astype(np.int32)
        count: i32 = self.nodes.size()
        arc: i32
        i: i32
        with cython.nogil:
            for arc in range(self.tail.shape[0]):
                node: i32 = self.head[arc]
                source: i32 = rank[self.tail[arc]]
                if source >= 0 and not rank[node] <= source < rank[node] + size[node]:
                    entries[node] += 1
                    bridge[node] = arc
            for i in range(1, count):
                node = self.nodes[i]
                if entries[node] > 1:
                    bridge[node] = bridge[parent[node]] if parent[node] >= 0 else -1
