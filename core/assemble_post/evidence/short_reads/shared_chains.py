"""Reports a long shared chain alone, if its contigs represent only some of its genomes."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.abundance import has_room_for_two
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import SHORT_READ_JOINS
from assemble_post.model.walks import GAP, Walks


def shared_chains(walks: Walks, graph: ChainGraph, rarest: Array) -> Walks:
    """Return each such chain as a walk of its own.

    A shared chain lies inside longer walks, but they may all have the deepest genome's flanks. A
    rarer genome would then have no contig there. That cannot happen if one walk carries all the
    chain's depth, or if every entry at one end is a forced join.
    """
    chains, (sources, targets, *_) = graph.chains, graph.links
    is_step, rows = walks.arcs != GAP, walks.arcs >> 1
    depths = np.minimum.reduceat(np.where(is_step, chains.depth[rows], np.inf), walks.offsets[:-1])
    depths = np.fmin(depths, walks.numbers.get("excess", np.inf))
    carried = np.full(len(graph), -np.inf)
    np.maximum.at(carried, rows[is_step], np.repeat(depths, walks.sizes)[is_step])
    is_shared = np.isfinite(carried) & (2 * (chains.depth - carried) > rarest)
    is_shared &= chains.size >= SHORT_READ_JOINS.shared_chain_bases
    is_shared &= has_room_for_two(chains.depth, rarest)

    is_forced = graph.fan[sources] == 1
    if walks.graph.open_ends is not None:
        is_forced &= ~walks.graph.open_ends[sources]
    forced = np.bincount(targets ^ 1, is_forced, 2 * len(graph))
    is_shared &= ~((forced == graph.fan) & (forced > 1)).reshape(-1, 2).any(1)
    return Walks(walks.graph, 2 * np.flatnonzero(is_shared), np.arange(is_shared.sum() + 1))
