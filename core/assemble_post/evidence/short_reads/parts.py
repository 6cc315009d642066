"""Resolves the cleaned graph in parts of whole components, which share no read.

A part's base has a segment for each of its cleaned chains, and no sequence. So a part is small
enough to send to a cluster, and the memory of the rounds follows the largest one.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, blocks, offsets_of, ranges, stable_order
from assemble_post.base.parallel import cluster_map, parallel_map
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import DOMINANT
from assemble_post.evidence.projected_reads import Paths, ProjectedReads
from assemble_post.evidence.short_reads.cleaning import Cleaned
from assemble_post.evidence.short_reads.dominant import dominant_layer
from assemble_post.evidence.short_reads.ordered_reads import (
    STEPS_PER_TASK,
    ChainPlaces,
    OrderedReads,
)
from assemble_post.evidence.short_reads.rare_strains import are_variants, in_populations
from assemble_post.evidence.short_reads.rounds import Settled, settle

CHAINS_PER_PART = 1 << 15

Counted = tuple[Array, Array, Array]
"""The steps, offsets and reads of distinct paths."""


class Part(NamedTuple):
    graph: ChainGraph
    paths: list[Counted]
    """Those for all genomes and, if a dominant genome is sought, those for that one."""
    rarest: Array
    typical: Array
    is_variant: Array


def resolved_layers(
    cleaned: Cleaned, reads: OrderedReads, is_whole: bool
) -> tuple[list[Settled], Array]:
    """Return the layer of all genomes and any dominant one, and mark populations' segments."""
    graph, places = cleaned.graph, ChainPlaces.of(cleaned.graph)
    groups = _groups(places.components)
    # A dominant genome is in no branch that was dropped, so none splits its pairs.
    splitting = [cleaned.splits_pairs, *[np.zeros_like(cleaned.splits_pairs)] * (not is_whole)]
    paths = [_by_part(reads.on_chains(places, marks), groups) for marks in splitting]
    del places
    in_population, layers = np.zeros(len(graph), np.bool_), [list[Settled](), list[Settled]()]
    for rows, (own, marks) in zip(groups, _each_resolved(cleaned, groups, paths), strict=True):
        in_population[rows] = marks
        for settled, layer in zip(own, layers, strict=False):
            layer.append(settled._replace(graph=_on_input(settled.graph, graph, rows)))
    return list(map(Settled.joined, filter(None, layers))), graph.per_segment(in_population)


def _groups(components: Array) -> list[Array]:
    """Return the chains of each part. Components that are too large to share one come first."""
    sizes = np.bincount(components)
    is_large = sizes > CHAINS_PER_PART
    shared = is_large.sum() + offsets_of(sizes * ~is_large)[:-1] // CHAINS_PER_PART
    part = np.where(is_large, np.cumsum(is_large) - 1, shared)[components]
    order = stable_order(part)
    return np.split(order, np.flatnonzero(np.diff(part[order])) + 1)


def _each_resolved(
    cleaned: Cleaned, groups: list[Array], paths: list[list[Counted]]
) -> Iterator[tuple[list[Settled], Array]]:
    parts = _parts(cleaned, groups, paths)
    if spread := cluster_map.get():
        yield from spread(_resolved, parts)
        return
    # One part on one thread would keep the others waiting, so a large part gets them all.
    for rows in groups:
        if 2 * len(rows) <= len(cleaned.graph):
            break
        yield _resolved(next(parts))
    yield from parallel_map(_resolved, parts)


def _parts(cleaned: Cleaned, groups: list[Array], paths: list[list[Counted]]) -> Iterator[Part]:
    graph = cleaned.graph
    columns = *map(graph.per_chain, (cleaned.rarest, cleaned.typical)), are_variants(cleaned)
    for rows in groups:
        own = [of_parts.pop(0) for of_parts in paths]
        yield Part(graph.abridged(rows), own, *(column[rows] for column in columns))


def _by_part(paths: Counted, groups: list[Array]) -> list[Counted]:
    """Share out paths of the cleaned graph's chains, and number their steps as each part does."""
    (steps, offsets, reads), rank = paths, np.argsort(np.concatenate(groups))
    firsts = offsets_of(list(map(len, groups)))
    number = (rank - firsts[:-1].repeat(np.diff(firsts))[rank]).astype(np.int32)

    def taken(rows: Array) -> Counted:
        sizes = offsets[rows + 1] - offsets[rows]
        bounds = offsets_of(sizes)
        own = np.empty(bounds[-1], np.int32)
        for block in blocks(bounds, STEPS_PER_TASK):
            old = steps[ranges(offsets[rows[block]], sizes[block])]
            new = 2 * number[old.clip(0) >> 1] + (old & 1)
            own[bounds[block.start] : bounds[block.stop]] = np.where(old < 0, old, new)
        return own, bounds, reads[rows]

    # In the order of their first chains, paths in turn use the same stretch of memory.
    starts = rank[steps[offsets[:-1]] >> 1]
    order = stable_order(starts)
    return list(map(taken, np.split(order, np.searchsorted(starts[order], firsts[1:-1]))))


def _resolved(part: Part) -> tuple[list[Settled], Array]:
    """Return the part's layers, and mark its chains that are in a population."""
    projected = ProjectedReads(part.graph, Paths.counted(*part.paths[0]))
    in_population = in_populations(projected, part.typical, part.is_variant)
    layers = [settle(projected, part.rarest)]
    del projected
    ratios = np.where(in_population, DOMINANT.population_depth_ratio, DOMINANT.min_depth_ratio)
    for paths in part.paths[1:]:
        if dominant := dominant_layer(layers[0], Paths.counted(*paths), part.typical / ratios):
            layers.append(dominant)
    return layers, in_population


def _on_input(resolved: ChainGraph, cleaned: ChainGraph, rows: Array) -> ChainGraph:
    """Spell out a part's chains in the input's segments. The part has ``rows`` of ``cleaned``."""
    members, offsets, *_ = resolved.chains
    inner = cleaned.chains.take(2 * rows[members >> 1] + (members & 1))
    spelled = resolved.with_columns(members=inner.members, offsets=inner.offsets[offsets])
    return replace(spelled, base=cleaned.base)
