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
    f64,
    i32,
    i64,
    to_array,
    u64,
)
from cython.cimports.assemble_post._kernels.prefetch import prefetch
from cython.cimports.assemble_post.depth._kernels.signed_graph import EdgeNumber, HalfEdge, Node
from cython.cimports.libc.math import copysign, fabs
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array

# A node with at most this many neighbours is eliminated exactly.
EXACT_DEGREE = cython.declare(i64, 5)

# Nodes of this degree or more share one stack.
TOP_DEGREE = cython.declare(i64, 255)


@cython.final
@cython.cclass
class Eliminator:
    """Removes nodes from a signed graph, those with the fewest neighbours first."""

    nodes: vector[Node]
    edges: vector[HalfEdge]  # each node has a linked list of them
    free_edges: EdgeNumber  # the list of half-edges that can be reused
    star: vector[pair[f64, i32]]  # |weight| and node, for each neighbour of the current node
    random_state: u64

    # A stack for each degree, whose entries may be out of date. The node that was touched last is
    # removed first, while it is still in the cache.
    waiting: vector[vector[i32]]
    least_degree: i64

    def __init__(self, left: Int32s, right: Int32s, weights: Floats, ground: Floats) -> None:
        self.random_state = 1
        i: i64
        with cython.nogil:
            self.waiting.resize(TOP_DEGREE + 1)
            self.nodes.resize(ground.shape[0])
            self.edges.reserve(4 * left.shape[0] + 1)
            self.edges.resize(1)
            for i in range(ground.shape[0]):
                self.nodes[i].ground = ground[i]
            for i in range(left.shape[0]):
                self._add_edge(left[i], right[i], weights[i])
            for i in range(ground.shape[0] - 1, -1, -1):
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
            # Memory that is never touched costs nothing, and growing would copy.
            nodes.reserve(2 * self.edges.size())
            neighbours.reserve(2 * self.edges.size())
            multipliers.reserve(2 * self.edges.size())
            while self.least_degree <= (EXACT_DEGREE if exactly else TOP_DEGREE):
                if self.waiting[self.least_degree].empty():
                    self.least_degree += 1
                    continue
                node: i32 = self.waiting[self.least_degree].back()
                self.waiting[self.least_degree].pop_back()
                if min(self.nodes[node].degree, TOP_DEGREE) != self.least_degree:
                    continue
                pivot: f64 = self._take_star(node)
                order.push_back(node)
                pivots.push_back(pivot)
                for i in range(self.star.size()):
                    nodes.push_back(node)
                    neighbours.push_back(self.star[i].second)
                    multipliers.push_back(self.nodes[self.star[i].second].towards / pivot)
                self._join_star(self.nodes[node].ground, pivot)
        return (
            to_array(order, np.int32),
            to_array(pivots, np.float64),
            to_array(nodes, np.int32),
            to_array(neighbours, np.int32),
            to_array(multipliers, np.float64),
        )

    def remainder(self) -> tuple[Array, Array, Array, Array]:
        """Take out the edges that are left, parallel ones merged, and the ground of every node."""
        left: vector[i32] = []
        right: vector[i32] = []
        weights: vector[f64] = []
        ground: vector[f64] = []
        node: cython.size_t
        i: cython.size_t
        with cython.nogil:
            for node in range(self.nodes.size()):
                if self.nodes[node].degree >= 0:
                    self._take_star(node)
                    for i in range(self.star.size()):
                        left.push_back(node)
                        right.push_back(self.star[i].second)
                        weights.push_back(self.nodes[right.back()].towards)
                        self.nodes[right.back()].towards = 0
                ground.push_back(self.nodes[node].ground)
        return (
            to_array(left, np.int32),
            to_array(right, np.int32),
            to_array(weights, np.float64),
            to_array(ground, np.float64),
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _take_star(self, node: i32) -> f64:
        """Remove ``node``, gather its neighbours, merge parallel edges, and return its pivot."""
        self.nodes[node].degree = -1
        self.star.clear()
        following: EdgeNumber = self.nodes[node].first_edge
        other: i32
        while following:
            edge: EdgeNumber = following
            other = self.edges[edge].far_end
            weight: f64 = self.edges[edge].weight
            following = self.edges[edge].following
            self.edges[edge].following, self.free_edges = self.free_edges, edge
            if self.nodes[other].degree < 0:
                continue
            prefetch(cython.address(self.edges[self.nodes[other].first_edge]))
            self.nodes[other].degree -= 1
            if self.nodes[other].towards == 0:
                self.star.push_back(pair[f64, i32](0, other))
            elif (self.nodes[other].towards < 0) != (weight < 0):
                # Edges of opposite sign cancel, and tie both of their ends to the ground.
                cancelled: f64 = 2 * min(fabs(self.nodes[other].towards), fabs(weight))
                self.nodes[node].ground += cancelled
                self.nodes[other].ground += cancelled
            self.nodes[other].towards += weight
            if self.nodes[other].towards == 0:
                self.nodes[other].towards = 1e-300  # 0 would list this neighbour twice
        pivot: f64 = self.nodes[node].ground
        i: cython.size_t
        for i in range(self.star.size()):
            self.star[i].first = fabs(self.nodes[self.star[i].second].towards)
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
            share: f64 = self.nodes[node].towards / pivot
            self.nodes[node].ground += fabs(share) * ground
            if size <= EXACT_DEGREE:
                for j in range(i + 1, size):
                    other: i32 = self.star[j].second
                    self._add_edge(node, other, share * self.nodes[other].towards)
            elif i + 1 < size:
                other = self._draw_from(i + 1)
                self._add_edge(
                    node, other, share * copysign(self.star[i + 1].first, self.nodes[other].towards)
                )
            self.nodes[node].towards = 0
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
            edge: EdgeNumber = self.free_edges
            if edge:
                self.free_edges = self.edges[edge].following
            else:
                edge = self.edges.size()
                self.edges.resize(edge + 1)
            self.edges[edge].following = self.nodes[near].first_edge
            self.edges[edge].weight = weight
            self.edges[edge].far_end = one if side else other
            self.nodes[near].first_edge = edge
            self.nodes[near].degree += 1
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _enqueue(self, node: i32) -> cython.int:
        degree: i64 = min(self.nodes[node].degree, TOP_DEGREE)
        self.waiting[degree].push_back(node)
        self.least_degree = min(self.least_degree, degree)
        return 0
