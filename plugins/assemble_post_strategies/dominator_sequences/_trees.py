"""The two dominator trees of arcs, and the maximal sequences that they hold."""

from typing import NamedTuple

import numpy as np

from assemble_post import Graph, dominator_tree, parallel_map, weak_components
from assemble_post_strategies._genome_ends import Regions
from assemble_post_strategies._kernels.sequences import extensions, nearest_chosen
from assemble_post_strategies._kernels.univocal import sums_along
from assemble_post_strategies._types import Array

# The result can be quadratic in the graph. This many steps take tens of gigabytes.


class ArcTree(NamedTuple):
    parent: Array
    chosen_parent: Array
    """The nearest ancestor that must be covered, or -1."""
    chosen_children: Array


def maximal_sequences(graph: Graph, regions: Regions, chosen: Array) -> tuple[Array, Array]:
    """Return the arcs and offsets of the maximal safe sequences when ``chosen`` must be covered.

    An arc's sequence is its ancestors in both trees. Arcs that are each other's only chosen child
    share one sequence, which is maximal if such a run ends in a leaf at both ends.
    """
    starts, ends = _starts_and_ends(graph, regions)
    ways = (graph.tail, graph.head, starts), (graph.head, graph.tail, ends)
    before, after = parallel_map(lambda way: _arc_tree(graph.node_count, *way, chosen), ways)

    arcs = np.arange(graph.arc_count, dtype=np.int32)
    previous = before.chosen_parent
    continues = chosen & (previous >= 0) & (after.chosen_parent[previous] == arcs)
    continues &= (before.chosen_children[previous] == 1) & (after.chosen_children == 1)
    run = weak_components(graph.arc_count, previous[continues], arcs[continues])
    starts_at_leaf = np.zeros(graph.arc_count, np.bool_)
    starts_at_leaf[run[chosen & (after.chosen_children == 0)]] = True
    cores = arcs[chosen & (before.chosen_children == 0) & starts_at_leaf[run]]

    mirror = np.empty(0, np.int32)
    if graph.mirror is not None:
        mirror = graph.mirror
        is_core_run = np.zeros(graph.arc_count, np.bool_)
        is_core_run[run[cores]] = True
        twin = run[mirror[cores]]
        cores = cores[(run[cores] <= twin) | ~is_core_run[twin]]
    ones = np.ones(graph.arc_count, np.int64)
    steps = len(cores) + sum(sums_along(tree.parent, ones)[cores].sum() for tree in (before, after))
    way_out = "Each repeats the segments that all walks pass. Narrow them with --cover-depth."
    graph.check_steps(steps, way_out)
    return extensions(cores, before.parent, after.parent, mirror)


def _arc_tree(node_count: int, tail: Array, head: Array, roots: Array, chosen: Array) -> ArcTree:
    tree = dominator_tree(node_count, tail, head, np.flatnonzero(roots))
    parent = tree.bridge[tail]
    chosen_parent = parent
    if not chosen.all():
        chosen_parent = nearest_chosen(parent, chosen.view(np.uint8), np.argsort(tree.rank[tail]))
    children = np.bincount(chosen_parent[chosen] + 1, minlength=len(tail) + 1)[1:]
    return ArcTree(parent, chosen_parent, children)


def _starts_and_ends(graph: Graph, regions: Regions) -> tuple[Array, Array]:
    """Mark the nodes where walks may start, and where they may end.

    In a component with no source or sink, a circular genome is cut at every merge and fork, which
    gives Y-to-V contigs. A plain circle is cut once, at the same place on both strands.
    """
    merges, forks = graph.in_degree > 1, graph.out_degree > 1
    branches = np.bincount(regions.component, merges) > 0
    on_circle = np.flatnonzero(regions.closed & ~branches[regions.component])
    if graph.mirror is not None:
        on_circle = on_circle[np.argsort(np.minimum(on_circle, regions.mirror[on_circle]))]
    cut = np.zeros(graph.node_count, np.bool_)
    cut[on_circle[np.unique(regions.component[on_circle], return_index=True)[1]]] = True
    return (
        regions.starts | cut | (regions.closed & merges),
        regions.ends | cut | (regions.closed & forks),
    )
