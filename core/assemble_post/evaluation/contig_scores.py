"""Scores sets of contigs against one reference."""

import warnings
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from assemble_post.algorithms.contiguity import at_shares
from assemble_post.base.arrays import Array, stable_order
from assemble_post.base.errors import InputWarning
from assemble_post.base.parallel import parallel_map
from assemble_post.evaluation.alignments import Aligner, Piece
from assemble_post.evaluation.bin_scores import score_bins
from assemble_post.evaluation.contig_batches import Batch, Contig, Records, batches, joined
from assemble_post.evaluation.exact_matches import SegmentStarts, find_copies
from assemble_post.evaluation.placements import (
    Break,
    End,
    are_inherited,
    longest_cover,
    unique_breaks,
)
from assemble_post.evaluation.reference import Reference, comparable
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks

Method = Literal["auto", "exact", "align"]

MISASSEMBLY_SIZE = 1000
LONGEST_SHOWN = 10
NEAR_END = 100
ALIGNED_AT_ONCE = 1 << 25

# A reference of this size, and so many times that of the contigs, is indexed only where they fit.
LARGE_REFERENCE, FEW_CONTIGS = 1 << 25, 50

_LESSER_KINDS = "local", "switch"


class Shown(NamedTuple):
    """One of the longest contigs, with the range and the place of each of its pieces."""

    length: int
    name: str
    pieces: list[tuple[int, int, str]]


class Score(NamedTuple):
    figures: dict[str, Any]
    curve: list[int]
    """EAxmax for x from 1 to 100."""
    breaks: list[dict[str, Any]]
    longest: list[Shown]
    all_breaks: list[Break]


@dataclass
class _Tally:
    counts: Counter[str] = field(default_factory=Counter)
    places: list[Array] = field(default_factory=lambda: [np.empty((0, 2), np.int64)])
    breaks: list[Break] = field(default_factory=list)
    longest: list[Shown] = field(default_factory=list)
    crosses_origin: bool = False

    def wants(self, length: int) -> bool:
        return len(self.longest) < LONGEST_SHOWN or length > self.longest[-1].length

    def show(self, shown: Shown) -> None:
        self.longest = sorted([*self.longest, shown], key=lambda s: -s.length)[:LONGEST_SHOWN]


