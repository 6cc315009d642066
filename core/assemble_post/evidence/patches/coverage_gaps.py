"""Bridges two dead ends with short reads, where coverage fell under the assembler's cut-off.

Each dead end is extended by its own reads and their mates. Two extensions that meet give the bases
of the gap. The join stands if at least two molecules lie across every short word of it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from operator import ne
from typing import NamedTuple

import numpy as np

from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.bridges.joins import Join
from assemble_post.evidence.parameters import CROSSINGS, SHORT_READ_GAPS
from assemble_post.evidence.patches.read_bases import Catch, recruited
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.sequences import other_strand

RULES = SHORT_READ_GAPS


class _DeadEnd(NamedTuple):
    end: int
    tail: str
    extension: str
    catches: list[Catch]


class _Meeting(NamedTuple):
    gap: int
    """Negative if the two ends overlap."""
    target: int
    bases: str
    reads: int


def joins_by_short_reads(
    ends: Sequence[int], backbones: Backbones, reads: ReadPaths
) -> Iterator[Join]:
    baits = [backbones.tail(end, RULES.tail_bases, only_markers=True) for end in ends]
    dead_ends = {}
    for end, found in zip(ends, recruited(reads, baits), strict=True):
        tail = backbones.tail(end, RULES.tail_bases)
        catches = [one for one in found if _fits(tail, one.bases, one.start)]
        catches = sorted(catches, key=lambda one: (-one.start, one.bases, one.mate))
        catches = catches[: RULES.max_reads]
        dead_ends[end] = _DeadEnd(end, tail, _extension(tail, catches), catches)

    meetings: dict[int, list[_Meeting]] = defaultdict(list)
    for one, other, gap, bases in _meetings(dead_ends):
        if (count := _fewest_molecules(one, other, gap, bases)) >= CROSSINGS.min_reads:
            meetings[one.end].append(_Meeting(gap, other.end ^ 1, bases, count))
            meetings[other.end].append(_Meeting(gap, one.end ^ 1, other_strand(bases), count))
    chosen = {end: _nearest(found, backbones) for end, found in meetings.items()}
    for end, own in sorted(chosen.items()):
        back = own and chosen[own.target ^ 1]
        if own and back and back.target == end ^ 1 and end < own.target ^ 1:
            join = Join(end, own.target, own.reads, (own.bases,))
            if made := join if own.gap > 0 else join.overlapping(-own.gap, backbones):
                yield made


def _fits(bases: str, read: str, start: int) -> bool:
    """Tell whether a read, laid at ``start``, has few mismatches where it lies on the bases."""
    own, other = read[max(-start, 0) :], bases[max(start, 0) :]
    shared = min(len(own), len(other))
    return sum(map(ne, own, other)) <= 1 + RULES.max_mismatch_share * shared


def _place(bases: str, read: str) -> int | None:
    """Return where a read starts on the bases, if it lies on them in just one way."""
    size, places = RULES.seed_bases, set()
    for at in {*range(0, len(read) - size, size), max(len(read) - size, 0)}:
        seed = read[at : at + size]
        places |= {found - at for found in (bases.find(seed), bases.rfind(seed)) if found >= 0}
    if (at := read.find(bases[-size:])) >= 0:
        places.add(len(bases) - size - at)
    fitting = [start for start in places if _fits(bases, read, start)]
    return fitting[0] if len(fitting) == 1 and len(read) >= size else None


def _extension(tail: str, catches: Iterable[Catch]) -> str:
    """Go on from the tail by the majority of the reads that overhang it, and of their mates."""
    bases, waiting = tail, {one.mate for one in catches if one.mate}
    laid = [(one.start, one.bases) for one in catches]
    while len(bases) < len(tail) + RULES.tail_bases:
        found = [(start, read) for read in waiting if (start := _place(bases, read)) is not None]
        waiting -= {read for _, read in found}
        laid += [one for one in found if one not in laid]
        overhangs = [read[len(bases) - start :] for start, read in laid if start < len(bases)]
        grown = bases
        for column in zip_longest(*overhangs, fillvalue="N"):
            votes = Counter(column)
            del votes["N"]
            ranked = sorted(votes, key=lambda base: (-votes[base], base))
            rivals = votes[ranked[1]] if len(ranked) > 1 else 0
            # Two reads for a second base may be another strain, or another copy of a repeat.
            is_fork = (
                rivals >= CROSSINGS.min_reads and RULES.majority_ratio * rivals > votes.total()
            )
            if not ranked or is_fork:
                break
            grown += ranked[0]
        if grown == bases:
            break
        bases = grown
    return bases[len(tail) :]


def _meetings(dead_ends: dict[int, _DeadEnd]) -> Iterator[tuple[_DeadEnd, _DeadEnd, int, str]]:
    """Yield each pair of ends that share a seed near their ends, with the gap and its bases."""

    def seeds(one: _DeadEnd) -> Iterator[tuple[str, int]]:
        """Yield each seed, and how far beyond the end it starts."""
        lead = min(RULES.max_overlap_bases, len(one.tail))
        bases = one.tail[-lead:] + one.extension
        for at in range(len(bases) - RULES.seed_bases + 1):
            yield bases[at : at + RULES.seed_bases], at - lead

    index: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for one in dead_ends.values():
        for seed, beyond in seeds(one):
            index[seed].append((one.end, beyond))
    for one in dead_ends.values():
        splices: dict[tuple[int, int], list[int]] = defaultdict(list)
        for seed, beyond in seeds(one):
            rivals = index.get(other_strand(seed), [])
            for end, far in rivals if len(rivals) <= RULES.max_bait_copies else []:
                if end > one.end:
                    splices[end, beyond + RULES.seed_bases + far].append(beyond)
        for (end, gap), places in splices.items():
            # Reads are at their best near their own end, so the two sides meet half way.
            other, size = dead_ends[end], max(gap, 0)
            middle = min(places, key=lambda beyond: abs(2 * beyond - gap))
            own = min(max(middle, 0), size)
            bases = one.extension[:own] + other_strand(other.extension[: size - own])
            if len(bases) == size:
                yield one, other, gap, bases


def _fewest_molecules(one: _DeadEnd, other: _DeadEnd, gap: int, bases: str) -> int:
    """Count the molecules that lie across each word of the join, and return the least."""
    head = other_strand(other.tail)
    if gap < 0 and not _fits(one.tail, head, len(one.tail) + gap):
        return 0
    joined, word = one.tail + bases + head[max(-gap, 0) :], RULES.word_bases
    extents: dict[int, list[int]] = defaultdict(list)
    for side, strand in (one, joined), (other, other_strand(joined)):
        for catch in side.catches:
            for read, start in (catch.bases, catch.start), (catch.mate, _place(strand, catch.mate)):
                if start is not None and _fits(strand, read, start):
                    start = start if side is one else len(joined) - start - len(read)
                    extents[catch.molecule] += start, start + len(read)
    # Copies that PCR made of one molecule have the same extent.
    starts, stops = np.reshape(sorted({(min(e), max(e)) for e in extents.values()}), (-1, 2)).T
    ends = len(one.tail), len(one.tail) + gap
    if gap < 0:
        # Equal ends alone may be two copies of a short repeat, or those of a linear molecule.
        crossing = (starts <= ends[1] - RULES.entry_bases) & (stops >= ends[0] + RULES.entry_bases)
        if crossing.sum() < (CROSSINGS.min_reads if one.end == other.end ^ 1 else 1):
            return 0
    first = min(ends[0] - word + 1, ends[1] - 1)
    words = np.arange(first, max(ends[1], ends[0] - word + 2))[:, None]
    return int(((starts <= words) & (stops >= words + word)).sum(1).min())


def _nearest(meetings: list[_Meeting], backbones: Backbones) -> _Meeting | None:
    """Return the nearest, unless another starts beside it and not beyond it."""
    nearest, *others = sorted(meetings)
    beyond = nearest.gap + backbones.walks.lengths[nearest.target] - RULES.max_overlap_bases
    is_alone = all(one.target != nearest.target and one.gap >= beyond for one in others)
    return nearest if is_alone else None
