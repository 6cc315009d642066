"""Finds the long chains that a genome would have no contig for."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.long_reads.anchors import ROOM_FOR_TWO
from assemble_post.model.walks import GAP, Walks

LEAST_SIZE = 1000


def shared_chains(walks: Walks, graph: ChainGraph, thinnest: Array) -> Walks:
    """Return, each by itself, the chains of several genomes whose walks stand for only some.

    A chain lies inside longer walks, but they may all have the deepest genome's flanks. That cannot
    be if one carries all its depth, or if every way in at one end is a forced join.
    """
    chains, (sources, targets, *_) = graph.chains, graph.links
    is_step, rows = walks.arcs != GAP, walks.arcs >> 1
    depths = np.minimum.reduceat(np.where(is_step, chains.depth[rows], np.inf), walks.offsets[:-1])
    depths = np.fmin(depths, walks.numbers.get("excess", np.inf))
    carried = np.full(len(graph), -np.inf)
    np.maximum.at(carried, rows[is_step], np.repeat(depths, walks.sizes)[is_step])
    is_shared = np.isfinite(carried) & (2 * (chains.depth - carried) > thinnest)
    is_shared &= (chains.size >= LEAST_SIZE) & (chains.depth >= ROOM_FOR_TWO * thinnest)

    is_forced = graph.fan[sources] == 1
    if walks.graph.open_ends is not None:
        is_forced &= ~walks.graph.open_ends[sources]
    forced = np.bincount(targets ^ 1, is_forced, 2 * len(graph))
    is_shared &= ~((forced == graph.fan) & (forced > 1)).reshape(-1, 2).any(1)
    return Walks(walks.graph, 2 * np.flatnonzero(is_shared), np.arange(is_shared.sum() + 1))
