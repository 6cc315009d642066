"""The one step between reading a graph and running a strategy on it."""

from typing import TYPE_CHECKING, cast

import numpy as np

from assemble_post.base.errors import UsageError
from assemble_post.depth.models import has_measured_depths
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths

if TYPE_CHECKING:
    from assemble_post.evidence.reads.refinement import ReadRefinement


def refined(graph: Graph, trust_graph: bool = False) -> Graph:
    """Return the graph as strategies get it: with an open end wherever a branch may be lost.

    Arcs keep their numbers. Only assembly graphs with measured depths change, and only once.
    """
    if graph._verdict is not None or graph.mirror is None or not has_measured_depths(graph):
        return graph
    if trust_graph:
        return graph._judged(graph.open_ends, {})
    # Runs on exact depths need none of these.
    from assemble_post.evidence.lost_branches import Cause, lost_branches
    from assemble_post.evidence.verdict import verdict

    is_open = np.zeros(graph.arc_count, np.bool_)
    if graph.open_ends is not None:
        is_open |= graph.open_ends
    withheld = {cause: arcs[~is_open[arcs]] for cause, arcs in lost_branches(graph).items()}
    withheld[Cause.STATED] = np.flatnonzero(is_open)
    for arcs in withheld.values():
        is_open[arcs] = True
    return graph._judged(is_open, verdict(graph, withheld))


def refined_by_reads(judged: Graph, reads: ReadPaths) -> "ReadRefinement":
    """Return the graph with repeats copied apart. ``judged`` comes from ``refined``."""
    from assemble_post.evidence.reads.refinement import ReadRefinement

    if judged.segments is not reads.walks.graph.segments:
        raise UsageError("these reads were placed on another graph.")
    # compare tries every strategy on one graph and one set of reads.
    if reads._refined is None or reads._refined[0] is not judged:
        reads._refined = judged, ReadRefinement.of(judged, reads)
    return cast("ReadRefinement", reads._refined[1])
