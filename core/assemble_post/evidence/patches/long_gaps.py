"""Turns bridges of long reads into joins, where the graph has no path that the reads agree on."""

from collections.abc import Mapping, Sequence

from assemble_post.base.arrays import Array
from assemble_post.base.parallel import parallel_map
from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.bridges.choice import Neighbour, Neighbours
from assemble_post.evidence.bridges.joins import Join
from assemble_post.evidence.bridges.subdivision import palindromes_of
from assemble_post.evidence.bridges.visits import Exit
from assemble_post.evidence.patches.consensus import recipe_for
from assemble_post.evidence.patches.correction import corrected
from assemble_post.evidence.patches.fills import filled
from assemble_post.evidence.patches.read_bases import excerpts_of
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.segments import Links


def joins_by_consensus(
    bridges: Sequence[Neighbour],
    neighbours: Neighbours,
    exits: Mapping[int, list[Exit]],
    backbones: Backbones,
    long_reads: ReadPaths,
    short_reads: ReadPaths | None,
    is_error: Array,
) -> list[Join]:
    """``is_error`` marks the segments that no join may pass."""
    recipes = [recipe_for(one, exits, neighbours[one.target ^ 1][one.end ^ 1]) for one in bridges]
    bases = excerpts_of(long_reads, {one for own in recipes for one in (own.draft, *own.reads)})
    known = [pair for pair in zip(bridges, recipes, strict=True) if pair[1].draft in bases]
    if not known:
        return []
    spans = list(parallel_map(lambda pair: pair[1].span(bases), known))
    if short_reads is not None:
        spans = corrected(spans, short_reads)
    joins = [Join(one.end, one.target, one.reads) for one, _ in known]
    return list(filled(joins, spans, backbones, _without_links_of(backbones.walks.graph, is_error)))


def _without_links_of(graph: Graph, marks: Array) -> Graph:
    """Return a graph of the same segment arcs, in which the marked segments have no links."""
    if not marks.any():
        return graph
    old = graph.links()
    stays = ~marks[old.sources >> 1] & ~marks[old.targets >> 1]
    columns = old.sources, old.targets, old.overlaps, old.target_overlaps
    links = Links(*(column[stays] for column in columns))
    return Graph.from_links(graph.segments, links, _palindromes=palindromes_of(graph))
