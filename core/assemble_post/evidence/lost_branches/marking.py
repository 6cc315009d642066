"""Gives a graph its open ends, wherever it may have lost a branch."""

from typing import TYPE_CHECKING

import numpy as np

from assemble_post.depth.models import has_measured_depths
from assemble_post.model.graph import Graph

if TYPE_CHECKING:
    from assemble_post.evidence.lost_branches.risk import ReadSigns


def refined(graph: Graph, trust_graph: bool = False, signs: "ReadSigns | None" = None) -> Graph:
    """Return the graph as strategies get it: with an open end wherever a branch may be lost.

    Arcs keep their numbers. Only assembly graphs with measured depths change, and only once.
    """
    if graph._verdict is not None or graph.mirror is None or not has_measured_depths(graph):
        return graph
    if trust_graph:
        return graph._judged(graph.open_ends, {}, trusted=True)
    # Runs on exact depths need none of these.
    from assemble_post.evidence.lost_branches.risk import Cause, lost_branches
    from assemble_post.evidence.lost_branches.verdict import verdict

    is_open = np.zeros(graph.arc_count, np.bool_)
    if graph.open_ends is not None:
        is_open |= graph.open_ends
    withheld = {cause: arcs[~is_open[arcs]] for cause, arcs in lost_branches(graph, signs).items()}
    withheld[Cause.STATED] = np.flatnonzero(is_open)
    for arcs in withheld.values():
        is_open[arcs] = True
    return graph._judged(is_open, verdict(graph, withheld))
