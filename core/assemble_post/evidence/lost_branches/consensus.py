"""Recognises a graph in which the assembler has merged strains."""

import numpy as np

from assemble_post.depth.flow import junctions
from assemble_post.evidence.parameters import GRAPH_WARNINGS
from assemble_post.model.graph import Graph


def is_consensus(graph: Graph) -> bool:
    """Tell whether long segments fork at both ends, and seldom into branches of equal length."""
    # Overlap graphs are made to keep haplotypes apart, and without bases nothing can be mixed.
    if graph.overlap is None or not graph.has_sequence:
        return False
    lengths = np.where(graph.is_link, 0, graph.net_length)
    forks = graph.out_degree[graph.head] > 1
    is_shared = forks & forks[graph.mirror] & (lengths >= GRAPH_WARNINGS.shared_bases)
    if (
        is_shared.sum() < 2 * GRAPH_WARNINGS.min_shared_segments
        or lengths[is_shared].sum() < GRAPH_WARNINGS.min_shared_share * lengths.sum()
    ):
        return False
    junction = junctions(graph)
    ends = junction[graph.head[is_shared]]
    arcs = np.flatnonzero(np.isin(junction[graph.tail], ends) & ~graph.is_link)
    shapes = np.stack((junction[graph.tail[arcs]], junction[graph.head[arcs]], lengths[arcs]), 1)
    distinct, counts = np.unique(shapes, axis=0, return_counts=True)
    at_small_variant = np.isin(ends, distinct[counts > 1, 0])
    return bool(at_small_variant.mean() < GRAPH_WARNINGS.max_small_variant_share)
