"""Tells when depths that balance are measured all the same, as in a graph of very few junctions."""

from collections import Counter

import numpy as np

from assemble_post.depth.flow import junction_pairs
from assemble_post.evidence.long_reads.anchors import ROUNDING, Anchors
from assemble_post.evidence.long_reads.crossings import find_crossings
from assemble_post.evidence.parameters import CHANCE_BALANCE, CROSSINGS
from assemble_post.model.read_paths import ReadPaths


def balance_is_chance(long_reads: ReadPaths) -> bool:
    """Tell whether reads agree on a crossing that the depths rule out, but only just."""
    graph = long_reads.walks.graph
    assert graph.mirror is not None
    is_fork = (graph.in_degree > 1) | (graph.out_degree > 1)
    if len(np.unique(junction_pairs(graph)[0][is_fork])) > CHANCE_BALANCE.max_junctions:
        return False
    anchors = Anchors.of(graph._as_measured())
    for arcs, reads in find_crossings(long_reads, anchors):
        low, high = sorted(anchors.depth[[arcs[0], arcs[-1]]])
        passes = Counter(min(arc, graph.mirror[arc]) for arc in arcs[1:-1])
        ratios = [
            (high, low),
            *((count * low, anchors.depth[arc]) for arc, count in passes.items()),
        ]
        is_ruled_out = any(needed > given * (1 + ROUNDING) for needed, given in ratios)
        is_near = all(needed <= given * CHANCE_BALANCE.max_ratio for needed, given in ratios)
        if is_ruled_out and is_near and reads >= CROSSINGS.reads_over_depth:
            return True
    return False
