"""Gives a graph an open end wherever it may have lost a branch."""

from typing import TYPE_CHECKING

import numpy as np

from assemble_post.depth.models import has_measured_depths
from assemble_post.evidence.findings import Findings
from assemble_post.model.graph import Graph

if TYPE_CHECKING:
    from assemble_post.evidence.lost_branches.risk import ReadSigns


def mark_lost_branches(
    graph: Graph, trust_graph: bool, signs: "ReadSigns | None" = None
) -> tuple[Graph, Findings]:
    """Arcs keep their numbers. Only an assembly graph with measured depths changes."""
    if trust_graph or graph.mirror is None or not has_measured_depths(graph):
        return graph, Findings()
    # Runs on exact depths need none of these, and start faster without them.
    from assemble_post.evidence.lost_branches.risk import Cause, doubtful_joins
    from assemble_post.evidence.lost_branches.verdict import verdict

    is_open = np.zeros(graph.arc_count, np.bool_)
    if graph.open_ends is not None:
        is_open |= graph.open_ends
    withheld = {cause: arcs[~is_open[arcs]] for cause, arcs in doubtful_joins(graph, signs).items()}
    withheld[Cause.STATED] = np.flatnonzero(is_open)
    for arcs in withheld.values():
        is_open[arcs] = True
    return graph.with_open_ends(is_open), verdict(
        graph, withheld, signs.is_major if signs else None
    )
