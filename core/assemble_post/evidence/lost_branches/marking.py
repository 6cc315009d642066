"""Gives a graph an open end wherever it may have lost a branch."""

from typing import TYPE_CHECKING

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.depth.models import has_measured_depths
from assemble_post.evidence.findings import Findings
from assemble_post.model.graph import Graph

if TYPE_CHECKING:
    from assemble_post.evidence.lost_branches.risk import ReadSigns


def mark_lost_branches(
    graph: Graph,
    trust_graph: bool,
    signs: "ReadSigns | None" = None,
    *,
    has_long_reads: bool = False,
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
    stated, withheld = np.flatnonzero(is_open), {}
    # Short reads have resolved the hairpins that they cross, so those that are left are in doubt.
    folds = {Cause.FOLD: _hairpins(graph)} if signs else {}
    for cause, arcs in (folds | doubtful_joins(graph, signs)).items():
        withheld[cause] = arcs[~is_open[arcs]]
        is_open[arcs] = True
    withheld[Cause.STATED] = stated
    is_major = signs.is_major if signs else None
    return graph.with_open_ends(is_open), verdict(graph, withheld, is_major, has_long_reads)


def _hairpins(graph: Graph) -> Array:
    """Return the arcs that link to their own mirror, as half of a palindrome does.

    Reads often fail at a palindrome, so one of its flanks may be lost. Depths cannot show that,
    since any flow balances at a hairpin. A contig would then return by the flank that led in.
    """
    assert graph.mirror is not None
    arcs = np.flatnonzero(~graph.is_link)
    return arcs[graph.overlaps(arcs, graph.mirror[arcs]) >= 0]
