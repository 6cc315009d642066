"""The published rule on depths that do not balance. It is here for comparison, and is not safe."""

import numpy as np

from assemble_post.algorithms.unitigs import unbranched_successors
from assemble_post.base.arrays import offsets_of, stable_order
from assemble_post.base.errors import InputError
from assemble_post.depth._kernels import unbalanced_search
from assemble_post.depth.flow import Flow
from assemble_post.model._kernels import topology
from assemble_post.model.walks import Walks

# Without balance the number of walks can be exponential, so the search has a budget of steps.
STEPS_PER_ARC = 200
MIN_BUDGET_STEPS = 10_000_000


def unbalanced_walks(flow: Flow, floor: float) -> Walks:
    """Find the maximal walks whose first arc, on either strand, outweighs the arcs that leave."""
    graph = flow.graph
    successor = unbranched_successors(graph)
    # Starting after a heavier arc of the same unitig would find only parts of that arc's walks.
    arcs, offsets = topology.chains(successor)
    starts = unbalanced_search.record_arcs(arcs, offsets, flow.on_arcs)
    exits = stable_order(graph.tail).astype(np.int32), offsets_of(graph.out_degree)
    budget = max(STEPS_PER_ARC * graph.arc_count, MIN_BUDGET_STEPS)
    found = unbalanced_search.search(
        starts, successor, graph.head, *exits, flow.on_arcs, flow.through_nodes, floor, budget
    )
    if found is None:
        cause = "the raw model gives too many walks on depths as unbalanced as these."
        raise InputError(cause, "Use --depth-model auto.", graph.segments.file)
    arcs, offsets, excess = found
    numbers = {"excess": excess, "support": np.full(len(excess), np.nan)}
    return Walks(graph, arcs, offsets, numbers=numbers, notes=flow.notes).maximal()
