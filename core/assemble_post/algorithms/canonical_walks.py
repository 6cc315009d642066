"""Puts walks in canonical form: circles marked, one of each strand pair, longest first."""

import numpy as np

from assemble_post.algorithms._kernels import canonical_walks as kernel
from assemble_post.algorithms.content_order import content_keys, own_keys
from assemble_post.base.arrays import Array, frozen, offsets_of, ranges, stable_order
from assemble_post.model.graph import Graph
from assemble_post.model.strand_doubling import pair_keys
from assemble_post.model.walks import GAP, Walks

_NO_MIRROR = np.empty(0, np.int32)


def canonical_arcs(graph: Graph, arcs: Array, offsets: Array, rotate: Array) -> Array:
    """Choose a strand for each walk, and a start for the closed walks marked in ``rotate``."""
    if graph.mirror is None and graph.segments.sequences is None:
        return kernel.canonical(arcs, offsets, _NO_MIRROR, rotate.view(np.uint8))
    if rotate.any():
        arcs = _cut_by_content(graph, arcs, offsets, rotate)
    return kernel.canonical(arcs, offsets, _mirror(graph), np.zeros(len(rotate), np.uint8))


def in_content_order(walks: Walks) -> Walks:
    """Sort longest first, with the strand of each and the order of equals chosen by content."""
    graph, starts = walks.graph, walks.offsets[:-1]
    if graph.mirror is None or not len(walks):
        return walks
    keys = np.append(content_keys(graph), np.uint64(0))
    places = np.arange(len(walks.arcs)) - starts.repeat(walks.sizes)
    backwards = np.append(graph.mirror, np.int32(GAP)).take(walks.arcs)
    backwards = backwards[walks.offsets[1:].repeat(walks.sizes) - 1 - places]
    one, other = (
        np.add.reduceat(keys.take(arcs) * (2 * places + 1).view(np.uint64), starts)
        for arcs in (walks.arcs, backwards)
    )
    arcs = np.where((other < one).repeat(walks.sizes), backwards, walks.arcs)
    return walks._with(arcs, walks.offsets).take(
        np.lexsort((np.minimum(one, other), -walks.lengths))
    )


def canonical_form(walks: Walks) -> Walks:
    """Keep one walk of each strand pair, and put the longest of each graph first."""
    graph, arcs = walks.graph, walks.arcs
    if graph.has_link_arcs:
        arcs = canonical_arcs(graph, arcs, walks.offsets, _in_every_rotation(walks))
    arcs = kernel.canonical(arcs, walks.offsets, _mirror(graph), walks.circular.view(np.uint8))
    walks = walks._with(arcs, walks.offsets)
    if walks.graph.overlap is None:  # an overlap with indels differs between the strands
        walks._measure()
    # Fingerprints break ties, which in a flow graph must not depend on the graphs before it.
    fingerprints = kernel.fingerprints(arcs, walks.offsets, walks.graph.is_flow_graph)
    if walks.genomes:  # genomes that share a walk each keep it
        fingerprints ^= walks.genome_rows + 1
    order = stable_order(fingerprints)
    order = order[stable_order(walks.first_arcs[order])]
    keys = pair_keys(walks.first_arcs, fingerprints)
    order = order[kernel.first_copies(arcs, walks.offsets, order, keys)]
    order = order[stable_order(walks.lengths.max(initial=0) - walks.lengths[order])]
    if walks.graph.part is not None:
        order = order[stable_order(walks.graph.part[walks.first_arcs[order]])]
    return walks.take(order)


def with_circles_marked(walks: Walks) -> Walks:
    """Mark the walks that go once round a component that is a single cycle."""
    graph = walks.graph
    closes = (graph.head[walks.last_arcs] == graph.tail[walks.first_arcs]) & ~walks.circular
    if not closes.any():
        return walks
    closed = walks.take(closes)
    ends = graph.head[closed.arcs]
    plain = (graph.in_degree[ends] == 1) & (graph.out_degree[ends] == 1) & (closed.arcs != GAP)
    starts = closed.offsets[:-1]
    laps = np.add.reduceat(closed.arcs == np.repeat(closed.first_arcs, closed.sizes), starts)
    # A cycle that is shorter than its overlap is the unit of a tandem repeat, and no molecule.
    overlaps = graph.overlaps(closed.last_arcs, closed.first_arcs)
    is_molecule = closed.lengths - overlaps >= np.maximum(overlaps, 1)
    closes[closes] = np.logical_and.reduceat(plain, starts) & (laps == 1) & is_molecule
    marked = walks._with(walks.arcs, walks.offsets)
    marked.circular = frozen(walks.circular | closes, np.bool_)
    closing = closes * graph.overlaps(walks.last_arcs, walks.first_arcs)
    marked.lengths = frozen(walks.lengths - closing, np.int64)
    return marked


def _mirror(graph: Graph) -> Array:
    return _NO_MIRROR if graph.mirror is None else graph.mirror


def _cut_by_content(graph: Graph, arcs: Array, offsets: Array, rotate: Array) -> Array:
    """Start each marked cycle at the join of least key, which is the same on both strands."""
    starts, sizes = offsets[:-1][rotate], np.diff(offsets)[rotate]
    places, cycle = ranges(starts, sizes), np.arange(len(sizes)).repeat(sizes)
    steps, start, size = places - starts[cycle], starts[cycle], sizes[cycle]
    sides = [arcs[places]]
    if graph.mirror is not None:
        sides.append(graph.mirror[arcs[start + (steps - 1) % size]])
    keys = np.sum([own_keys(graph, side) for side in sides], axis=0, dtype=np.uint64)
    cuts = steps[np.lexsort((np.min(sides, axis=0), keys, cycle))[offsets_of(sizes)[:-1]]]
    rotated = arcs.copy()
    rotated[places] = arcs[start + (steps + cuts[cycle]) % size]
    return rotated


def _in_every_rotation(walks: Walks) -> Array:
    """Mark the cycles whose rotations are all present.

    Strategies settle this by themselves, except for cycles that are closed by a link arc.
    """
    graph = walks.graph
    closed = np.flatnonzero(graph.overlaps(walks.last_arcs, walks.first_arcs) >= 0)
    present = set()
    for row in closed:
        present.add(tuple(walks[row].tolist()))
        if graph.mirror is not None:
            present.add(tuple(graph.mirror[walks[row][::-1]].tolist()))
    rotatable = np.zeros(len(walks), np.bool_)
    for row in closed:
        cycle = tuple(walks[row].tolist())
        rotatable[row] = all(cycle[i:] + cycle[:i] in present for i in range(len(cycle)))
    return rotatable
