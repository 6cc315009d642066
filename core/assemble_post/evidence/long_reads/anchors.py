"""Anchors: the arcs that seem to lie in just one place of one genome."""

from typing import NamedTuple

import numpy as np

from assemble_post.algorithms.connectivity import weak_components
from assemble_post.base.arrays import Array
from assemble_post.depth.models import has_exact_depths
from assemble_post.depth.suspect_arcs import deepest_sibling_depth
from assemble_post.evidence.abundance import has_room_for_two, may_be_error, rarest_depths
from assemble_post.evidence.parameters import CROSSINGS
from assemble_post.model.graph import Graph

ROUNDING = 1e-9


class Anchors(NamedTuple):
    """Arrays have one entry per arc."""

    is_anchor: Array
    is_long: Array
    """Marks the anchors whose length lets their depth be trusted."""
    may_hold_two: Array
    """Marks the arcs where neither depth nor shape rules out a second genome, so only reads can."""
    depth: Array
    """0 where it is unknown."""
    rarest: Array
    """The depth of the rarest genome in the arc's component."""
    are_exact: bool

    @classmethod
    def of(cls, graph: Graph) -> "Anchors":
        assert graph.mirror is not None
        depth = np.zeros(graph.arc_count) if graph.depth is None else np.nan_to_num(graph.depth)
        are_exact = has_exact_depths(graph)
        needed = ~graph.is_link
        if not are_exact:
            needed &= ~may_be_error(depth, deepest_sibling_depth(graph, depth))
        # An arc is passed twice if it is the only way into two arcs that genomes must pass.
        before = graph.sole_predecessors()
        forks = np.bincount(before[needed & (before >= 0)], minlength=graph.arc_count) > 1
        forks |= forks[graph.mirror]

        is_anchor = ~graph.is_link & (graph.mirror != np.arange(graph.arc_count))
        is_anchor &= ~forks | ((graph.length >= CROSSINGS.unique_bases) & (not are_exact))
        is_long = is_anchor & (graph.net_length >= CROSSINGS.long_anchor_bases)
        component = weak_components(graph.node_count, graph.tail, graph.head)[graph.tail]
        bases = graph.net_length * (is_anchor & (depth > 0))
        rarest = rarest_depths(component, depth, bases, are_exact)
        if are_exact:  # a genome without a segment of its own may be rarer than any anchor
            may_hold_two = forks | (depth > rarest * (1 + ROUNDING)) | (depth == 0)
        else:
            may_hold_two = forks | has_room_for_two(depth, rarest) | (depth == 0) | ~is_long
        return cls(is_anchor, is_long, may_hold_two, depth, rarest, are_exact)
