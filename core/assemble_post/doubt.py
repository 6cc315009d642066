"""Where a graph from real reads may not be the genomes' graph: errors and coverage gaps."""

import numpy as np

from assemble_post.arrays import Array
from assemble_post.flow import junctions
from assemble_post.graph import Graph

# A segment is suspect only beside a rival this many times deeper.
RIVAL_FACTOR = 4
THIN_SHARE = 0.08

# This many segments at the lowest depth mean that the assembler cut off counts there. Errors
# crowd just above such a cut-off.
CROWD = 10


def doubtful_arcs(graph: Graph, typical_depth: float) -> Array:
    """Mark likely sequencing errors, depths of 0, and links that the genomes need not use."""
    depth = np.where(graph.is_link, 0, graph.require_depth())
    measured = depth[graph.is_forward & (depth > 0)]
    lowest = measured.min(initial=np.inf)
    thin = THIN_SHARE * typical_depth
    if (measured < 1.2 * lowest).sum() >= CROWD:
        thin = max(thin, 2 * lowest)

    junction = junctions(graph)
    rival = np.maximum(*(_heaviest(junction[end], depth) for end in (graph.tail, graph.head)))
    error = (RIVAL_FACTOR * depth < rival) & (_is_tip(graph) | (depth < thin))
    optional = (graph.out_degree[graph.tail] > 1) & (graph.in_degree[graph.head] > 1)
    return np.where(graph.is_link, optional, error | (depth == 0))


def tip_reserves(graph: Graph, shortfall: Array) -> Array:
    """Charge each node with the ``shortfall`` of the tips that branch off there.

    A tip is often the stump of a branch lost to a coverage gap. The fit cannot see where that
    branch rejoins, so it moves the tip's flow to its rival, which would then seem to carry all.
    """
    missed = np.where(_is_tip(graph), shortfall.clip(0), 0)
    reserves = np.zeros(graph.node_count)
    for end, degree in ((graph.tail, graph.out_degree), (graph.head, graph.in_degree)):
        reserves += np.bincount(end, missed * (degree[end] > 1), graph.node_count)
    return reserves


def _is_tip(graph: Graph) -> Array:
    dead_end = graph.is_dead_end
    return dead_end[graph.tail] | dead_end[graph.head]


def _heaviest(group: Array, depth: Array) -> Array:
    """For each arc, the greatest depth among the arcs of its group."""
    heaviest = np.zeros(group.max() + 1)
    np.maximum.at(heaviest, group, depth)
    return heaviest[group]
