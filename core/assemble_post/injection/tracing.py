"""Finds the path of a contig in a graph from its bases alone, which may have been polished."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from assemble_post.model.graph import Graph
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import GAP

# The index has one seed for every SEED_STEP_BASES of a segment.
SEED_BASES, SEED_STEP_BASES = 24, 96
# A seed in a repeat has many places. Only the first ones are tried.
MOST_PLACES = 16

# A segment is compared with a contig word by word. Indels may move a word by BAND_BASES from where
# the word before it points, and the segment matches if this share of its words is found.
WORD_BASES, BAND_BASES, MIN_FOUND_WORDS = 16, 50, 0.5

# Unlike the graph's sequences, a contig may have lower case, which is kept.
_COMPLEMENT = str.maketrans("ACGTRYKMBVDHacgtrykmbvdh", "TGCAYRMKVBHDtgcayrmkvbhd")


def reverse_complement(bases: str) -> str:
    return bases.translate(_COMPLEMENT)[::-1]


class _Fit(NamedTuple):
    share: float
    """The share of the segment's words that the contig has, or 2 for an exact match."""
    bases: int
    stop: int
    """Where in the contig the segment ends, or would."""


class _Anchor(NamedTuple):
    arc: int
    start: int
    stop: int


class Tracer:
    def __init__(self, graph: Graph) -> None:
        assert graph.mirror is not None
        self._graph, self._mirror = graph, graph.mirror.tolist()
        sequences = graph.require_sequence()
        self._forward = np.flatnonzero(graph.is_forward)
        self._bases = sequences.prefixes(2 * np.arange(len(sequences)), sequences.lengths)

    def whole_segments(self, contigs: Iterable[str]) -> list[int]:
        """Return the forward arc that has just the bases of each contig, or -1."""
        segments = self._bases
        rows = segments.find(Texts.from_strings(contigs))
        # Outside a de Bruijn graph, two segments may have the same bases.
        is_unique = np.bincount(segments.find(segments), minlength=len(segments)) == 1
        return np.where((rows >= 0) & is_unique[rows], self._forward[rows], -1).tolist()

    def path(self, contig: str) -> list[int]:
        """Return the arcs that spell a contig, with ``GAP`` where none does. There may be none."""
        contig = contig.upper()
        mirrored, path, done = reverse_complement(contig), list[int](), 0
        while anchor := self._anchor(contig, mirrored, done):
            size = len(contig)
            left, _ = self._follow(
                mirrored, self._mirror[anchor.arc], size - anchor.start, size - done
            )
            right, done = self._follow(contig, anchor.arc, anchor.stop, size)
            path += [GAP] * bool(path)
            path += [*(self._mirror[arc] for arc in reversed(left)), anchor.arc, *right]
        return path

    def _anchor(self, contig: str, mirrored: str, done: int) -> _Anchor | None:
        """Find a segment that reaches past ``done``, and fits better than all others near it."""
        for window in range(done, len(contig) - SEED_BASES + 1, SEED_STEP_BASES):
            found: dict[_Anchor, tuple[float, int]] = {}
            for at in range(window, min(window + SEED_STEP_BASES, len(contig) - SEED_BASES + 1)):
                back = len(contig) - at
                places = (
                    self._seeds.get(contig[at : at + SEED_BASES], [])[:MOST_PLACES]
                    + [
                        (self._mirror[arc], int(self._graph.length[arc]) - offset - SEED_BASES)
                        for arc, offset in self._seeds.get(mirrored[back - SEED_BASES : back], ())
                    ][:MOST_PLACES]
                )
                for arc, offset in places:
                    bases = self._spelled(arc)
                    right = _fit(contig, at, bases[offset:])
                    left = _fit(mirrored, back, reverse_complement(bases[:offset]))
                    anchor = _Anchor(arc, len(contig) - left.stop, right.stop)
                    size = left.bases + right.bases
                    is_exact = min(left.share, right.share) > 1
                    words = min(left.share, 1) * left.bases + min(right.share, 1) * right.bases
                    if words >= MIN_FOUND_WORDS * size and self._has_own_bases(
                        anchor, done, contig
                    ):
                        found[anchor] = words / size + is_exact, size
            ranked = sorted(found, key=found.__getitem__, reverse=True)
            if ranked and (len(ranked) == 1 or found[ranked[0]] > found[ranked[1]]):
                return ranked[0]
        return None

    def _has_own_bases(self, anchor: _Anchor, start: int, contig: str) -> bool:
        """Tell whether the contig holds more of a segment than its overlaps with its neighbours."""
        before, after = (
            max((overlap for _, overlap in self._successors.get(arc, ())), default=0)
            for arc in (self._mirror[anchor.arc], anchor.arc)
        )
        return anchor.stop > start + (0 if start else after) and anchor.start + before < len(contig)

    def _follow(self, contig: str, arc: int, stop: int, limit: int) -> tuple[list[int], int]:
        """Go on from an arc that ends at ``stop``. Return the arcs, and where the last one ends."""
        arcs: list[int] = []
        while stop < limit:
            successors = self._successors.get(arc, ())
            fits = [
                (_fit(contig, stop, self._spelled(successor)[overlap:]), successor)
                for successor, overlap in successors
            ]
            fits.sort(reverse=True)
            if not fits or (len(fits) > 1 and fits[0][0].share == fits[1][0].share):
                break
            fit, arc = fits[0]
            # A corrected short segment may match no word, so it is taken if it has no sibling.
            is_forced = len(fits) == 1 and fit.bases < 4 * WORD_BASES and contig[stop] != "N"
            if fit.stop <= stop or not (fit.share >= MIN_FOUND_WORDS or is_forced):
                break
            arcs.append(arc)
            stop = fit.stop
        return arcs, stop

    def _spelled(self, arc: int) -> str:
        oriented = self._graph.oriented_segment[arc]
        bases = self._bases[oriented >> 1]
        return reverse_complement(bases) if oriented & 1 else bases

    @cached_property
    def _seeds(self) -> dict[str, list[tuple[int, int]]]:
        seeds = defaultdict(list)
        for arc, bases in zip(self._forward.tolist(), self._bases, strict=True):
            last = len(bases) - SEED_BASES
            for offset in range(last // 2 % SEED_STEP_BASES, last + 1, SEED_STEP_BASES):
                seeds[bases[offset : offset + SEED_BASES]].append((arc, offset))
        return seeds

    @cached_property
    def _successors(self) -> dict[int, set[tuple[int, int]]]:
        """List the successors of each arc, each with its overlap in bases."""
        links, mirror = self._graph.links(), np.array(self._mirror)
        arc_of = np.stack((self._forward, mirror[self._forward]), 1).ravel()
        columns = (
            arc_of[links.sources],
            arc_of[links.targets],
            links.overlaps,
            links.target_overlaps,
        )
        successors = defaultdict(set)
        for source, target, on_source, on_target in zip(
            *(c.tolist() for c in columns), strict=True
        ):
            successors[source].add((target, on_target))
            successors[self._mirror[target]].add((self._mirror[source], on_source))
        return successors


def _fit(contig: str, at: int, bases: str) -> _Fit:
    """Compare bases with the contig from ``at`` on, as far as both go."""
    size = min(len(bases), len(contig) - at)
    if contig.startswith(bases[:size], at):
        return _Fit(2, size, at + len(bases))
    found = 0
    offsets = range(0, size - WORD_BASES + 1, WORD_BASES)
    for tried, offset in enumerate(offsets):
        word, expected = bases[offset : offset + WORD_BASES], at + offset
        if contig.startswith(word, expected):
            found += 1
        elif (
            place := contig.find(
                word, max(expected - BAND_BASES, 0), expected + BAND_BASES + WORD_BASES
            )
        ) >= 0:
            found, at = found + 1, place - offset
        elif tried > BAND_BASES + 4 * found:
            break
    return _Fit(found / max(len(offsets), 1), size, at + len(bases))
