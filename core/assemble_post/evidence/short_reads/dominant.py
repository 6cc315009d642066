"""The graph as its dominant genomes see it, without the branches that are far shallower.

    dominant genome, 100x   ------A-------G-------T------
    a strain at 8x                 \\C/     \\T/     \\A/

A strategy must allow that each shallow branch takes other genomes away, so a dozen of them end any
contig. But a genome at 100x is in no branch at 8x, whether that branch is a strain, a contaminant
or an error. So a second copy of the component, without those branches, is resolved as well.
"""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.parameters import DOMINANT, ERRORS
from assemble_post.evidence.projected_reads import Paths, ProjectedReads
from assemble_post.evidence.short_reads.depth_levels import components_of
from assemble_post.evidence.short_reads.rounds import Settled, settle


def dominant_layer(everything: Settled, paths: Paths, least_depths: Array) -> Settled | None:
    """Return the components that have minor branches, resolved without them. None if none has.

    ``least_depths`` has, for each of the input's segments, the least depth of a dominant genome.
    """
    layer = everything
    for _ in range(DOMINANT.max_rounds):
        graph = layer.graph
        least = graph.per_chain(least_depths)
        lost = _minor_link_depths(layer, least)
        if not (is_cut := np.isfinite(lost)).any():
            break
        component = components_of(graph)
        has_changed = np.isin(component, component[graph.links.sources[is_cut] >> 1])
        graph = graph.noting_loss_of(np.where(is_cut, lost, 0)).without_links(is_cut)
        component = components_of(graph)
        is_kept = np.isin(component, component[graph.chains.depth >= least])
        is_kept &= has_changed | (layer is not everything)
        layer = settle(ProjectedReads(graph.without_chains(~is_kept).compacted(), paths))
        paths = layer.paths
    return None if layer is everything else layer


def _minor_link_depths(layer: Settled, least: Array) -> Array:
    """Return the depth on each link that no dominant genome takes, and infinity on the others.

    ``least`` has, for each chain, the least depth of a dominant genome.
    """
    graph, ratio = layer.graph, DOMINANT.min_depth_ratio
    (sources, targets, *_), chains = graph.links, graph.chains
    ahead = chains.depth[targets >> 1]
    by_depth = ratio * ahead < graph.deepest_successors()[sources]

    # In a dip of coverage every branch is shallow, but the genome goes on, so it is in no tip.
    is_tip = (graph.fan[targets] == 0) & (chains.size[targets >> 1] < ERRORS.min_genome_kmers)
    by_depth |= is_tip & (np.bincount(sources, ~is_tip)[sources] > 0)
    depths = np.where(by_depth, ahead, np.inf)

    # Reads can show that a link is minor although the chain behind it is deep, as a repeat is.
    reads, rivals = layer.link_reads, layer.rival_link_reads
    most = reads + DOMINANT.read_deviations * np.sqrt(reads + 1)
    flow = chains.depth[sources >> 1] * most / (most + rivals)
    depths = np.minimum(depths, np.where(ratio * most < rivals, flow, np.inf))
    depths[depths >= least[sources >> 1]] = np.inf
    return np.minimum(depths, depths[graph.twin])
