"""Components and dominators of any directed multigraph, given as the two ends of each arc.

They take arrays, not a ``Graph``, so that a strategy can reverse arcs, drop some or add its own.
None of them recurses, so depth is no limit.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.algorithms._kernels import dominators
from assemble_post.algorithms._kernels import strong_components as tarjan
from assemble_post.base.arrays import Array, frozen, indices
from assemble_post.model._kernels import topology


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DominatorTree:
    """Node ``u`` dominates ``v`` if every path from a root to ``v`` has ``u``, so ``v`` does too.

    The arrays are read-only int32, with one entry per node.
    """

    parent: Array
    """The nearest other node that dominates each node, or -1 if there is none."""
    bridge: Array
    """The last arc that every path from a root to the node has, or -1 if there is none."""
    rank: Array
    """The node's place in a preorder of the tree, or -1 if no root reaches it."""
    size: Array
    """The number of nodes that it dominates. Their ranks are the next from its own on."""

    def dominates(self, upper: ArrayLike, lower: ArrayLike) -> Array:
        """Tell, for each pair of nodes, whether a root reaches both and the first dominates."""
        distance = self.rank.take(np.asarray(lower)) - self.rank.take(np.asarray(upper))
        return (distance >= 0) & (distance < self.size.take(np.asarray(upper)))


def weak_components(node_count: int, tail: ArrayLike, head: ArrayLike) -> Array:
    """Label each node with its component, arcs taken both ways, from 0 in node order (int32)."""
    return topology.components(node_count, *_checked(node_count, tail, head))


def strong_components(node_count: int, tail: ArrayLike, head: ArrayLike) -> Array:
    """Label each node with its strongly connected component (int32), in linear time.

    Labels count from 0 in topological order: no arc leads to a lower label.
    """
    return tarjan.components(node_count, *_checked(node_count, tail, head))


def dominator_tree(
    node_count: int, tail: ArrayLike, head: ArrayLike, roots: ArrayLike
) -> DominatorTree:
    """Find what paths from the nodes ``roots`` must pass, in O(m log n) time.

    Swap ``tail`` and ``head`` for what paths to those nodes must pass.
    """
    is_root = np.zeros(node_count, np.uint8)
    is_root[indices(roots, np.int32, 0, node_count, "roots")] = True
    search = dominators.Search(*_checked(node_count, tail, head), is_root)
    parent, bridge, rank, size = (frozen(column, np.int32) for column in search.tree())
    return DominatorTree(parent=parent, bridge=bridge, rank=rank, size=size)


def _checked(node_count: int, tail: ArrayLike, head: ArrayLike) -> tuple[Array, Array]:
    tails, heads = (indices(end, np.int32, 0, node_count, "nodes") for end in (tail, head))
    if len(tails) != len(heads):
        raise ValueError("every arc needs a tail and a head")
    return tails, heads
