"""Tells a graph in which the assembler has merged strains."""

import numpy as np

from assemble_post.depth.flow import junctions
from assemble_post.model.graph import Graph

# Strains share stretches that are longer than nearly all repeats, and many of them.
SHARED_LENGTH = 5000
LEAST_SHARED_SEGMENTS = 10
LEAST_SHARED_BASES = 0.05

# If small variants were kept, they would be most of what parts the strains.
MOST_SMALL_VARIANTS = 0.15


def is_consensus(graph: Graph) -> bool:
    """Tell whether long segments fork at both ends, and seldom into branches of equal length."""
    # Overlap graphs are made to keep haplotypes apart, and without bases nothing can be mixed.
    if graph.overlap is None or not graph.has_sequence:
        return False
    lengths = np.where(graph.is_link, 0, graph.net_length)
    forks = graph.out_degree[graph.head] > 1
    is_shared = forks & forks[graph.mirror] & (lengths >= SHARED_LENGTH)
    if (
        is_shared.sum() < 2 * LEAST_SHARED_SEGMENTS
        or lengths[is_shared].sum() < LEAST_SHARED_BASES * lengths.sum()
    ):
        return False
    junction = junctions(graph)
    ends = junction[graph.head[is_shared]]
    arcs = np.flatnonzero(np.isin(junction[graph.tail], ends) & ~graph.is_link)
    shapes = np.stack((junction[graph.tail[arcs]], junction[graph.head[arcs]], lengths[arcs]), 1)
    distinct, counts = np.unique(shapes, axis=0, return_counts=True)
    return bool(np.isin(ends, distinct[counts > 1, 0]).mean() < MOST_SMALL_VARIANTS)
