"""Unitigs: the chains of segments that no branch interrupts."""

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.model._kernels import topology
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks


def unitigs(graph: Graph, *, through_turns: bool = False) -> Walks:
    """Return the maximal unbranched walks, one of each strand pair.

    A unitig stops at a hairpin or a palindrome, where it would turn back over its own segments,
    unless ``through_turns`` is set.
    """
    successor = unbranched_successors(graph)
    if graph.mirror is not None and not through_turns:
        palindrome = graph.mirror == np.arange(graph.arc_count, dtype=np.int32)
        successor[(successor == graph.mirror) | palindrome | palindrome[successor]] = -1
    return Walks(graph, *chains(graph, successor))


def unbranched_successors(graph: Graph) -> Array:
    """Return each arc's successor if their junction has one arc in and one out, or else -1."""
    successor = graph.sole_successors()
    if graph.has_link_arcs:
        arcs = np.arange(graph.arc_count, dtype=np.int32)
        return np.where(graph.sole_predecessors().take(successor) == arcs, successor, -1)
    return np.where((graph.in_degree == 1).take(graph.head), successor, -1)


def chains(graph: Graph, successor: Array) -> tuple[Array, Array]:
    """Return the arcs and offsets of the paths and cycles of a one-to-one map, on one strand."""
    arcs, offsets = topology.chains(successor)
    if graph.mirror is None:
        return arcs, offsets
    starts, sizes = offsets[:-1], np.diff(offsets)
    keep = np.minimum.reduceat(arcs, starts) <= np.minimum.reduceat(graph.mirror[arcs], starts)
    return arcs[np.repeat(keep, sizes)], offsets_of(sizes[keep])
