"""Which nodes reach the head of an arc without using it, answered in constant time.

This is Theorem 7 of Cairo et al., who take it from Georgiadis, Italiano and Parotsidis, "Strong
connectivity in directed graphs under failures". With any node as the root, there are three cases:

- Every path from the root to the head uses the arc. The answer is then the head's loop.
- Otherwise a node reaches the head if it reaches the root. If every path from the tail to the root
  uses the arc, that leaves out the nodes that the tail dominates in the reverse graph.
- Otherwise all nodes do.
"""

from typing import NamedTuple

import numpy as np

from assemble_post import DominatorTree, dominator_tree, parallel_map, weak_components
from assemble_post_strategies._kernels.loops import loops
from assemble_post_strategies._types import Array


class Reachability(NamedTuple):
    """A graph whose components are strongly connected, and for each arc its set of such nodes."""

    tail: Array
    head: Array
    loop_rank: Array
    exit_rank: Array
    is_loop: Array
    """Whether the set is a range of ``loop_rank``, or else all but a range of ``exit_rank``."""
    start: Array
    stop: Array
    entries: Array
    """The number of other arcs that enter the nodes of the set."""


def reachability_both_ways(
    node_count: int, tail: Array, head: Array
) -> tuple[Reachability, Reachability, Array]:
    """Return the answers for the graph and its reverse, and the arcs in each arc's component."""
    component = weak_components(node_count, tail, head)
    roots = np.empty(component.max() + 1, np.int32)
    roots[component] = np.arange(node_count)
    arc_counts = np.bincount(component[tail])[component[tail]]
    ways = [(tail, head), (head, tail)]
    trees = list(parallel_map(lambda way: dominator_tree(node_count, *way, roots), ways))
    forward, backward = parallel_map(
        lambda way: _reachability(*ways[way], trees[way], trees[1 - way], arc_counts), (0, 1)
    )
    return forward, backward, arc_counts


def _reachability(
    tail: Array, head: Array, tree: DominatorTree, exits: DominatorTree, arc_counts: Array
) -> Reachability:
    arcs, nodes = (np.arange(count, dtype=np.int32) for count in (len(tail), len(tree.rank)))
    top_down = np.empty_like(nodes)
    top_down[tree.rank] = nodes
    gate = np.where(head[tree.bridge] == nodes, tree.bridge, -1)
    loop_rank, loop_size = loops(tail, head, gate, top_down)

    is_loop = gate[head] == arcs
    start = np.where(is_loop, loop_rank[head], exits.rank[tail])
    stop = start + np.where(
        is_loop, loop_size[head], exits.size[tail] * (exits.bridge[tail] == arcs)
    )

    def entering_range(rank: Array) -> Array:
        sums = np.cumsum(np.bincount(rank[head] + 1, minlength=len(rank) + 1))
        return sums[stop] - sums[start]

    entries = np.where(is_loop, entering_range(loop_rank), arc_counts - entering_range(exits.rank))
    return Reachability(
        tail, head, loop_rank, exits.rank, is_loop.view(np.uint8), start, stop, entries - 1
    )
