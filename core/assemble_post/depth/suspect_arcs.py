"""Where a graph from real reads may not be the genomes' graph: errors and coverage gaps."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.depth.flow import junctions
from assemble_post.model.graph import Graph

# A segment is suspect only beside a rival this many times deeper.
RIVAL_FACTOR = 4

# Errors crowd just above the count at which the assembler cut off, and seldom reach this one.
RARE_ERROR_DEPTH = 6

# Shares of the typical depth: below the first a segment is always thin, above the second never.
THIN_SHARES = 0.04, 0.2


def doubtful_arcs(graph: Graph, typical_depth: float, rival_depth: Array) -> Array:
    """Mark likely sequencing errors, depths of 0, and links that the genomes need not use."""
    depth = np.where(graph.is_link, 0, graph.require_depth())
    near_cut_off = min(2 * depth.min(where=depth > 0, initial=np.inf), RARE_ERROR_DEPTH)
    thin = np.clip(near_cut_off, *np.multiply(THIN_SHARES, typical_depth))
    error = (depth < thin) & (RIVAL_FACTOR * depth < rival_depth)
    optional = (graph.out_degree[graph.tail] > 1) & (graph.in_degree[graph.head] > 1)
    return np.where(graph.is_link, optional, error | (depth == 0))


def tip_reserves(graph: Graph, shortfall: Array) -> tuple[Array, Array]:
    """Return the ``shortfall`` of each tip that branches off, and its sum at each node.

    A tip is often the stump of a branch lost to a coverage gap. The fit cannot see where that
    branch rejoins, so it moves the tip's flow to its rival, which would then seem to carry all.
    """
    leaves = graph.is_dead_end[graph.head] & (graph.out_degree[graph.tail] > 1)
    enters = graph.is_dead_end[graph.tail] & (graph.in_degree[graph.head] > 1)
    on_arcs = np.where(leaves | enters, shortfall.clip(0), 0)
    return on_arcs, np.bincount(np.where(leaves, graph.tail, graph.head), on_arcs, graph.node_count)


def rivals(graph: Graph, depth: Array) -> Array:
    """For each arc, the greatest depth among those that leave or enter a junction with it."""
    junction = junctions(graph)
    greatest = np.zeros(graph.arc_count)
    for end in junction[graph.tail], junction[graph.head]:
        heaviest = np.zeros(graph.node_count)
        np.maximum.at(heaviest, end, np.where(graph.is_link, 0, depth))
        np.maximum(greatest, heaviest[end], out=greatest)
    return greatest
