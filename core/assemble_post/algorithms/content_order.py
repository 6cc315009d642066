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
from assemble_post.model.walks import GAP, Walks

# Arcs that look alike for this many steps around are left in the order of the file.
MOST_ROUNDS = 16


class Piece(NamedTuple):
    """Whole components of a graph, renumbered."""

    graph: Graph
    arcs: Array
    nodes: Array
    """The number that each arc and each node has in the whole graph."""

    def restored(self, walks: Walks, whole: Graph) -> Walks:
        arcs = np.append(self.arcs, np.int32(GAP)).take(walks.arcs)
        return walks._with(arcs, walks.offsets)._on(whole)

    def lifted(self, walks: Walks) -> Walks:
        """Renumber walks of the whole graph that lie in this piece."""
        number = np.full(walks.graph.arc_count + 1, GAP, np.int32)
        number[self.arcs] = np.arange(len(self.arcs))
        return walks._with(number.take(walks.arcs), walks.offsets)._on(self.graph)


def own_keys(graph: Graph, arcs: Array) -> Array:
    """Hash the length and the bases of these arcs."""
    keys, oriented = graph.length.take(arcs).view(np.uint64), graph.oriented_segment.take(arcs)
    hashes = np.zeros(len(keys), np.uint64)
    if (sequences := graph.segments.sequences) is not None:
        hashes[oriented >= 0] = sequences._hashes(oriented[oriented >= 0])
    kernel.mix_in(keys, hashes)
    return keys


def content_keys(graph: Graph) -> Array:
    """Return ``own_keys`` of all arcs. While some tie, add depths, and then neighbours' keys."""
    keys = own_keys(graph, np.arange(graph.arc_count, dtype=np.int32))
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
        if offsets[stop] + max(piece_arcs // 2, 1) > len(order):
            break
        cuts.append(offsets[stop])
    pieces = np.split(order, cuts[1:])
    if not graph.has_link_arcs:
        return pieces
    return [arcs[np.argsort(graph.is_link[arcs], kind="stable")] for arcs in pieces]


def piece_of(graph: Graph, arcs: Array) -> Piece:
    """Make a graph, without names and bases, of one result of ``arcs_by_content``."""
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
        inferred=taken(old.inferred, rows),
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
        node_names=None,
        open_ends=None,
        lost_links=None,
        restates=None,
        exons=None,
        counted_paths=None,
    )
    return Piece(renumbered, arcs, nodes)


def whole_piece(graph: Graph) -> Piece:
    """Renumber all of a graph of two strands, and keep its names, bases and open ends."""
    piece = piece_of(graph, *arcs_by_content(graph, graph.arc_count))
    old, oriented = graph.segments, graph.oriented_segment[piece.arcs[piece.graph.is_forward]]
    bare, rows = piece.graph.segments, oriented >> 1
    segments = Segments(
        old.names.take(rows),
        sequences=None if old.sequences is None else old.sequences.strands(oriented),
        lengths=bare.lengths,
        depths=bare.depths,
        variances=bare.variances,
        measured=old.measured,
        inferred=bare.inferred,
        sample_depths={name: column[rows] for name, column in old.sample_depths.items()},
        file=old.file,
        lines=None if old.lines is None else old.lines[rows],
    )
    open_ends = None if graph.open_ends is None else graph.open_ends[piece.arcs]
    return piece._replace(
        graph=replace(piece.graph, segments=segments, open_ends=open_ends, paths=())
    )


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
