"""The depth of the molecule that a walk lies in, without that of the repeats which it passes."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.model._kernels import walk_totals
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks

# A segment this long is no repeat within a genome, whatever the graph's shape around it.
UNIQUE_BASES = 10_000
# Coverage falls by up to this factor from the origin of replication to a molecule's mean.
REPEAT_DEPTH_RATIO = 1.5
# A branch this much shallower than the segment before it may be an error, and proves no repeat.
ERROR_DEPTH_RATIO = 8


def molecule_depths(walks: Walks) -> Array:
    """Return each walk's mean depth over its segments that seem to have one copy."""
    graph = walks.graph
    assert graph.depth is not None
    # A walk that has only repeats gets their depth, so their weight is small but not 0.
    weights = graph.net_length * np.where(is_repeat_by_shape(graph), 1e-9, 1)
    columns = walks.arcs, walks.offsets, graph.depth, weights
    # A tangle can give a segment of one copy the shape of a repeat, so the plain mean is a bound.
    return np.fmin(walk_totals.trimmed_means(*columns, REPEAT_DEPTH_RATIO), walks.depths)


def is_repeat_by_shape(graph: Graph) -> Array:
    """Mark the arcs that are the only way into two others, or out of them."""
    assert graph.mirror is not None
    before = graph.sole_predecessors()
    follows = before >= 0
    if graph.depth is not None:
        follows &= ~(ERROR_DEPTH_RATIO * graph.depth < graph.depth[before])
    forks = np.bincount(before[follows], minlength=graph.arc_count) > 1
    return (forks | forks[graph.mirror]) & (graph.length < UNIQUE_BASES)
