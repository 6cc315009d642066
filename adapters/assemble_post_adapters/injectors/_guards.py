"""Signs, common to all assemblers, that cleaning has cut a true link."""

import numpy as np

from assemble_post import Graph
from assemble_post_adapters._types import Array

# Between the 1 of a whole continuation and the 0.5 of a two-copy repeat that lost one exit.
LEAST_DEPTH_RATIO = 0.7


def thin_ahead(graph: Graph) -> Array:
    """Mark the arcs whose only way on is too thin to carry all their copies."""
    successor = graph.sole_successors()
    if graph.depth is None:
        return np.zeros(graph.arc_count, np.bool_)
    return (successor >= 0) & (graph.depth[successor] < LEAST_DEPTH_RATIO * graph.depth)