class Scorer:
    """Scores sets of contigs against one reference.

    ``auto`` places a contig at its exact copies if it has any, and aligns it otherwise.
    """

    def __init__(self, reference: Reference, method: Method, misassembly_size: int) -> None:
        self.reference, self.method, self.misassembly_size = reference, method, misassembly_size
        self._aligner: Aligner | None = None
        self._starts: SegmentStarts | None = None

    def score(self, contigs: Records | Walks, before: Score | None = None) -> Score:
        """``before`` is the score of the contigs that these were made from."""
        tally = _Tally()
        if isinstance(contigs, Walks) and self.method != "align" and not self.reference.compressed:
            self._find_starts(contigs.graph)
        left: list[Contig] = []
        for batch in batches(contigs, self.reference.compressed):
            tally.counts.update(batch.counts, bases=len(batch.bases.data))
            rest = np.arange(len(batch.bases))
            if len(rest) and self.method != "align":
                rest = self._place_exactly(batch, tally)
            left += map(batch.contig, rest.tolist())
            if sum(len(contig.bases) for contig in left) >= ALIGNED_AT_ONCE:
                self._align(left, tally)
                left = []
        if left:
            self._align(left, tally)
        return self._summed_up(tally, before)

    def score_bins(self, contigs: list[tuple[str, bytes]]) -> dict[str, Any]:
        """Score contigs, each given by the name of its bin and its bases, genome by genome."""
        plain = [(name, comparable(bases, self.reference.compressed)) for name, bases in contigs]
        return score_bins(plain, self.reference, self._aligner_for([bases for _, bases in plain]))

    def _find_starts(self, graph: Graph) -> None:
        if self._starts is None or self._starts.segments is not graph.segments:
            self._starts = SegmentStarts(self.reference, graph)

    def _place_exactly(self, batch: Batch, tally: _Tally) -> Array:
        """Return the rows that are left to align."""
        copies, lengths = find_copies(self.reference, batch.bases, self._starts), batch.bases.sizes
        is_whole = copies.matched.max(axis=1) == lengths
        tally.places.append(np.stack((copies.starts, copies.sizes), 1))
        tally.counts["aligned_bases"] += int(lengths[is_whole].sum())
        shown = np.flatnonzero(is_whole | (self.method == "exact"))
        for row in shown[stable_order(lengths.max() - lengths[shown])[:LONGEST_SHOWN]].tolist():
            last = int(copies.last_places[row, np.argmax(copies.matched[row])])
            pieces = [(0, int(lengths[row]), f"exact, up to {self.reference.label(last)}")]
            tally.show(Shown(int(lengths[row]), batch.origin(row)[0], pieces * int(is_whole[row])))
        if self.method != "exact":
            return np.flatnonzero(~is_whole)
        for row in np.flatnonzero(~is_whole).tolist():
            tally.counts["unaligned_contigs"] += 1
            if (matched := copies.matched[row]).any():
                one, other = sorted(End(int(place), True) for place in copies.last_places[row])
                offset = matched[0] or lengths[row] - matched[1]
                name, start = batch.origin(row)
                tally.breaks.append(Break(name, start + int(offset), "inexact", (one, other)))
        return np.empty(0, np.int64)

    def _aligner_for(self, contigs: list[bytes]) -> Aligner:
        reference, size = self.reference, self.misassembly_size
        reach = 2 * max(map(len, contigs)) * reference.circular
        if self._aligner is not None and 2 * self._aligner.reach >= reach:
            return self._aligner
        self._aligner = None  # so that there are never two indexes in memory
        if reference.size >= max(LARGE_REFERENCE, FEW_CONTIGS * sum(map(len, contigs))):
            return Aligner(reference, reach, size, only_for=joined(contigs))
        self._aligner = Aligner(reference, reach, size)
        return self._aligner

    def _align(self, contigs: list[Contig], tally: _Tally) -> None:
        aligner = self._aligner_for([contig.bases for contig in contigs])
        places: list[tuple[int, int]] = []
        broken: list[bytes] = []
        align = partial(aligner.align, near_copies=self.method == "align")
        alignments = parallel_map(align, (contig.bases for contig in contigs))
        for contig, alignment in zip(contigs, alignments, strict=True):
            chain = alignment.chain
            places += map(aligner.place, alignment.copies)
            tally.counts["unaligned_contigs"] += not chain
            tally.counts["aligned_bases"] += _covered(chain)
            broken += [contig.bases] * (len(chain) > 1)
            for found in aligner.breaks(contig.name, alignment):
                tally.breaks.append(found._replace(offset=contig.offset + found.offset))
            if tally.wants(len(contig.bases)):
                labels = (self.reference.label(aligner.place(piece)[0]) for piece in chain)
                pieces = [
                    (piece.first, piece.last, f"{piece.identity:.2%} identical, from {label}")
                    for piece, label in zip(chain, labels, strict=True)
                ]
                tally.show(Shown(len(contig.bases), contig.name, pieces))
        tally.places.append(np.array(places, np.int64).reshape(-1, 2))
        # Where the origin lies in a repeat, the break may be placed at another copy.
        if broken and not self.reference.circular:
            copies = find_copies(self.reference._replace(circular=True), joined(broken))
            tally.crosses_origin |= len(copies.starts) > 0

    def _summed_up(self, tally: _Tally, before: Score | None) -> Score:
        reference, counts = self.reference, tally.counts
        sizes, credit = longest_cover(reference, *np.concatenate(tally.places).T)
        curve, covered = at_shares(sizes, credit), int(reference.size - credit[0])
        distance = 1 if self.method == "exact" else self.misassembly_size
        local, switches = (
            unique_breaks((b for b in tally.breaks if b.kind == kind), reference, distance)
            for kind in _LESSER_KINDS
        )
        wrong = [found for found in tally.breaks if found.kind not in _LESSER_KINDS]
        unique = unique_breaks(wrong, reference, distance)
        self._warn_of_origins(wrong, tally.crosses_origin)
        figures = {
            "contigs": counts["contigs"],
            "bases": counts["bases"],
            "gaps": counts["gaps"],
            "ea50max": curve[49],
            "ea75max": curve[74],
            "misassemblies": len(unique),
            "misassembled_contigs": len({found.contig for found in wrong}),
            "local_misassemblies": len(local),
            "strain_switches": len(switches),
            "genome_fraction": covered / reference.size,
            "duplication_ratio": counts["aligned_bases"] / covered if covered else None,
            "unaligned_contigs": counts["unaligned_contigs"],
            "unaligned_bases": counts["bases"] - counts["aligned_bases"],
        }
        listed = unique + local + switches
        breaks: list[dict[str, Any]] = [
            {
                "contig": found.contig,
                "offset": found.offset,
                "kind": found.kind,
                "places": [reference.label(end.place) for end in found.ends],
            }
            for found in listed
        ]
        if before is not None:
            inherited = are_inherited(listed, before.all_breaks, distance)
            figures["new_misassemblies"] = int((~inherited[: len(unique)]).sum())
            for described, is_inherited in zip(breaks, inherited.tolist(), strict=True):
                described["inherited"] = is_inherited
        return Score(figures, curve, breaks, tally.longest, tally.breaks)

    def _warn_of_origins(self, breaks: list[Break], is_certain: bool) -> None:
        """Warn if a contig runs from an end of a sequence to a start, perhaps another strain's."""
        if self.reference.circular or not breaks:
            return
        places = np.array([[end.place for end in found.ends] for found in breaks])
        molecules, bounds = self.reference.molecules_at(places), self.reference.bases.offsets
        at_end = places >= bounds[molecules + 1] - NEAR_END
        at_start = (places < bounds[molecules] + NEAR_END) | (self.method == "exact")
        if is_certain or (at_end & at_start[:, ::-1]).any():
            cause = "a contig runs over the end of a sequence. If they are circles, add --circular."
            warnings.warn(InputWarning(cause, self.reference.file), stacklevel=2)


def _covered(chain: list[Piece]) -> int:
    reached = [0, *(piece.last for piece in chain)]
    return sum(p.last - max(p.first, before) for p, before in zip(chain, reached, strict=False))
