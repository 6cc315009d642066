"""Resolves the cleaned graph in parts of whole components, which share no read.

A part's base has a segment for each of its cleaned chains, and no sequence. So a part is small
enough to send to a cluster, and the memory of the rounds follows the largest one.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of, ranges, stable_order
from assemble_post.base.parallel import cluster_map, parallel_map
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import DOMINANT
from assemble_post.evidence.projected_reads import Paths, ProjectedReads
from assemble_post.evidence.short_reads.cleaning import Cleaned
from assemble_post.evidence.short_reads.dominant import dominant_layer
from assemble_post.evidence.short_reads.ordered_reads import ChainPlaces, OrderedReads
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
    paths = [reads.on_chains(places, cleaned.splits_pairs)]
    if not is_whole:
        # A dominant genome is in no branch that was dropped, so none splits its pairs.
        paths.append(reads.on_chains(places, np.zeros_like(cleaned.splits_pairs)))
    groups = _groups(places.components)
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
    cleaned: Cleaned, groups: list[Array], paths: list[Counted]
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


def _parts(cleaned: Cleaned, groups: list[Array], paths: list[Counted]) -> Iterator[Part]:
    graph, order = cleaned.graph, np.concatenate(groups)
    firsts, rank = offsets_of(list(map(len, groups))), np.argsort(order)
    number = (rank - firsts[:-1].repeat(np.diff(firsts))[rank]).astype(np.int32)
    columns = *map(graph.per_chain, (cleaned.rarest, cleaned.typical)), are_variants(cleaned)

    def of_each_part(steps: Array, offsets: Array, reads: Array) -> Iterator[Counted]:
        # In the order of their first chains, paths in turn use the same stretch of memory.
        starts = rank[steps[offsets[:-1]] >> 1]
        rows = stable_order(starts)
        for own in np.split(rows, np.searchsorted(starts[rows], firsts[1:-1])):
            sizes = offsets[own + 1] - offsets[own]
            taken = steps[ranges(offsets[own], sizes)]
            renumbered = 2 * number[taken.clip(0) >> 1] + (taken & 1)
            yield np.where(taken < 0, taken, renumbered), offsets_of(sizes), reads[own]

    for rows, *own in zip(groups, *(of_each_part(*one) for one in paths), strict=True):
        yield Part(graph.abridged(rows), own, *(column[rows] for column in columns))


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
