"""Tells the segments of a resolved graph what they inherit from the input's segments."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from assemble_post.algorithms.unitigs import unitigs
from assemble_post.base.arrays import Array, frozen
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import SAMPLES
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks


def with_origins(
    graph: Graph,
    stages: Sequence[ChainGraph],
    first_layer: int,
    sample_depths: Mapping[str, Array],
) -> Graph:
    """Set ``restates`` and the depths by sample of ``graph``, which ``stages`` made in turn.

    The first stage's chains from ``first_layer`` on are the dominant layer; it is 0 without short
    reads. ``sample_depths`` has each sample's depth of each of the input's segments.
    """
    has_layers = 0 < first_layer < len(stages[0])
    if not (has_layers or sample_depths):
        return graph
    own = unitigs(graph)
    sources, is_dominant = own, np.zeros(len(own), np.bool_)
    for stage in reversed(stages):
        if has_layers and stage is stages[0]:
            is_dominant = sources.graph.oriented_segment[sources.first_arcs] >> 1 >= first_layer
        sources = stage.restore(sources)
    # The unitig of each segment. Long reads copy a repeat without merging it with its flanks.
    unitig = np.empty(len(graph.segments), np.int64)
    unitig[graph.oriented_segment[own.arcs] >> 1] = np.arange(len(own)).repeat(own.sizes)

    if has_layers:
        counterpart = _counterparts(sources, is_dominant)[unitig][graph.oriented_segment >> 1]
        arcs = np.where((counterpart < 0) | graph.is_link, -1, _longest_steps(own)[counterpart])
        graph = replace(graph, restates=frozen(arcs, np.int32))
    if sample_depths and graph.segments.depths is not None:
        given = np.stack(list(sample_depths.values()), 1)
        shares = _sample_shares(sources, np.nan_to_num(own.depths), is_dominant, given)
        segments = copy(graph.segments)
        columns = (shares[unitig] * graph.segments.depths[:, None]).T
        segments.sample_depths = {
            name: frozen(column, np.float64)
            for name, column in zip(sample_depths, columns, strict=True)
        }
        graph = replace(graph, segments=segments)
    return graph


def _longest_steps(walks: Walks) -> Array:
    order = np.lexsort((walks.graph.length[walks.arcs], np.arange(len(walks)).repeat(walks.sizes)))
    return walks.arcs[order[walks.offsets[1:] - 1]]


def _counterparts(sources: Walks, is_dominant: Array) -> Array:
    """Give each dominant unitig one of the first layer that has its longest segment, others -1."""
    segment_of = sources.graph.oriented_segment >> 1
    rows = np.arange(len(sources)).repeat(sources.sizes)
    holder = np.full(len(sources.graph.segments), -1)
    np.maximum.at(holder, segment_of[sources.arcs], np.where(is_dominant[rows], -1, rows))
    return np.where(is_dominant, holder[segment_of[_longest_steps(sources)]], -1)


def _sample_shares(sources: Walks, depths: Array, layers: Array, given: Array) -> Array:
    """Return each sample's share of the depth of each unitig.

    The copies of a segment divide each sample's depth among them. How they do so shows in the
    segments that a unitig has to itself, and expectation-maximisation spreads that to its copies.
    """
    graph, rows = sources.graph, np.arange(len(sources)).repeat(sources.sizes)
    segments = graph.oriented_segment[sources.arcs] >> 1
    places = 2 * segments + layers[rows]
    seen = np.nan_to_num(given[segments]) * graph.net_length[sources.arcs, None]
    shares = np.ones((len(sources), given.shape[1]))
    for _ in range(SAMPLES.unmixing_rounds):
        claims = (shares * depths[:, None])[rows] + 1e-30
        totals = np.stack([np.bincount(places, column) for column in claims.T], 1)[places]
        shares = np.add.reduceat(seen * claims / totals, sources.offsets[:-1]) + 1e-30
        shares /= shares.sum(1, keepdims=True)
    return shares
