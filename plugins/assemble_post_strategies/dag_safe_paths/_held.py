"""Paths that enough reads span, called *held* paths. They are safe whatever their excess flow."""

import numpy as np

from assemble_post import Graph, Walks
from assemble_post_strategies._types import Array

# One read may be a chimera or a misalignment.
MIN_SPANNING_READS = 2


def with_held_paths(by_flow: Walks, min_share: float, min_weight: float) -> Walks:
    """For short reads, add the paths that enough reads span. For long reads, report only those.

    With long reads, any path of positive excess flow is spanned too, but perhaps by so few reads
    that errors explain them.
    """
    graph = by_flow.graph
    is_long = ~np.isnan(graph.require_exons().depths)
    is_long = is_long[graph.tail] | is_long[graph.head]
    held = _held_paths(graph, min_share, min_weight)
    arcs = np.flatnonzero(is_long & (graph.require_depth() >= min_weight))
    alone = Walks(
        graph, arcs, np.arange(len(arcs) + 1), numbers={"excess": graph.require_depth()[arcs]}
    )
    whole = Walks.concatenate([held.take(is_long[held.first_arcs]), alone])
    whole.numbers["support"] = np.full(len(whole), np.inf)
    parts = by_flow.take(~is_long[by_flow.first_arcs]), whole
    return Walks.concatenate([*parts, _extended(held.take(~is_long[held.first_arcs]))]).maximal()


def _held_paths(graph: Graph, min_share: float, min_weight: float) -> Walks:
    """Return the longest held path from each step of each read's path, without duplicates."""
    paths = graph.counted_paths
    assert paths is not None
    sizes, weights = np.diff(paths.offsets), graph.require_depth()
    reads, stops = np.repeat(paths.reads, sizes), np.repeat(paths.offsets[1:], sizes)
    junction_weights = np.where(_is_intron(graph), weights, np.inf)

    # Each round makes the paths from ``starts`` one arc longer. Identical paths share a group.
    starts, group, size = np.arange(len(paths.arcs)), np.zeros(len(paths.arcs), np.int64), 0
    weakest_junction, weakest_arc = np.full((2, len(starts)), np.inf)
    best_size, best_group, best_reads = np.zeros((3, len(starts)), np.int64)
    while len(starts):
        arcs, size = paths.arcs[starts + size], size + 1
        _, group = np.unique(group * graph.arc_count + arcs, return_inverse=True)
        spanning_reads = np.bincount(group, reads[starts])[group]
        weakest_junction = np.minimum(weakest_junction, junction_weights[arcs])
        weakest_arc = np.minimum(weakest_arc, weights[arcs])
        weakest = np.where(np.isinf(weakest_junction), weakest_arc, weakest_junction)
        needed = np.maximum(np.minimum(MIN_SPANNING_READS, weakest), min_share * weakest)
        is_held = spanning_reads >= np.maximum(needed, min_weight)
        held = starts[is_held]
        best_size[held], best_group[held], best_reads[held] = (
            size,
            group[is_held],
            spanning_reads[is_held],
        )
        goes_on = starts + size < stops[starts]
        starts, group = starts[goes_on], group[goes_on]
        weakest_junction, weakest_arc = weakest_junction[goes_on], weakest_arc[goes_on]

    starts = np.flatnonzero(best_size > 1)
    # Drop a path that lies inside the one that starts a step earlier in the same read.
    starts = starts[
        (best_size[starts - 1] <= best_size[starts]) | (stops[starts - 1] != stops[starts])
    ]
    starts = starts[np.unique(best_size[starts] << 32 | best_group[starts], return_index=True)[1]]
    sizes = best_size[starts]
    offsets = np.append(0, np.cumsum(sizes))
    places = np.repeat(starts - offsets[:-1], sizes) + np.arange(offsets[-1])
    return Walks(graph, paths.arcs[places], offsets, numbers={"excess": best_reads[starts]})


def _is_intron(graph: Graph) -> Array:
    starts, stops = graph.require_exons().starts, graph.require_exons().stops
    tail, head, has_bases = graph.tail, graph.head, stops > starts
    touch = (stops[tail] == starts[head]) | (stops[head] == starts[tail])
    return has_bases[tail] & has_bases[head] & ~touch


def _extended(paths: Walks) -> Walks:
    """Extend each path at both ends, as long as there is only one arc to take."""
    graph, rows = paths.graph, np.arange(len(paths))
    owners, arcs = [np.repeat(rows, paths.sizes)], [paths.arcs]
    for ends, sole, is_after in (
        (paths.first_arcs, graph.sole_predecessors(), False),
        (paths.last_arcs, graph.sole_successors(), True),
    ):
        going, last = rows, ends
        while len(going := going[sole[last] >= 0]):
            last = sole[last][sole[last] >= 0]
            owners.insert(len(owners) * is_after, going)
            arcs.insert(len(arcs) * is_after, last)
    owner = np.concatenate(owners)
    offsets = np.append(0, np.cumsum(np.bincount(owner, minlength=len(paths))))
    steps = np.concatenate(arcs)[np.argsort(owner, kind="stable")]
    return Walks(graph, steps, offsets, numbers=paths.numbers)
