"""Anchors: the arcs that seem to lie in just one place of one genome."""

from typing import NamedTuple

import numpy as np

from assemble_post.algorithms.connectivity import weak_components
from assemble_post.base.arrays import Array
from assemble_post.depth.models import has_measured_depths
from assemble_post.depth.suspect_arcs import deepest_sibling_depth
from assemble_post.model.graph import Graph

# From this many bases, a measured depth tells one copy from two.
LONG = 500

# A segment this long is no repeat, so a fork at its end may be an artefact.
VERY_LONG = 10_000

# A branch that is so many times thinner than its sibling may be a sequencing error.
ERROR_THINNESS = 8

# Measured, a component's thinnest genome has the depth that this share of its anchors' bases lack.
THINNEST_SHARE = 0.05
ROOM_FOR_TWO = 1.75


class Anchors(NamedTuple):
    """Arrays have one entry per arc."""

    is_anchor: Array
    is_long: Array
    """Marks the anchors whose length lets their depth be trusted."""
    may_hold_two: Array
    """Neither its depth nor its shape rules out a second genome, so only the reads can."""
    depth: Array
    """0 where it is unknown."""
    thinnest: Array
    """The depth of the thinnest genome in the arc's component."""
    are_exact: bool

    @classmethod
    def of(cls, graph: Graph) -> "Anchors":
        assert graph.mirror is not None
        depth = np.zeros(graph.arc_count) if graph.depth is None else np.nan_to_num(graph.depth)
        are_exact = graph.depth is not None and not has_measured_depths(graph)
        needed = ~graph.is_link
        if not are_exact:
            needed &= ERROR_THINNESS * depth >= deepest_sibling_depth(graph, depth)
        # Two arcs that can only be entered from this one prove that it is passed twice.
        before = graph.sole_predecessors()
        forks = np.bincount(before[needed & (before >= 0)], minlength=graph.arc_count) > 1
        forks |= forks[graph.mirror]

        is_anchor = ~graph.is_link & (graph.mirror != np.arange(graph.arc_count))
        is_anchor &= ~forks | ((graph.length >= VERY_LONG) & (not are_exact))
        is_long = is_anchor & (graph.net_length >= LONG)
        component = weak_components(graph.node_count, graph.tail, graph.head)[graph.tail]
        bases = graph.net_length * (is_anchor & (depth > 0))
        thinnest = thinnest_depths(component, depth, bases, THINNEST_SHARE * (not are_exact))
        may_hold_two = forks | (depth >= ROOM_FOR_TWO * thinnest) | (depth == 0)
        if not are_exact:
            may_hold_two |= ~is_long
        return cls(is_anchor, is_long, may_hold_two, depth, thinnest, are_exact)


def thinnest_depths(component: Array, depth: Array, bases: Array, share: float) -> Array:
    """Give each row the depth that this share of the ``bases`` in its component lack."""
    rows = np.flatnonzero(bases)
    rows = rows[np.lexsort((depth[rows], component[rows]))]
    totals = np.bincount(component, bases)
    wanted = np.cumsum(totals) - (1 - share) * totals
    place = np.searchsorted(np.cumsum(bases[rows]), wanted, "right")
    return np.where(totals > 0, np.append(depth[rows], 0)[place], 0)[component]
