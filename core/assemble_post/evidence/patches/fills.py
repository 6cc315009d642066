"""What lies between the two ends of a bridge: segments of the graph, and patches where none fit."""

import tempfile
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import offsets_of
from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.bridges.joins import Join, Overlap, can_overlap
from assemble_post.evidence.parameters import GAPS
from assemble_post.evidence.patches.alignment import Target
from assemble_post.evidence.patches.consensus import Span
from assemble_post.evidence.placing import place_reads
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.sequences import other_strand


class _Placed(NamedTuple):
    """An arc, and the bases of the consensus that it stands for."""

    arc: int
    start: int
    stop: int


class _Flank(NamedTuple):
    trimmed: int
    """The last bases of the backbone, which the consensus does not have."""
    stop: int
    """Where the rest of it stops in the consensus."""
    edits: int
    bases: int


def filled(
    joins: Sequence[Join], spans: Sequence[Span], backbones: Backbones, usable: Graph
) -> Iterator[Join]:
    """Fill each join with its span. One whose span does not fit both its backbones is left out.

    ``usable`` has the input's arcs, and those of its links that a fill may take.
    """
    placed = _placed_on(usable, [span.bases for span in spans])
    numbers = np.array([int(name) for name in placed.names])
    for number, (join, span) in enumerate(zip(joins, spans, strict=True)):
        turned = other_strand(span.bases)
        left = _flank(backbones, join.end, span.bases, span.flanks[0])
        right = _flank(backbones, join.target ^ 1, turned, span.flanks[1])
        if left is None or right is None:
            continue
        error_rate = (left.edits + right.edits) / (left.bases + right.bases)
        tolerance = GAPS.max_divergence + GAPS.noise_margin_ratio * error_rate
        fitting = [
            one
            for row in np.flatnonzero(numbers == number).tolist()
            for one in _fitting_arcs(placed, row, span.bases, tolerance)
        ]
        if found := _between(join, span.bases, left, right, fitting, backbones):
            yield found


def _placed_on(graph: Graph, sequences: Sequence[str]) -> ReadPaths:
    """Place each consensus as a long read, which is named by its number."""
    with tempfile.TemporaryFile("w") as file:
        file.writelines(f">{number}\n{bases}\n" for number, bases in enumerate(sequences))
        file.flush()
        file.seek(0)
        return place_reads(graph, long_reads=f"/dev/fd/{file.fileno()}")


def _flank(backbones: Backbones, end: int, bases: str, expected: int) -> _Flank | None:
    """Find how far the start of a consensus follows the backbone before ``end``."""
    slack = GAPS.length_slack_bases
    tail = backbones.tail(end, expected + slack)
    found = Target(bases[: expected + slack]).align(tail)
    if found is None:
        return None
    trimmed, stop = len(tail) - int(found.query[-1]), int(found.target[-1])
    if trimmed <= GAPS.end_slack_bases:
        trimmed, stop = 0, stop + trimmed
    # A copy of a repeat is no loss, so only markers count towards the limit.
    at_end = np.array([end]), backbones.walks.lengths[[end]], np.array([trimmed])
    lost = backbones.marker_bases_before(*at_end)[0]
    if trimmed > backbones.most_trimmed(end) or lost > GAPS.max_trimmed_bases:
        return None
    return _Flank(trimmed, stop, int(found.edits[-1]), int(found.query[-1] - found.query[0]))


def _fitting_arcs(placed: ReadPaths, row: int, bases: str, tolerance: float) -> list[_Placed]:
    """Return the arcs of one path that the consensus has whole, and with few differences."""
    walk, (_, read_start, read_stop, start, stop) = placed.walks.take([row]), placed.spans[row]
    first = max(read_start - GAPS.length_slack_bases, 0)
    found = Target(bases[first : read_stop + GAPS.length_slack_bases]).align(
        walk.spell()[0][start:stop]
    )
    if found is None:
        return []
    lengths = walk.graph.length[walk.arcs]
    starts = offsets_of(walk.spans())[:-1] - start
    stops, slack = starts + lengths, GAPS.end_slack_bases
    fits = (starts >= found.query[0] - slack) & (stops <= found.query[-1] + slack)
    fits &= found.edits_between(starts, stops) <= 1 + tolerance * lengths
    columns = walk.arcs, first + found.on_target(starts), first + found.on_target(stops)
    return list(map(_Placed, *(column[fits].tolist() for column in columns)))


def _between(
    join: Join,
    bases: str,
    left: _Flank,
    right: _Flank,
    fitting: list[_Placed],
    backbones: Backbones,
) -> Join | None:
    """Lay the fitting arcs from one backbone to the other, with the consensus in any gap."""
    graph, resumes = backbones.walks.graph, len(bases) - right.stop
    # A trimmed end has no links.
    first = _Placed(-1 if left.trimmed else backbones.walks.last_arcs[join.end], 0, left.stop)
    last = _Placed(-1 if right.trimmed else backbones.walks.first_arcs[join.target], resumes, 0)

    def are_linked(one: _Placed, other: _Placed) -> bool:
        if min(one.arc, other.arc) < 0:
            return False
        (overlap,) = graph.overlaps(np.array([one.arc]), np.array([other.arc]))
        return overlap >= 0 and abs(one.stop - overlap - other.start) <= GAPS.end_slack_bases

    def step(one: _Placed, other: _Placed) -> list[str | Overlap] | None:
        """Return what must stand between two arcs, or None if they cannot follow each other."""
        if are_linked(one, other):
            return []
        if (shared := one.stop - other.start) <= 0:
            return [bases[one.stop : other.start]]
        fits = min(one.arc, other.arc) >= 0 and can_overlap(graph, one.arc, other.arc, shared)
        return [Overlap(shared)] if fits else None

    laid = [first]
    for one in sorted(fitting, key=lambda one: one.start):
        if one.start >= resumes or (one.arc == last.arc and are_linked(laid[-1], last)):
            break
        if one.stop >= laid[-1].stop and step(laid[-1], one) is not None:
            laid.append(one)
    while len(laid) > 1 and step(laid[-1], last) is None:
        laid.pop()

    join = join._replace(trimmed=(left.trimmed, right.trimmed))
    if step(laid[-1], last) is None:
        return join.overlapping(left.stop - resumes, backbones)
    steps: list[int | str | Overlap] = []
    for one, other in pairwise([*laid, last]):
        steps += *(step(one, other) or ()), int(other.arc)
    return join._replace(steps=tuple(steps[:-1]))
