"""Signs, common to all assemblers, that cleaning has cut a true link."""

import numpy as np

from assemble_post import Graph
from assemble_post_adapters._types import Array

# Between the 1 of a whole continuation and the 0.5 of a two-copy repeat that lost one exit.
LEAST_DEPTH_RATIO = 0.7


def thin_ahead(graph: Graph) -> Array:
    """Mark the arcs whose only way on is too thin for all the arcs that must take it.

    Summing them finds a repeat that lost its exit and was merged with the sequence after it.
    """
    if graph.depth is None:
        return np.zeros(graph.arc_count, np.bool_)
    successor = graph.sole_successors()
    is_forced = successor >= 0
    load = np.bincount(successor[is_forced], graph.depth[is_forced], graph.arc_count)
    return is_forced & (graph.depth < LEAST_DEPTH_RATIO * load)[successor]
