"""Arcs of a graph from real reads that may be in no genome: sequencing errors, and tips."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.depth.flow import junctions
from assemble_post.model.graph import Graph

# Minimum ratio of a sibling's depth to a segment's, for the segment to be a likely error.
SIBLING_FACTOR = 4

# Errors have depths just above the assembler's abundance cut-off, and seldom reach this depth.
RARE_ERROR_DEPTH = 6

# Lower and upper bound on the threshold for low coverage, as shares of the typical depth.
THIN_SHARES = 0.04, 0.2


def suspect_arcs(graph: Graph, typical_depth: float, sibling_depth: Array) -> Array:
    """Mark likely sequencing errors, depths of 0, and links that the genomes need not use."""
    depth = np.where(graph.is_link, 0, graph.require_depth())
    near_cut_off = min(2 * depth.min(where=depth > 0, initial=np.inf), RARE_ERROR_DEPTH)
    low_depth = np.clip(near_cut_off, *np.multiply(THIN_SHARES, typical_depth))
    error = (depth < low_depth) & (SIBLING_FACTOR * depth < sibling_depth)
    optional = (graph.out_degree[graph.tail] > 1) & (graph.in_degree[graph.head] > 1)
    return np.where(graph.is_link, optional, error | (depth == 0))


def flow_withheld_for_tips(graph: Graph, unfitted_depth: Array) -> tuple[Array, Array]:
    """Return how much more flow each tip may carry than the fit gave it, and the sum at each node.

    A tip is a dead-end branch, often the remnant of a branch with a coverage gap. The fit cannot
    see where that branch rejoins, so it moves the tip's flow to a sibling. A walk through the
    sibling must not count on that flow.
    """
    leaves = graph.is_dead_end[graph.head] & (graph.out_degree[graph.tail] > 1)
    enters = graph.is_dead_end[graph.tail] & (graph.in_degree[graph.head] > 1)
    on_arcs = np.where(leaves | enters, unfitted_depth.clip(0), 0)
    return on_arcs, np.bincount(np.where(leaves, graph.tail, graph.head), on_arcs, graph.node_count)


def deepest_sibling_depth(graph: Graph, depth: Array) -> Array:
    """Return the greatest depth among the arcs that leave or enter a junction with each arc."""
    junction = junctions(graph)
    greatest = np.zeros(graph.arc_count)
    for end in junction[graph.tail], junction[graph.head]:
        heaviest = np.zeros(graph.node_count)
        np.maximum.at(heaviest, end, np.where(graph.is_link, 0, depth))
        np.maximum(greatest, heaviest[end], out=greatest)
    return greatest
