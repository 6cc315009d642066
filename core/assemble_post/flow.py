"""Depths read as a flow: what passes along each arc and through each node."""

from dataclasses import dataclass

import numpy as np

from assemble_post._kernels import topology
from assemble_post.arrays import Array
from assemble_post.graph import Graph

# Decimals such as 0.1 are not exact in binary. Whole numbers are, and get no tolerance.
RELATIVE_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Flow:
    """A walk's excess is ``on_arcs`` summed along it, less ``through_nodes`` at its inner nodes.

    On a link arc the flow is the least that the link must carry, however its junction is split.
    An excess of at most ``floor`` counts as none.
    """

    graph: Graph
    on_arcs: Array
    through_nodes: Array
    floor: float


def flow_of(graph: Graph, depth: Array) -> Flow:
    on_arcs = with_link_bounds(graph, depth)
    return Flow(graph, on_arcs, np.maximum(*node_totals(graph, on_arcs)), tolerance(graph, depth))


def tolerance(graph: Graph, depth: Array) -> float:
    known = depth[~graph.is_link]
    return 0.0 if (known == np.rint(known)).all() else RELATIVE_TOLERANCE * float(known.max())


def node_totals(graph: Graph, on_arcs: Array) -> tuple[Array, Array]:
    """Return the flow into each node, and out of it."""
    nodes = graph.node_count
    return np.bincount(graph.head, on_arcs, nodes), np.bincount(graph.tail, on_arcs, nodes)


def junctions(graph: Graph) -> Array:
    """Label each node with its junction. The nodes of an incomplete junction share a label."""
    links = graph.is_link
    return topology.components(graph.node_count, graph.tail[links], graph.head[links])


def with_link_bounds(graph: Graph, depth: Array) -> Array:
    """Give each link arc the flow that its source cannot send, or its target get, any other way."""
    if not graph.has_link_arcs:
        return depth
    on_arcs = np.where(graph.is_link, 0, depth)
    tail, head = graph.tail[graph.is_link], graph.head[graph.is_link]
    entering, leaving = node_totals(graph, on_arcs)
    source, target = entering[tail], leaving[head]
    other_targets = np.bincount(tail, target)[tail] - target
    other_sources = np.bincount(head, source)[head] - source
    on_arcs[graph.is_link] = np.maximum(source - other_targets, target - other_sources).clip(0)
    return on_arcs


def unbalanced_nodes(graph: Graph, depth: Array) -> Array:
    """Mark the nodes, dead ends aside, at whose junction ``depth`` cannot be a flow."""
    slack = tolerance(graph, depth)
    entering, leaving = node_totals(graph, np.where(graph.is_link, 0, depth))
    junction = junctions(graph)
    unbalanced = (np.abs(np.bincount(junction, entering - leaving)) > slack)[junction]
    if graph.has_link_arcs:
        # Equal totals are not enough if the links force more onto a segment than it carries.
        forced = np.maximum(*node_totals(graph, with_link_bounds(graph, depth)))
        unbalanced |= forced > np.maximum(entering, leaving) + slack
    return unbalanced & ~graph.is_dead_end
