"""Takes out the links, and the paths through repeats, that reads rule out.

A repeat here is a chain with several links at each end. Each path through it that is proved gets
its own copy. Entries that are not settled keep a common copy, with every exit that they may take.
"""

from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, distinct, offsets_of, ranges
from assemble_post.evidence.chains import ChainGraph, ChainLinks, Chains
from assemble_post.evidence.parameters import PATH_TEST
from assemble_post.evidence.projected_reads import ProjectedReads
from assemble_post.evidence.short_reads.path_test import PathTable, Side
from assemble_post.model.strand_doubling import pair_keys, split_keys


def link_table(reads: ProjectedReads, rarest: Array) -> PathTable:
    """Return the links as paths through junctions. ``rarest`` has an entry for each chain."""
    graph = reads.graph
    sources, targets, overlaps, reach = graph.links
    depth = graph.chains.depth
    return PathTable(
        Side(sources, depth[sources >> 1]),
        Side(targets, depth[targets >> 1]),
        reads.link_reads,
        overlaps + reach + reach[graph.twin],
        rarest[sources >> 1],
        sources == targets,
    )


def unused_links(reads: ProjectedReads, rarest: Array) -> Array:
    """Mark the links that no genome takes."""
    possible = link_table(reads, rarest).are_possible()
    return ~(possible | possible[reads.graph.twin])


def split_repeats(reads: ProjectedReads, rarest: Array, strand: int) -> ChainGraph | None:
    """Return the graph with repeats copied apart, as seen from one strand, if any can be."""
    graph = reads.graph
    repeats, paths = _paths_through_repeats(reads, rarest, strand)
    if not len(repeats):
        return None
    back, out = paths.rows.groups, paths.columns.groups
    possible = paths.are_possible()
    is_last_left = (np.bincount(back, possible)[back] == 1) | (np.bincount(out, possible)[out] == 1)
    proved = possible & (paths.are_proved() | (is_last_left & (paths.reads > 0)))
    is_settled = np.bincount(back, possible & ~proved)[back] == 0

    # Strategies take every segment to be in some genome, so a common copy must be too.
    source = graph.links.targets[back] ^ 1
    is_forced = (graph.fan[source] == 1) & ~graph.chains.is_open.ravel()[source]
    is_used = is_forced | (reads.link_reads[back] >= PATH_TEST.min_reads)

    def any_path(marks: Array) -> Array:
        return np.bincount(repeats, marks)[repeats] > 0

    splits = any_path(is_settled) & (any_path(~is_settled & is_used) | ~any_path(~is_settled))
    if not splits.any():
        return None
    # Each path gets the oriented chain that it will pass, or -1 if it is ruled out.
    own = np.flatnonzero(splits & is_settled & possible)
    copies = np.where(splits & ~possible, -1, repeats)
    copies[own] = 2 * (len(graph) + np.arange(len(own))) + strand

    chains = _with_copies(reads, repeats, paths, copies, own)
    exits = _Exits.of(graph, paths, copies)
    is_used_up = np.zeros(len(chains.size), np.bool_)
    is_used_up[repeats >> 1] = True
    is_used_up[copies[copies >= 0] >> 1] = False
    return graph.separated(chains, _new_links(graph, chains, exits), is_used_up)


