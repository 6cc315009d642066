"""Finds the short, shallow segments that chimeric reads put between two long ones."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.depth.flow import junctions
from assemble_post.evidence.parameters import LOST_BRANCHES
from assemble_post.model.graph import Graph
from assemble_post.model.strand_doubling import pair_keys


def chimeric_bridges(graph: Graph, depth: Array) -> Array:
    """Mark the short, shallow arcs that lead from one long arc to another, and are in no bubble.

    Errors that turn one haplotype into the other make such arcs too.
    """
    before, after = graph.sole_predecessors(), graph.sole_successors()
    arcs, length = np.flatnonzero((before >= 0) & (after >= 0)), graph.length
    for neighbour in before, after:
        arcs = arcs[LOST_BRANCHES.bridge_length_ratio * length[arcs] < length[neighbour[arcs]]]
        arcs = arcs[LOST_BRANCHES.bridge_depth_ratio * depth[arcs] < depth[neighbour[arcs]]]
    arcs = arcs[graph.out_degree[graph.head[before[arcs]]] > 1]
    is_bridge = np.zeros(graph.arc_count, np.bool_)
    is_bridge[arcs[graph.in_degree[graph.tail[after[arcs]]] > 1]] = True
    return is_bridge & ~_in_bubble(graph, is_bridge)


def _in_bubble(graph: Graph, arcs: Array) -> Array:
    """Mark those of the marked ``arcs`` that share both their junctions with another segment."""
    junction = junctions(graph)
    tails, heads = junction[graph.tail], junction[graph.head]
    beside = np.flatnonzero(np.isin(tails, tails[arcs]) & ~graph.is_link)
    keys = pair_keys(tails[beside], heads[beside])
    _, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
    marks = np.zeros(graph.arc_count, np.bool_)
    marks[beside] = counts[group] > 1
    return marks & arcs
