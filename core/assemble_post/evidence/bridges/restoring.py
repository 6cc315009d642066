"""Brings walks that pass a join back to the input's segments, with the join's own in between."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.bridges.joins import Join
from assemble_post.evidence.bridges.patched_graph import UNKNOWN, Member, Patch, PatchedGraph, Piece
from assemble_post.evidence.bridges.resolved import Divided
from assemble_post.evidence.chains import arcs_of
from assemble_post.evidence.support import fewest_reads, without_contained
from assemble_post.model.provenance import Patches
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import GAP, Walks

_ON_ITS_LINK = -1


class _Step(NamedTuple):
    member: Member
    support: float
    """The reads behind the join after it."""


class JoinRestorer:
    """Rows are the oriented segments of the resolved graph."""

    def __init__(
        self,
        divided: Divided,
        backbones: Backbones,
        joins: Sequence[Join],
        may_patch: bool,
    ) -> None:
        self._divided, self._backbones = divided, backbones
        self._graph, self._may_patch = divided.segments.whole, may_patch
        self._kept: dict[int, list[Piece]] = {}
        self._fills: dict[int, list[_Step]] = {}
        trimmed = {join.end: join.trimmed[0] for join in joins}
        trimmed |= {join.target ^ 1: join.trimmed[1] for join in joins}
        for backbone in {end & ~1 for end in trimmed}:
            self._trim(backbone, trimmed.get(backbone + 1), trimmed.get(backbone))
        for join in joins:
            self._fill(join)
        self._is_written = _written_rows(divided.resolved.sources, backbones, joins)

    def restore(
        self, walks: Walks, reads: ReadPaths, restore_others: Callable[[Walks], Walks]
    ) -> Walks:
        """``restore_others`` takes the walks that no join changes, on the undivided graph."""
        rows = self._divided.rows
        is_joined = np.isin(np.arange(len(rows.origins)), np.array(list(self._kept), np.int64) >> 1)
        # What is left of a repeat, once its copies lie in joins, says nothing new.
        is_wanted = _hold(walks, is_joined | ~self._is_written) | walks.circular
        walks = walks.take(is_wanted | (walks.genome_rows >= 0))
        is_changed = _hold(walks, is_joined | rows.is_divided)
        joined = self._joined(walks.take(is_changed), reads)
        others = restore_others(walks.take(~is_changed)._on(rows.whole))._on(joined.graph)
        is_new = (others.steps_within(joined) < others.step_counts) | (others.genome_rows >= 0)
        return Walks.concatenate([without_contained(joined), others.take(is_new)])

    def _pieces(self, arcs: Array | Sequence[int]) -> list[Piece]:
        parts = self._divided.segments
        oriented = parts.graph.oriented_segment[np.asarray(arcs, np.int64)]
        origins, starts = parts.origins[oriented >> 1], parts.starts[oriented >> 1]
        trails = self._graph.segments.lengths[origins] - parts.stops[oriented >> 1]
        pieces = map(Piece, (2 * origins).tolist(), starts.tolist(), trails.tolist())
        return [
            one.turned() if sign & 1 else one for one, sign in zip(pieces, oriented, strict=True)
        ]

    def _trim(self, backbone: int, lead: int | None, trail: int | None) -> None:
        """Note the pieces that each row of a backbone keeps.

        ``lead`` and ``trail`` are the bases that it loses at each end, or None without a join.
        """
        backbones, sources = self._backbones, self._divided.resolved.sources
        steps = slice(*backbones.walks.offsets[backbone : backbone + 2])
        arcs, starts = backbones.walks.arcs[steps], backbones.starts[steps]
        stops, rows = starts + sources.graph.length[arcs], backbones.rows[steps].tolist()
        start, stop = lead or 0, stops[-1] - (trail or 0)
        first = int(np.searchsorted(starts, start, "right")) - 1 if lead else 0
        last = int(np.searchsorted(stops, stop)) if trail else len(arcs) - 1
        pieces = self._pieces(arcs)
        pieces[first] = pieces[first]._replace(lead=int(pieces[first].lead + start - starts[first]))
        pieces[last] = pieces[last]._replace(trail=int(pieces[last].trail + stops[last] - stop))
        kept: dict[int, list[Piece]] = {row: [] for row in rows}
        for step in range(first, last + 1):
            kept[rows[step]].append(pieces[step])

        # The rows at the ends may go on beyond the markers, and keep that part if not joined.
        if lead is None:
            own = sources[rows[0]].tolist()
            kept[rows[0]][:0] = self._pieces(own[: own.index(arcs[0])])
        if trail is None:
            own = sources[rows[-1]].tolist()
            kept[rows[-1]] += self._pieces(own[own.index(arcs[-1]) + 1 :])
        self._kept |= kept
        self._kept |= {row ^ 1: [one.turned() for one in own[::-1]] for row, own in kept.items()}

    def _fill(self, join: Join) -> None:
        backbones = self._backbones
        like = self._pieces([backbones.walks.last_arcs[join.end]])[0].segment >> 1
        members: list[Member] = []
        for step in join.steps:
            if isinstance(step, int):
                members += self._pieces([step])
            else:
                members.append(
                    Patch(step, like) if isinstance(step, str) else Patch("", like, *step)
                )
        one, other = backbones.last_rows[[join.end, join.target ^ 1]].tolist()
        self._fills[one] = [_Step(member, join.reads) for member in (UNKNOWN, *members)]
        self._fills[other] = [self._fills[one][0]]
        self._fills[other] += [_Step(member.turned(), join.reads) for member in members[::-1]]

    def _joined(self, walks: Walks, reads: ReadPaths) -> Walks:
        patched, lists, support = PatchedGraph(self._graph), [], []
        for arcs, is_circular in zip(walks, walks.circular, strict=True):
            rows = np.where(arcs == GAP, GAP, walks.graph.oriented_segment[arcs]).tolist()
            steps = self._tidied(self._steps(rows, is_circular), is_circular)
            lists.append(patched.add_walk([step.member for step in steps], is_circular))
            support += [count for one, count in steps if isinstance(one, Piece) or one.bases]
        graph, sizes = patched.finished(), np.array(list(map(len, lists)), np.int64)
        members = np.array([member for some in lists for member in some], np.int64)
        chosen = np.flatnonzero(sizes)
        arcs, offsets = np.append(arcs_of(graph), GAP)[members], offsets_of(sizes[chosen])
        joined = walks._like(graph, arcs, offsets, chosen, walks.circular[chosen])
        if graph is not self._graph:
            joined._patches = Patches(self._graph, patched.origins, patched.is_patch)
        known = joined._with(joined._input_arcs(arcs), offsets)
        joined.numbers["reads"] = fewest_reads(known, reads, np.array(support))
        return joined

    def _steps(self, rows: list[int], is_circular: bool) -> list[_Step]:
        resolved, steps = self._divided.resolved, list[_Step]()
        for row, following in pairwise([*rows, rows[0] if is_circular else GAP]):
            if row == GAP:
                steps.append(_Step(UNKNOWN, _ON_ITS_LINK))
                continue
            pieces = self._kept[row] if row in self._kept else self._pieces(resolved.sources[row])
            reads = resolved.support[row >> 1]
            steps += [_Step(one, reads if np.isfinite(reads) else _ON_ITS_LINK) for one in pieces]
            if row in self._fills and following != GAP:
                (_, reads), *fill = self._fills[row]
                steps[-1:] = [*(step._replace(support=reads) for step in steps[-1:]), *fill]
        return steps

    def _tidied(self, steps: list[_Step], is_circular: bool) -> list[_Step]:
        """Merge the parts of a segment that still follow each other, and drop loose ends."""
        merged: list[_Step] = []
        for step in steps:
            if merged and (whole := self._merged(merged[-1].member, step.member)):
                merged[-1] = step._replace(member=whole)
            else:
                merged.append(step)
        if is_circular:
            while isinstance(merged[0].member, Patch):
                merged.append(merged.pop(0))
            if len(merged) > 1 and (whole := self._merged(merged[-1].member, merged[0].member)):
                merged[0] = merged[0]._replace(member=whole)
                merged.pop()
            return merged
        firm = [
            place
            for place, (one, _) in enumerate(merged)
            if isinstance(one, Piece) and one != UNKNOWN and (one.is_whole or self._may_patch)
        ]
        return merged[firm[0] : firm[-1] + 1] if firm else []

    def _merged(self, one: Member, other: Member) -> Piece | None:
        if isinstance(one, Piece) and isinstance(other, Piece) and one.segment == other.segment:
            length = self._graph.segments.lengths[one.segment >> 1]
            if one.trail and length - one.trail - other.lead == (self._graph.overlap or 0):
                return one._replace(trail=other.trail)
        return None


def _hold(walks: Walks, marks: Array) -> Array:
    """Mark the walks that pass a marked segment."""
    on_steps = marks[walks.graph.oriented_segment[walks.arcs] >> 1] & (walks.arcs != GAP)
    return np.logical_or.reduceat(on_steps, walks.offsets[:-1])


def _written_rows(sources: Walks, backbones: Backbones, joins: Sequence[Join]) -> Array:
    """Mark the rows whose segments all lie in joins, or in the backbones that these join."""
    segment_of = sources.graph.oriented_segment >> 1
    joined = backbones.walks.take([side for join in joins for side in (join.end, join.target)])
    is_new = np.ones(len(sources.graph.segments), np.bool_)
    is_new[segment_of[joined.arcs]] = False
    is_new[segment_of[[arc for join in joins for arc in join.arcs]]] = False
    return ~_hold(sources, is_new)[::2]
