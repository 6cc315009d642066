"""Numbers a graph by what it holds, so that no result depends on the order or strand of its file.

Linked arcs also get near numbers, which keeps work on them in the processor's cache.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assemble_post.algorithms._kernels import content_order as kernel
from assemble_post.base.arrays import Array, frozen
from assemble_post.base.parallel import both
from assemble_post.model._kernels import topology
from assemble_post.model.graph import Graph
from assemble_post.model.segments import Segments
from assemble_post.model.strand_doubling import LinkTable, pair_keys, split_keys
from assemble_post.model.string_array import Texts

# Arcs that look alike for this many steps around are left in the order of the file.
MOST_ROUNDS = 16


class Piece(NamedTuple):
    """Whole components of a graph, without names and bases."""

    graph: Graph
    arcs: Array
    nodes: Array
    """The number that each arc and each node has in the whole graph."""


def content_keys(graph: Graph) -> Array:
    """Hash each arc's length and bases. While keys tie, add depths, and then neighbours' keys."""
    keys = graph.length.astype(np.uint64)
    if (sequences := graph.segments.sequences) is not None:
        hashes = sequences._hashes(graph.oriented_segment[~graph.is_link])
        kernel.mix_in(keys[: len(hashes)], hashes)
    if _distinct(keys) == len(keys):
        return keys
    # Ranks do not change with the unit of depth.
    depths = np.zeros(len(keys)) if graph.depth is None else np.nan_to_num(graph.depth)
    kernel.mix_in(keys, np.unique(depths, return_inverse=True)[1].view(np.uint64))
    distinct = 0
    for _ in range(MOST_ROUNDS):
        before, distinct = distinct, _distinct(keys)
        if distinct in (before, len(keys)):
            break
        kernel.mix_in_neighbours(keys, graph.tail, graph.head, graph.node_count)
    return keys


def _distinct(keys: Array) -> int:
    return int(np.count_nonzero(np.diff(np.sort(keys)))) + 1


def arcs_by_content(graph: Graph, piece_arcs: int) -> list[Array]:
    """Return the arcs in pieces of whole components, each of about ``piece_arcs`` or more."""
    keys, component = both(lambda: content_keys(graph), lambda: _components(graph))
    roots = kernel.least(keys, component, component.max(initial=-1) + 1)
    roots = roots[roots >= 0]
    roots = roots[np.argsort(keys[roots], kind="stable")]
    mirror = np.empty(0, np.int32) if graph.mirror is None else graph.mirror
    order, offsets = kernel.traverse(keys, graph.tail, graph.head, mirror, graph.node_count, roots)
    cuts = [0]
    while (stop := np.searchsorted(offsets, cuts[-1] + piece_arcs)) < len(offsets):
        if offsets[stop] + piece_arcs // 2 > len(order):
            break
        cuts.append(offsets[stop])
    pieces = np.split(order, cuts[1:])
    if not graph.has_link_arcs:
        return pieces
    return [arcs[np.argsort(graph.is_link[arcs], kind="stable")] for arcs in pieces]


def piece_of(graph: Graph, arcs: Array) -> Piece:
    """Make a graph of one result of ``arcs_by_content``. A segment's first arc is its forward."""
    ends = np.stack((graph.tail.take(arcs), graph.head.take(arcs)), 1)
    nodes = kernel.renumber(ends.reshape(-1), np.full(graph.node_count, -1, np.int32))
    mirror, is_second = None, np.zeros(len(arcs), np.bool_)
    if graph.mirror is not None:
        is_second[1:] = graph.mirror.take(arcs[:-1]) == arcs[1:]
        mirror = np.arange(len(arcs), dtype=np.int32) - is_second
        mirror[:-1] += is_second[1:]
    old_rows = graph.oriented_segment.take(arcs) >> 1
    oriented = 2 * np.cumsum(~is_second, dtype=np.int32) - 2 + is_second
    oriented[old_rows < 0] = -1
    rows, old = old_rows[~is_second & (old_rows >= 0)], graph.segments

    def taken(column: Array | None, places: Array) -> Array | None:
        return None if column is None else column.take(places)

    segments = Segments(
        Texts(np.empty(0, np.uint8), np.zeros(len(rows) + 1, np.int64)),
        lengths=old.lengths.take(rows),
        depths=taken(old.depths, rows),
        variances=taken(old.variances, rows),
        file=old.file,
    )
    renumbered = replace(
        graph,
        segments=segments,
        tail=frozen(ends[:, 0], np.int32),
        head=frozen(ends[:, 1], np.int32),
        node_count=len(nodes),
        mirror=mirror,
        oriented_segment=frozen(oriented, np.int32),
        part=taken(graph.part, arcs),
        _link_table=_link_table_among(graph, arcs),
        _in_crossing=taken(graph._in_crossing, rows),
        node_names=None,
        open_ends=None,
        exons=None,
        counted_paths=None,
        _cut_after=None,
    )
    return Piece(renumbered, arcs, nodes)


def _link_table_among(graph: Graph, arcs: Array) -> LinkTable | None:
    if graph._link_table is None:
        return None
    number = np.full(graph.arc_count, -1, np.int32)
    number[arcs] = np.arange(len(arcs))
    sources, targets = map(number.take, split_keys(graph._link_table.keys))
    keys = pair_keys(sources, targets)[sources >= 0]
    order = np.argsort(keys)
    table = LinkTable(keys[order], graph._link_table.overlaps[sources >= 0][order])
    return table if len(keys) else None


def _components(graph: Graph) -> Array:
    """Label each arc with its component on its own strand."""
    return topology.components(graph.node_count, graph.tail, graph.head).take(graph.tail)
