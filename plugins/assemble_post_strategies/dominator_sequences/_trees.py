"""The two dominator trees of arcs, and their maximal sequences. Numbers are Sena and Tomescu's."""

from typing import NamedTuple

import numpy as np

from assemble_post import Graph, dominator_tree, parallel_map, weak_components
from assemble_post_strategies._genome_ends import GenomeEnds
from assemble_post_strategies._kernels.sequences import extensions, nearest_chosen
from assemble_post_strategies._kernels.univocal import sums_along
from assemble_post_strategies._types import Array


class ArcTree(NamedTuple):
    parent: Array
    chosen_parent: Array
    """The nearest ancestor that must be covered, or -1."""
    chosen_children: Array


def maximal_sequences(graph: Graph, genome_ends: GenomeEnds, chosen: Array) -> tuple[Array, Array]:
    """Return the arcs and offsets of the maximal safe sequences that cover ``chosen`` (Theorem 6).

    Each is the *extension* of an arc: its ancestors in both dominator trees (Theorem 4).
    """
    starts, ends = _starts_and_ends(graph, genome_ends)
    ways = (graph.tail, graph.head, starts), (graph.head, graph.tail, ends)
    s_tree, t_tree = parallel_map(lambda way: _arc_tree(graph.node_count, *way, chosen), ways)
    path = univocal_paths(s_tree, t_tree, chosen)
    cores = _one_per_strand_pair(graph, common_leaves(s_tree, t_tree, chosen, path), path)

    ones = np.ones(graph.arc_count, np.int64)
    steps = sum(sums_along(tree.parent, ones)[cores].sum() for tree in (s_tree, t_tree))
    way_out = "Each repeats the segments that all walks pass. Narrow them with --cover-depth."
    graph.check_steps(len(cores) + steps, way_out)
    mirror = np.empty(0, np.int32) if graph.mirror is None else graph.mirror
    return extensions(cores, s_tree.parent, t_tree.parent, mirror)


def univocal_paths(s_tree: ArcTree, t_tree: ArcTree, chosen: Array) -> Array:
    """Label each arc with its maximal univocal path (Definition 2, among the chosen arcs).

    Neighbours on such a path are each other's only chosen child, and so share one extension.
    """
    arcs, previous = np.arange(len(chosen), dtype=np.int32), s_tree.chosen_parent
    continues = chosen & (previous >= 0) & (t_tree.chosen_parent[previous] == arcs)
    continues &= (s_tree.chosen_children[previous] == 1) & (t_tree.chosen_children == 1)
    return weak_components(len(chosen), previous[continues], arcs[continues])


def common_leaves(s_tree: ArcTree, t_tree: ArcTree, chosen: Array, path: Array) -> Array:
    """Return an arc of each univocal path that, collapsed, is a leaf in both trees (Theorem 5)."""
    is_t_leaf = np.zeros(len(chosen), np.bool_)
    is_t_leaf[path[chosen & (t_tree.chosen_children == 0)]] = True
    return np.flatnonzero(chosen & (s_tree.chosen_children == 0) & is_t_leaf[path]).astype(np.int32)


def _one_per_strand_pair(graph: Graph, cores: Array, path: Array) -> Array:
    if graph.mirror is None:
        return cores
    has_core = np.zeros(graph.arc_count, np.bool_)
    has_core[path[cores]] = True
    twin = path[graph.mirror[cores]]
    return cores[(path[cores] <= twin) | ~has_core[twin]]


def _arc_tree(node_count: int, tail: Array, head: Array, roots: Array, chosen: Array) -> ArcTree:
    tree = dominator_tree(node_count, tail, head, np.flatnonzero(roots))
    parent = tree.bridge[tail]
    chosen_parent = parent
    if not chosen.all():
        chosen_parent = nearest_chosen(parent, chosen.view(np.uint8), np.argsort(tree.rank[tail]))
    children = np.bincount(chosen_parent[chosen] + 1, minlength=len(tail) + 1)[1:]
    return ArcTree(parent, chosen_parent, children)


def _starts_and_ends(graph: Graph, genome_ends: GenomeEnds) -> tuple[Array, Array]:
    """Mark the nodes where walks may start, and where they may end.

    In a component with no source or sink, a circular genome is cut at every merge and fork, which
    gives Y-to-V contigs. A plain circle is cut once, at the same place on both strands.
    """
    merges, forks = graph.in_degree > 1, graph.out_degree > 1
    branches = np.bincount(genome_ends.component, merges) > 0
    on_circle = np.flatnonzero(genome_ends.closed & ~branches[genome_ends.component])
    if graph.mirror is not None:
        on_circle = on_circle[np.argsort(np.minimum(on_circle, genome_ends.mirror[on_circle]))]
    cut = np.zeros(graph.node_count, np.bool_)
    cut[on_circle[np.unique(genome_ends.component[on_circle], return_index=True)[1]]] = True
    return (
        genome_ends.may_start | cut | (genome_ends.closed & merges),
        genome_ends.may_end | cut | (genome_ends.closed & forks),
    )