def _paths_through_repeats(
    reads: ProjectedReads, rarest: Array, strand: int
) -> tuple[Array, PathTable]:
    """Return the oriented chain of each path, and the paths' table.

    An entry is named by its link on the other strand, which leaves the repeat.
    """
    graph = reads.graph
    fan, first_link = graph.fan, offsets_of(graph.fan)
    chains = 2 * np.arange(len(graph)) + strand
    sizes = fan[chains] * fan[chains ^ 1]
    # A hairpin and its other strand are one repeat. Copies of it get links that reads can judge.
    turns = np.isin(chains, graph.links.sources[graph.links.sources == graph.links.targets ^ 1])
    sizes *= ((fan[chains] > 1) | turns) & (fan[chains ^ 1] > 1) & (sizes <= PATH_TEST.max_paths)
    repeats = np.repeat(chains, sizes)
    row, column = np.divmod(ranges(0 * sizes, sizes), fan[repeats])
    back, out = first_link[repeats ^ 1] + row, first_link[repeats] + column

    paths = PathTable(
        Side(back, reads.link_flow[back]),
        Side(out, reads.link_flow[out]),
        reads.passing(graph.twin[back], out),
        graph.links.reach[back] + graph.links.reach[out],
        rarest[repeats >> 1],
        graph.links.targets[back] ^ 1 == graph.links.targets[out],
    )
    return repeats, paths


def _with_copies(
    reads: ProjectedReads, repeats: Array, paths: PathTable, copies: Array, own: Array
) -> Chains:
    """Add the copies, and share out each repeat's depth by what flows in and out of them."""
    graph, is_kept = reads.graph, copies >= 0
    weights = is_kept * (paths.reads + 0.1)
    flow = sum(
        side.depth * weights / np.bincount(side.groups, weights)[side.groups]
        for side in (paths.rows, paths.columns)
    )
    rows = np.append(np.arange(len(graph)), repeats[own] >> 1)
    taken = np.bincount(copies[is_kept] >> 1, np.asarray(flow)[is_kept], len(rows))
    whole = np.bincount(rows, taken)[rows]
    share = np.divide(taken, whole, out=np.ones(len(rows)), where=whole > 0)
    count = np.bincount(graph.links.sources >> 1, reads.link_reads, len(graph))[rows] / 2
    chains = graph.chains.with_copies(repeats[own] >> 1)
    depth = chains.depth * share
    sampling = share * (1 - share) * chains.depth**2 / (count + 1)
    bias = (share < 1) * (PATH_TEST.copy_depth_noise * depth) ** 2
    return chains._replace(
        depth=depth,
        variance=share**2 * chains.variance + sampling + bias,
        lost_depth=chains.lost_depth * (np.arange(len(rows)) < len(graph)),
        support=np.minimum(
            chains.support, np.append(np.full(len(graph), np.inf), paths.reads[own])
        ),
    )


class _Exits(NamedTuple):
    """The oriented copies of its source that keep each link, in the order of the links."""

    links: Array
    copies: Array
    offsets: Array

    @classmethod
    def of(cls, graph: ChainGraph, paths: PathTable, copies: Array) -> "_Exits":
        back, out, is_kept = paths.rows.groups, paths.columns.groups, copies >= 0
        is_plain = np.ones(len(graph.twin), np.bool_)
        is_plain[back] = is_plain[out] = False
        links = np.concatenate((np.flatnonzero(is_plain), back[is_kept], out[is_kept]))
        keepers = graph.links.sources[is_plain], copies[is_kept] ^ 1, copies[is_kept]
        links, copies = split_keys(distinct(pair_keys(links, np.concatenate(keepers))))
        return cls(links, copies, offsets_of(np.bincount(links, minlength=len(is_plain))))


def _new_links(graph: ChainGraph, chains: Chains, exits: _Exits) -> ChainLinks:
    """Join each copy of a link's source that keeps the link to each such copy of its target."""
    twins = graph.twin[exits.links]
    counts = np.diff(exits.offsets)[twins]
    old = graph.links.take(np.repeat(exits.links, counts))
    targets = exits.copies[ranges(exits.offsets[twins], counts)] ^ 1
    ahead = np.zeros(2 * len(chains.size))
    np.maximum.at(ahead, exits.copies, graph.links.reach[exits.links])
    through = (chains.size[targets >> 1] + ahead[targets]) * np.repeat(counts > 1, counts)
    reach = np.maximum(old.reach, through)
    return ChainLinks(np.repeat(exits.copies, counts), targets, old.overlaps, reach)
