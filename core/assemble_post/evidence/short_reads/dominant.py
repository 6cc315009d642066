r"""The graph as its dominant genomes see it, without the branches that are far shallower.

    dominant genome, 100x   ------A-------G-------T------
    a strain at 8x                 \C/     \T/     \A/

A strategy must allow that each shallow branch takes other genomes away, so a dozen of them end any
contig. But a genome at 100x is in no branch at 8x, whether that branch is a strain, a contaminant
or an error. So a second copy of the component, without those branches, is resolved as well.
"""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import DOMINANT, ERRORS
from assemble_post.evidence.projected_reads import Paths, ProjectedReads
from assemble_post.evidence.short_reads.depth_levels import components_of, rarest_of
from assemble_post.evidence.short_reads.rounds import Settled, settle


def dominant_layer(everything: Settled, paths: Paths, least_depths: Array) -> Settled | None:
    """Return the components that have minor branches, resolved without them. None if none has.

    ``least_depths`` has the least depth of a dominant genome, for each segment of the base.
    """
    layer, lost_depths = everything, np.zeros(len(least_depths))
    for _ in range(DOMINANT.max_rounds):
        lost = _minor_link_depths(layer, layer.graph.per_chain(least_depths))
        if np.isinf(lost).all():
            break
        graph = _without_minor_links(layer.graph, lost, least_depths, layer is everything)
        members, offsets = graph.chains.members >> 1, graph.chains.offsets
        np.maximum.at(lost_depths, members, graph.chains.lost_depth.repeat(np.diff(offsets)))
        rarest = rarest_of(graph, graph.chains.depth < graph.per_chain(least_depths))
        layer = settle(ProjectedReads(graph, paths), graph.per_segment(rarest), layer.work)
    if layer is everything or not len(layer.graph):
        return None
    # Every copy of a segment has lost the branches that were cut from it.
    chains = layer.graph.chains
    lost_depth = np.maximum.reduceat(lost_depths[chains.members >> 1], chains.offsets[:-1])
    variance = chains.variance + (chains.depth * DOMINANT.depth_noise) ** 2
    return layer._replace(graph=layer.graph.with_columns(lost_depth=lost_depth, variance=variance))


def _without_minor_links(
    graph: ChainGraph, lost: Array, least_depths: Array, only_changed: bool
) -> ChainGraph:
    """Cut the links whose ``lost`` depth is finite, and drop what has no dominant genome left."""
    is_cut, component = np.isfinite(lost), components_of(graph)
    has_changed = np.isin(component, component[graph.links.sources[is_cut] >> 1])
    graph = graph.noting_loss_of(np.where(is_cut, lost, 0)).without_links(is_cut)
    component = components_of(graph)
    is_kept = np.isin(component, component[graph.chains.depth >= graph.per_chain(least_depths)])
    return graph.without_chains(~is_kept | (only_changed & ~has_changed)).compacted()


def _minor_link_depths(layer: Settled, least: Array) -> Array:
    """Return the depth on each link that no dominant genome takes, and infinity on the others.

    ``least`` has, for each chain, the least depth of a dominant genome.
    """
    graph = layer.graph
    rows, typical = graph.links.sources >> 1, DOMINANT.min_depth_ratio * least
    in_repeat = (graph.chains.depth > DOMINANT.repeat_depth_ratio * typical)[rows]
    depths = np.minimum(_by_depth(graph), np.where(in_repeat, np.inf, _by_reads(layer)))
    depths[depths >= least[rows] / np.where(in_repeat, DOMINANT.repeat_margin_ratio, 1)] = np.inf
    return np.minimum(depths, depths[graph.twin])


def _by_depth(graph: ChainGraph) -> Array:
    """Give a link its target's depth if it has a far better sibling, and else infinity."""
    (sources, targets, *_), chains = graph.links, graph.chains
    ahead = chains.depth[targets >> 1]
    is_outweighed = DOMINANT.min_depth_ratio * ahead < graph.deepest_successors()[sources]
    # In a dip of coverage every branch is shallow, but the genome goes on, so it is in no tip.
    is_tip = (graph.fan[targets] == 0) & (chains.size[targets >> 1] < ERRORS.min_genome_kmers)
    is_outweighed |= is_tip & (np.bincount(sources, ~is_tip)[sources] > 0)
    return np.where(is_outweighed, ahead, np.inf)


def _by_reads(layer: Settled) -> Array:
    """Give a link the most depth that its reads allow if its siblings have far more reads.

    The chain behind such a link may be deep, as the end of a contaminant that shares a gene is.
    """
    graph, reads, rivals = layer.graph, layer.link_reads, layer.rival_link_reads
    # The pseudocount gives a link without reads a deviation too.
    most = reads + DOMINANT.read_deviations * np.sqrt(reads + ERRORS.pseudocount_reads)
    flow = graph.chains.depth[graph.links.sources >> 1] * most / (most + rivals)
    return np.where(DOMINANT.min_depth_ratio * most < rivals, flow, np.inf)
