"""A join between two backbones, and the graph that has such joins as links."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assemble_post.algorithms.unitigs import unitigs
from assemble_post.base.arrays import Array, frozen
from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.bridges.resolved import Resolved
from assemble_post.evidence.chains import ChainGraph, arcs_of, per_arc
from assemble_post.evidence.parameters import CROSSINGS
from assemble_post.model.graph import Graph
from assemble_post.model.segments import Links, Segments


class Overlap(NamedTuple):
    """The equal bases in which one segment stops and the next starts, without a link."""

    bases: int


class Join(NamedTuple):
    end: int
    target: int
    """The oriented backbone that follows that end."""
    reads: int
    steps: tuple[int | str | Overlap, ...] = ()
    """The input's arcs in between. Wherever the graph has no link, the bases of a patch stand
    between two, or their overlap."""
    trimmed: tuple[int, int] = (0, 0)
    """The bases that the first backbone loses at its end, and the second at its start."""

    def overlapping(self, bases: int, backbones: Backbones) -> "Join | None":
        """Let the ends overlap by so many bases. Unless these are equal, the second gives way."""
        walks = backbones.walks
        arcs = walks.last_arcs[self.end], walks.first_arcs[self.target]
        if not any(self.trimmed) and can_overlap(walks.graph, arcs[0], arcs[1], bases):
            return self._replace(steps=(Overlap(bases),))
        trimmed = self.trimmed[0], self.trimmed[1] + bases
        fits = trimmed[1] <= backbones.most_trimmed(self.target ^ 1)
        return self._replace(steps=(Overlap(0),), trimmed=trimmed) if fits else None

    @property
    def leaves_graph(self) -> bool:
        return len(self.arcs) < len(self.steps)

    @property
    def arcs(self) -> list[int]:
        return [step for step in self.steps if isinstance(step, int)]


def can_overlap(graph: Graph, one: int, other: int, bases: int) -> bool:
    """Tell whether two arcs have these bases in common, and no link that says otherwise."""
    arcs = np.array([[one], [other]])
    if bases >= graph.length[arcs].min() or graph.overlaps(arcs[0], arcs[1])[0] >= 0:
        return False
    source, target = graph.oriented_segment[arcs]
    return bool(graph.require_sequence().overlaps_match(source, target, bases)[0])


def joined_graph(
    resolved: Resolved, backbones: Backbones, joins: Sequence[Join], contradicted: Array
) -> tuple[Graph, Array]:
    """Return the resolved graph with a link for each join in place of those that its ends had.

    Segments keep their numbers and their bases: what a join holds is put in when walks are
    restored. The second result marks the open ends that no walk may pass, such as the
    ``contradicted`` ends.
    """
    old, chained = resolved.graph, ChainGraph.of(resolved.graph)
    before = backbones.last_rows[[join.end for join in joins]]
    after = backbones.last_rows[[join.target ^ 1 for join in joins]] ^ 1
    is_joined = np.isin(np.arange(2 * len(chained)), [before, after ^ 1])

    sources, targets, overlaps, _ = chained.links
    stays = ~is_joined[sources] & ~is_joined[targets ^ 1]
    new_overlaps = np.full(len(joins), old.overlap or 0)
    links = Links(
        np.append(sources[stays], before),
        np.append(targets[stays], after),
        np.append(overlaps[stays], new_overlaps),
        np.append(overlaps[chained.twin][stays], new_overlaps),
    )
    segments = _with_depth_taken(resolved, backbones, joins)
    graph = Graph.from_links(segments, links, _palindromes=chained.chains.is_palindrome)

    def on_chains(marks: Array | None) -> Array:
        return np.zeros_like(is_joined) if marks is None else marks[arcs_of(old)]

    # As after a crossing, depths cannot prove that no genome is left for a link that is gone.
    lost_a_link = np.isin(np.arange(len(is_joined)), sources[~stays])
    in_joined = _rows_of(backbones, joins, len(chained)).repeat(2)
    # A stretch that several rows must enter holds several genomes, and a join follows only one.
    in_stretch = _on_unitigs_with(graph, in_joined)
    must_enter = stays & (chained.fan[sources] == 1) & (chained.fan[targets ^ 1] > 1)
    enters = np.isin(np.arange(len(is_joined)), sources[must_enter & in_stretch[targets]])
    is_wrong = np.isin(np.arange(len(is_joined)), backbones.last_rows[contradicted])
    is_open = (on_chains(old.open_ends) | lost_a_link | enters | is_wrong) & ~is_joined
    lost_a_link = (on_chains(old.lost_links) | lost_a_link) & ~is_joined
    # A long stretch with a doubtful join at each end would be written twice, once with each join.
    is_cut = on_chains(resolved.cuts) | in_joined | is_wrong
    restates = old.restates
    if restates is not None:
        restates = frozen(
            np.where(graph.is_link, -1, np.resize(restates, graph.arc_count)), np.int32
        )
    graph = replace(graph, lost_links=per_arc(graph, lost_a_link), restates=restates)
    return graph.with_open_ends(per_arc(graph, is_open)), per_arc(graph, is_cut & is_open)


def _on_unitigs_with(graph: Graph, marks: Array) -> Array:
    """Spread marks on oriented segments along the unitigs that hold them."""
    found = unitigs(graph)
    segments = graph.oriented_segment[found.arcs] >> 1
    spread = np.zeros(len(graph.segments), np.bool_)
    spread[segments] = np.logical_or.reduceat(marks[2 * segments], found.offsets[:-1]).repeat(
        found.sizes
    )
    return spread.repeat(2)


def _rows_of(backbones: Backbones, joins: Sequence[Join], count: int) -> Array:
    """Mark the segments of the resolved graph that lie in a joined backbone."""
    joined = [backbone for join in joins for backbone in (join.end, join.target)]
    return np.isin(np.arange(count), backbones.rows[np.isin(backbones.owners, joined)] >> 1)


def _with_depth_taken(resolved: Resolved, backbones: Backbones, joins: Sequence[Join]) -> Segments:
    """Take each join's depth from the repeats that it passes, as far as they are still common."""
    old, sources = resolved.graph.segments, resolved.sources.take(slice(0, None, 2))
    if old.depths is None:
        return old
    graph, rows = sources.graph, np.arange(len(sources)).repeat(sources.sizes)
    is_own_copy = np.isin(np.arange(len(old)), backbones.rows >> 1)
    is_own_copy[backbones.rows[backbones.is_marker] >> 1] = False
    is_common = ~is_own_copy & ~_rows_of(backbones, joins, len(old))

    # The two versions of a component each have all of a segment's depth.
    taken = np.zeros((len(graph.segments), 2))
    for join in joins:
        layer = resolved.is_dominant[backbones.last_rows[join.end] >> 1]
        passed = graph.oriented_segment[join.arcs] >> 1
        np.add.at(
            taken[:, int(layer)], passed, backbones.depths[[join.end, join.target ^ 1]].mean()
        )
    places = 2 * (graph.oriented_segment[sources.arcs] >> 1) + resolved.is_dominant[rows]
    claims = (np.nan_to_num(old.depths) * is_common)[rows]
    shares = taken.ravel()[places] / np.bincount(places, claims)[places].clip(1e-30)
    weights = graph.net_length[sources.arcs]
    share = np.bincount(rows, weights * shares.clip(0, 1)) / np.bincount(rows, weights) * is_common

    new, lowest = copy(old), old.depths.min(where=old.depths > 0, initial=np.inf)
    new.depths = frozen(
        np.fmax(old.depths * (1 - share), np.minimum(old.depths, lowest)), np.float64
    )
    if old.variances is not None:
        noise = CROSSINGS.taken_depth_noise * np.nan_to_num(old.depths - new.depths)
        new.variances = frozen(old.variances + noise**2, np.float64)
    kept = new.depths / old.depths.clip(1e-30)
    new.sample_depths = {k: frozen(v * kept, np.float64) for k, v in old.sample_depths.items()}
    return new
