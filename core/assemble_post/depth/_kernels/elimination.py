"""Sparse linear algebra on a signed graph.

An edge (u, v, w) adds ``|w| * (x[u] - sign(w) * x[v]) ** 2`` to a quadratic form, and node u adds
``ground[u] * x[u] ** 2``. Eliminating a node joins its neighbours in a clique. Past a small degree
the clique is replaced by a random tree with the same expectation, so the graph never grows
(Kyng and Sachdeva's approximate Gaussian elimination).
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Floats,
    Int32s,
    Matrix,
    OutMatrix,
    f64,
    i32,
    i64,
    to_array,
    u8,
    u64,
)
from cython.cimports.libc.math import copysign, fabs
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array

EXACT_DEGREE = cython.declare(i64, 5)


def add_rows(
    out: OutMatrix, targets: Int32s, source: Matrix, rows: Int32s, weights: Floats
) -> None:
    """Do ``out[targets[i]] += weights[i] * source[rows[i]]`` in order; the two may be one."""
    i: i64
    column: i64
    with cython.nogil:
        for i in range(targets.shape[0]):
            for column in range(out.shape[1]):
                out[targets[i], column] += weights[i] * source[rows[i], column]


@cython.final
@cython.cclass
class Eliminator:
    """Removes nodes from a signed graph, those with the fewest neighbours first."""

    ground: vector[f64]
    gone: vector[u8]
    degree: vector[i64]  # counts parallel edges until they are merged
    queue: priority_queue[pair[i64, i32]]  # by negated degree; entries may be out of date
    random_state: u64

    # Each node has a linked list of half-edges.
    first_edge: vector[i64]
    next_edge: vector[i64]
    far_end: vector[i32]
    weight: vector[f64]

    star: vector[pair[f64, i32]]  # |weight| and node, for each neighbour of the current node
    towards: vector[f64]  # the weight towards each of those neighbours; 0 for other nodes

    def __init__(self, left: Int32s, right: Int32s, weights: Floats, ground: Floats) -> None:
        count: i32 = len(ground)
        self.gone.resize(count, False)
        self.degree.resize(count, 0)
        self.first_edge.resize(count, -1)
        self.towards.resize(count, 0)
        self.random_state = 1
        i: i64
        for i in range(count):
            self.ground.push_back(ground[i])
        for i in range(left.shape[0]):
            self._add_edge(left[i], right[i], weights[i])
        for i in range(count):
            self._enqueue(i)

    def eliminate(self, exactly: cython.bint) -> tuple[Array, Array, Array, Array, Array]:
        """Remove all nodes, or if ``exactly``, those that need no sampling.

        Returns them in order with their pivots, then the factor as (node, neighbour, multiplier).
        """
        order: vector[i32] = []
        pivots: vector[f64] = []
        nodes: vector[i32] = []
        neighbours: vector[i32] = []
        multipliers: vector[f64] = []
        i: cython.size_t
        with cython.nogil:
            while not self.queue.empty():
                degree: i64 = -self.queue.top().first
                node: i32 = -self.queue.top().second
                if exactly and degree > EXACT_DEGREE:
                    break
                self.queue.pop()
                if self.gone[node] or degree != self.degree[node]:
                    continue
                pivot: f64 = self._take_star(node)
                order.push_back(node)
                pivots.push_back(pivot)
                for i in range(self.star.size()):
                    nodes.push_back(node)
                    neighbours.push_back(self.star[i].second)
                    multipliers.push_back(self.towards[self.star[i].second] / pivot)
                self._join_star(self.ground[node], pivot)
        return (
            to_array(order, np.int32),
            to_array(pivots, np.float64),
            to_array(nodes, np.int32),
            to_array(neighbours, np.int32),
            to_array(multipliers, np.float64),
        )

    def remainder(self) -> tuple[Array, Array, Array, Array]:
        """Return the edges that are left, and the ground of every node."""
        left: vector[i32] = []
        right: vector[i32] = []
        weights: vector[f64] = []
        edge: cython.size_t
        for edge in range(0, self.far_end.size(), 2):
            if not self.gone[self.far_end[edge]] and not self.gone[self.far_end[edge + 1]]:
                left.push_back(self.far_end[edge])
                right.push_back(self.far_end[edge + 1])
                weights.push_back(self.weight[edge])
        ground = to_array(self.ground, np.float64)
        return (
            to_array(left, np.int32),
            to_array(right, np.int32),
            to_array(weights, np.float64),
            ground,
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _take_star(self, node: i32) -> f64:
        """Remove ``node``, gather its neighbours, merge parallel edges, and return its pivot."""
        self.gone[node] = True
        self.star.clear()
        edge: i64 = self.first_edge[node]
        other: i32
        while edge >= 0:
            other = self.far_end[edge]
            weight: f64 = self.weight[edge]
            edge = self.next_edge[edge]
            if self.gone[other]:
                continue
            self.degree[other] -= 1
            if self.towards[other] == 0:
                self.star.push_back(pair[f64, i32](0, other))
            elif (self.towards[other] < 0) != (weight < 0):
                # Edges of opposite sign cancel, and tie both of their ends to the ground.
                cancelled: f64 = 2 * min(fabs(self.towards[other]), fabs(weight))
                self.ground[node] += cancelled
                self.ground[other] += cancelled
            self.towards[other] += weight
            if self.towards[other] == 0:
                self.towards[other] = 1e-300  # 0 would list this neighbour twice
        pivot: f64 = self.ground[node]
        i: cython.size_t
        for i in range(self.star.size()):
            self.star[i].first = fabs(self.towards[self.star[i].second])
            pivot += self.star[i].first
        sort(self.star.begin(), self.star.end())
        return pivot

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _join_star(self, ground: f64, pivot: f64) -> cython.int:
        size: i64 = self.star.size()
        i: i64
        j: i64
        # From here on, star[i].first is the weight of neighbours i and later.
        for i in range(size - 2, -1, -1):
            self.star[i].first += self.star[i + 1].first
        for i in range(size):
            node: i32 = self.star[i].second
            share: f64 = self.towards[node] / pivot
            self.ground[node] += fabs(share) * ground
            if size <= EXACT_DEGREE:
                for j in range(i + 1, size):
                    other: i32 = self.star[j].second
                    self._add_edge(node, other, share * self.towards[other])
            elif i + 1 < size:
                other = self._draw_from(i + 1)
                self._add_edge(
                    node, other, share * copysign(self.star[i + 1].first, self.towards[other])
                )
            self.towards[node] = 0
            self._enqueue(node)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _draw_from(self, low: i64) -> i32:
        """Choose one of ``star[low:]``, with a chance in proportion to its weight."""
        multiplier: u64 = 6364136223846793005
        self.random_state = self.random_state * multiplier + 1
        point: f64 = self.star[low].first * (self.random_state >> 11) / 2.0**53
        high: i64 = self.star.size() - 1
        while low < high:
            middle: i64 = (low + high + 1) // 2
            if self.star[middle].first > point:
                low = middle
            else:
                high = middle - 1
        return self.star[low].second

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _add_edge(self, one: i32, other: i32, weight: f64) -> cython.int:
        side: i32
        for side in range(2 if weight else 0):
            near: i32 = other if side else one
            self.next_edge.push_back(self.first_edge[near])
            self.first_edge[near] = self.far_end.size()
            self.far_end.push_back(one if side else other)
            self.weight.push_back(weight)
            self.degree[near] += 1
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _enqueue(self, node: i32) -> cython.int:
        self.queue.push(pair[i64, i32](-self.degree[node], -node))
        return 0
