"""The depths of the rarest and of the typical genome, in each component of a chain graph."""

import numpy as np

from assemble_post.algorithms.connectivity import weak_components
from assemble_post.base.arrays import Array
from assemble_post.evidence.abundance import depth_percentiles, rarest_depths
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import ERRORS


def components_of(graph: ChainGraph) -> Array:
    return weak_components(len(graph), graph.links.sources >> 1, graph.links.targets >> 1)


def rarest_of(graph: ChainGraph, is_doubtful: Array) -> Array:
    """Give each chain the depth of the rarest genome in its component.

    A strain may differ only in single bases, so the arms of bubbles count too, unless they are
    doubtful and may be errors.
    """
    bases = _telling_bases(graph, ERRORS.min_k) * ~is_doubtful
    return rarest_depths(components_of(graph), graph.chains.depth, bases)


def typical_of(graph: ChainGraph) -> Array:
    """Give each chain the median depth of its component. Repeats, errors and contaminants hold too
    few bases to move it.
    """
    return depth_percentiles(components_of(graph), graph.chains.depth, _telling_bases(graph), 50)


def surrounding_depths(graph: ChainGraph) -> Array:
    """Like ``typical_of``, but a component too small to be a genome gets that of the graph."""
    component, chains = components_of(graph), graph.chains
    overall = depth_percentiles(0 * component, chains.depth, _telling_bases(graph), 50)
    is_tiny = np.bincount(component, chains.size)[component] < ERRORS.min_genome_kmers
    return np.where(is_tiny, overall, typical_of(graph))


def _telling_bases(graph: ChainGraph, min_size: int = ERRORS.min_genome_kmers) -> Array:
    """Weigh chains by their length. Short ones count only in a component that has no others."""
    size, depth = graph.chains.size, graph.chains.depth
    return size * (depth > 0) * np.where(size >= min_size, 1, 2**-16)
