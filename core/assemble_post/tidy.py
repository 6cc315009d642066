"""The one form in which walks reach users, whichever strategy found them."""

import numpy as np

from assemble_post._kernels import compare
from assemble_post.arrays import Array
from assemble_post.graph import Graph
from assemble_post.walks import GAP, Walks


def canonical_arcs(graph: Graph, arcs: Array, offsets: Array, rotate: Array) -> Array:
    """Choose a strand for each walk, and a start for the closed walks marked in ``rotate``."""
    mirror = np.empty(0, np.int32) if graph.mirror is None else graph.mirror
    return compare.canonical(arcs, offsets, mirror, rotate.view(np.uint8))


def tidy(walks: Walks) -> Walks:
    """Mark circles, keep one walk of each strand pair, and put the longest first."""
    graph = walks.graph
    circular = walks.circular | _is_whole_circle(walks)
    arcs = canonical_arcs(graph, walks.arcs, walks.offsets, circular)
    walks = Walks(
        graph, arcs, walks.offsets, circular=circular, numbers=walks.numbers, notes=walks.notes
    )
    fingerprints = compare.fingerprints(arcs, walks.offsets)
    order = np.argsort(fingerprints, kind="stable")
    order = order[compare.first_copies(arcs, walks.offsets, order, fingerprints)]
    return walks.take(order[np.lexsort((walks.first_arcs[order], -walks.lengths[order]))])


def _is_whole_circle(walks: Walks) -> Array:
    """Find the walks that go once round a component that is a single cycle."""
    graph = walks.graph
    closes = graph.head[walks.last_arcs] == graph.tail[walks.first_arcs]
    closed = walks.take(closes)
    ends = graph.head[closed.arcs]
    plain = (graph.in_degree[ends] == 1) & (graph.out_degree[ends] == 1) & (closed.arcs != GAP)
    starts = closed.offsets[:-1]
    laps = np.add.reduceat(closed.arcs == np.repeat(closed.first_arcs, closed.sizes), starts)
    has_bases = closed.lengths > graph.overlaps(closed.last_arcs, closed.first_arcs)
    closes[closes] = np.logical_and.reduceat(plain, starts) & (laps == 1) & has_bases
    return np.asarray(closes)
