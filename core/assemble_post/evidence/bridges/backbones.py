"""Backbones: the unbranched stretches of the resolved graph, by which a read can be located.

A *marker* is a segment of the input that lies in just one place of the resolved graph, and is no
repeat by its shape or its depth. A backbone runs from the first marker of an unbranched stretch to
its last, and may pass copies of repeats:

    repeat  [ marker  copy of a repeat  marker  marker ]  repeat

Backbone ``b`` is ``2 * b`` on one strand and ``2 * b + 1`` on the other. Each of these numbers
also names an *end*: the one by which that strand is left.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from assemble_post.algorithms.both_strands import on_both_strands
from assemble_post.algorithms.unitigs import unbranched_successors
from assemble_post.base.arrays import Array, offsets_of, ranges
from assemble_post.evidence.abundance import depth_percentiles, has_room_for_two
from assemble_post.evidence.bridges.resolved import Resolved
from assemble_post.evidence.bridges.subdivision import longest_overlap
from assemble_post.evidence.chains import ChainGraph, arcs_of
from assemble_post.evidence.long_reads.anchors import Anchors
from assemble_post.evidence.parameters import CROSSINGS, DOMINANT, GAPS
from assemble_post.model.graph import Graph
from assemble_post.model.strand_doubling import pair_keys
from assemble_post.model.walks import Walks


@dataclass(frozen=True)
class Backbones:
    """Unless stated otherwise, arrays have one entry per oriented backbone."""

    walks: Walks
    """On the input graph."""
    rows: Array
    """For each of ``walks.arcs``, the oriented segment of the resolved graph that holds it."""
    is_marker: Array
    """For each of ``walks.arcs``."""
    is_circle: Array
    """Whether the graph leads from the end to the start, and nowhere else."""

    @classmethod
    def of(cls, resolved: Resolved, breaks: Array | None = None) -> Self:
        """``breaks`` marks oriented rows after which a backbone must end."""
        chained = ChainGraph.of(resolved.graph)
        if breaks is not None:
            chained = chained.with_columns(is_open=chained.chains.is_open | breaks.reshape(-1, 2))
        unitigs = chained.compacted()
        sources, graph = resolved.sources, resolved.sources.graph
        assert graph.mirror is not None
        chains = unitigs.chains
        rows = chains.members.repeat(sources.sizes[chains.members])
        arcs = sources.take(chains.members).arcs
        unitig = np.arange(len(unitigs)).repeat(np.diff(chains.offsets))
        unitig = unitig.repeat(sources.sizes[chains.members])
        # A unitig that is hardly deeper than a branch cut from it may be that branch's genome.
        firsts = chains.offsets[:-1]
        least = np.minimum.reduceat(chained.chains.depth[chains.members >> 1], firsts)
        lost = np.maximum.reduceat(resolved.lost_depth[chains.members >> 1], firsts)
        is_marker = ~(least < DOMINANT.min_walk_ratio * lost)[unitig]
        steps = arcs[is_marker], unitig[is_marker], resolved.is_dominant[rows[is_marker] >> 1]
        is_marker[is_marker] = _markers(graph, *steps)
        is_marker &= Anchors.of(resolved.graph).is_anchor[arcs_of(resolved.graph)[rows]]

        markers = np.flatnonzero(is_marker)
        firsts = markers[np.diff(unitig[markers], prepend=-1) > 0]
        sizes = markers[np.diff(unitig[markers], append=len(unitigs)) > 0] + 1 - firsts
        walks = on_both_strands(Walks(graph, arcs[ranges(firsts, sizes)], offsets_of(sizes)))
        is_turned = np.tile([0, 1], len(sizes)).repeat(walks.sizes)
        places = ranges(firsts.repeat(2), walks.sizes)
        places = np.where(is_turned, (2 * firsts + sizes - 1).repeat(2 * sizes) - places, places)

        from_, to, *_ = unitigs.links
        is_plain = ((unitigs.fan == 1) & ~chains.is_open.ravel()).reshape(-1, 2).all(1)
        is_circle = is_plain & np.isin(np.arange(len(unitigs)), from_[from_ == to] >> 1)
        return cls(
            walks, rows[places] ^ is_turned, is_marker[places], is_circle[unitig[firsts]].repeat(2)
        )

    def __len__(self) -> int:
        return len(self.walks)

    @property
    def last_rows(self) -> Array:
        return self.rows[self.walks.offsets[1:] - 1]

    @cached_property
    def owners(self) -> Array:
        """For each of ``walks.arcs``, its oriented backbone."""
        return np.arange(len(self)).repeat(self.walks.sizes)

    @cached_property
    def starts(self) -> Array:
        """For each of ``walks.arcs``, the bases of its backbone that come before it."""
        before = offsets_of(self.walks.spans())
        return before[:-1] - before[self.walks.offsets[:-1]][self.owners]

    @cached_property
    def marker_steps(self) -> Array:
        """For each arc of the input, its place in ``walks.arcs`` if it is a marker, or else -1."""
        steps = np.full(self.walks.graph.arc_count, -1)
        steps[self.walks.arcs[self.is_marker]] = np.flatnonzero(self.is_marker)
        return steps

    @cached_property
    def marker_bases(self) -> Array:
        bases = self.walks.graph.net_length[self.walks.arcs] * self.is_marker
        return np.bincount(self.owners, bases, len(self))

    def marker_bases_before(self, backbones: Array, places: Array, reach: Array) -> Array:
        """Count the bases of markers among the ``reach`` bases before places of backbones."""
        bounds, totals = self._running_totals
        stops = bounds[self.walks.offsets[backbones]] + places
        starts = stops - np.minimum(reach, places)
        return np.interp(stops, bounds, totals) - np.interp(starts, bounds, totals)

    def arcs_at(self, backbones: Array, stops: Array) -> tuple[Array, Array]:
        """Return the first marker that reaches each of these places, and its bases up to there."""
        markers = np.flatnonzero(self.is_marker)
        reached = self.starts + self.walks.graph.length[self.walks.arcs]
        keys = pair_keys(self.owners[markers], reached[markers])
        steps = markers[np.searchsorted(keys, pair_keys(backbones, stops))]
        return self.walks.arcs[steps], stops - self.starts[steps]

    @cached_property
    def entry_bases(self) -> Array:
        """How far a read must go into each backbone to be surely found on its markers."""
        (bounds, totals), firsts = self._running_totals, self.walks.offsets[:-1]
        wanted = totals[firsts] + CROSSINGS.long_anchor_bases
        steps = np.searchsorted(totals, wanted).clip(max=len(totals) - 1)
        return bounds[steps] - (totals[steps] - wanted) - bounds[firsts]

    @cached_property
    def _running_totals(self) -> tuple[Array, Array]:
        """All bases, and those of markers, before each of ``walks.arcs``."""
        spans = self.walks.spans()
        return offsets_of(spans), offsets_of(spans * self.is_marker)

    @cached_property
    def depths(self) -> Array:
        """The depth of the markers near each end, or 0. Depth drifts along a genome."""
        graph, arcs = self.walks.graph, self.walks.arcs
        if graph.depth is None:
            return np.zeros(len(self))
        beyond = self.walks.lengths[self.owners] - self.starts - graph.length[arcs]
        near = (GAPS.depth_window_bases - beyond).clip(0, graph.net_length[arcs]) * self.is_marker
        depths = np.nan_to_num(graph.depth[arcs])
        return np.bincount(self.owners, near * depths) / np.bincount(self.owners, near)

    @cached_property
    def anchors(self) -> Anchors:
        """Those of the input graph."""
        return Anchors.of(self.walks.graph)

    @cached_property
    def may_hold_two(self) -> Array:
        """Marks the ends at which depth does not rule out a second genome."""
        return has_room_for_two(self.depths, self.anchors.rarest[self.walks.last_arcs])

    def most_trimmed(self, end: int) -> int:
        """Return the bases that an end may lose, so that the other end keeps its overlaps."""
        return int(self.walks.lengths[end] - self._longest_overlap - 1) // 2

    @cached_property
    def _longest_overlap(self) -> int:
        return longest_overlap(self.walks.graph)

    def tail(self, end: int, bases: int, only_markers: bool = False) -> str:
        """Spell the last bases before an end. With ``only_markers``, the others are N."""
        graph, (first, stop) = self.walks.graph, self.walks.offsets[end : end + 2]
        wanted = max(self.walks.lengths[end] - bases, 0)
        first += np.searchsorted(self.starts[first:stop], wanted, "right") - 1
        arcs, starts = self.walks.arcs[first:stop], self.starts[first:stop] - self.starts[first]
        letters = Walks(graph, arcs, [0, len(arcs)]).spell().data
        if only_markers:
            is_marker, known = self.is_marker[first:stop], np.full(len(letters), ord("N"), np.uint8)
            places = ranges(starts[is_marker], graph.length[arcs[is_marker]])
            known[places] = letters[places]
            letters = known
        return letters[-bases:].tobytes().decode()

    def following(self, resolved: Graph) -> Array:
        """Return the backbone to which each end leads without a branch or a doubt, or -1."""
        assert resolved.mirror is not None
        successors, arcs = unbranched_successors(resolved), arcs_of(resolved)
        if (is_open := resolved.open_ends) is not None:
            successors = np.where(is_open | is_open[resolved.mirror[successors]], -1, successors)
        starting = np.full(resolved.arc_count + 1, -1)
        starting[arcs[self.rows[self.walks.offsets[:-1]]]] = np.arange(len(self))
        places, successors = successors[arcs[self.last_rows]], np.append(successors, np.int64(-1))
        while (goes_on := (places >= 0) & (starting[places] < 0)).any():
            places[goes_on] = successors[places[goes_on]]
        return np.where(self.is_circle, -1, starting[places])

    @staticmethod
    def ahead(end: int, following: Array) -> list[int]:
        """List the next few backbones, by the result of ``following``."""
        found: list[int] = []
        while len(found) < GAPS.max_arrivals and (end := int(following[end])) >= 0:
            found.append(end)
        return found


def _markers(graph: Graph, arcs: Array, unitig: Array, is_dominant: Array) -> Array:
    """Mark the steps whose segment lies nowhere else, and is no deeper than its unitig.

    Of a segment that is in both versions of a component, only the dominant one counts.
    """
    segments = graph.oriented_segment[arcs] >> 1
    counts = np.bincount(2 * segments + is_dominant, minlength=2 * len(graph.segments))
    is_marker = counts[2 * segments + is_dominant] == 1
    is_marker &= is_dominant | (counts[2 * segments + 1] == 0)
    is_marker &= arcs_of(graph)[2 * segments] != arcs_of(graph)[2 * segments + 1]
    if graph.depth is None:
        return is_marker
    depths = np.nan_to_num(graph.depth[arcs])
    typical = depth_percentiles(unitig, depths, graph.net_length[arcs] * is_marker, 50)
    return is_marker & ~(has_room_for_two(depths, typical) & (typical > 0))
