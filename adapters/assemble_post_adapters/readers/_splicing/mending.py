"""Moves the introns of reads onto believed junctions, and cuts reads where there is none."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing import junctions as rules
from assemble_post_adapters.readers._splicing.alignments import Alignments
from assemble_post_adapters.readers._splicing.blocks import distinct, runs
from assemble_post_adapters.readers._splicing.fragments import Fragments
from assemble_post_adapters.readers._splicing.genome import Bases, Genome
from assemble_post_adapters.readers._splicing.junctions import Junctions, Support
from assemble_post_adapters.readers._splicing.known_junctions import KnownJunctions
from assemble_post_adapters.readers._splicing.library import Library
from assemble_post_adapters.readers._splicing.realigning import Fits, better_junctions

# If a smaller share of reads are clean at a true junction, splice sites may slip further.
NOISY_CLEAN_SHARE = 0.9

# A read is cut unless it fits one believed splicing with this many fewer edits than any other.
MIN_MARGIN_EDITS = 2


class Evidence(NamedTuple):
    """The inputs that all batches of a file share."""

    library: Library
    genome: Genome | None
    known: KnownJunctions | None
    options: Mapping[str, Any]


class Mended(NamedTuple):
    reads: Fragments
    strands: Array
    """For each block, the strand that its intron has in the genome or among the known ones."""
    notes: dict[str, int]


def mended(reads: Fragments, alignments: Alignments, evidence: Evidence) -> Mended:
    introns = _Introns(reads, alignments, evidence)
    observed = introns.support()
    fits = introns.realign() if introns.bases else None
    support, junctions, rows = introns.support(), introns.junctions, introns.rows
    is_believed = rules.believed(junctions, support, *introns.settings)
    reach = (
        rules.NOISY_SLIP_BASES
        if evidence.library.clean_share < NOISY_CLEAN_SHARE
        else rules.SLIP_BASES
    )
    firsts = rules.likeliest_origins(junctions, is_believed, support.clean_reads, reach)[rows]
    is_clear = introns.is_aligned_clean & (firsts == rows)
    firsts[rules.contested(junctions, is_believed)[firsts] & ~is_clear] = -1
    lasts = firsts.copy()
    if fits:
        best, margins = fits.best(is_believed, support.clean_reads)
        is_clear = margins >= MIN_MARGIN_EDITS
        firsts[best.introns], lasts[best.introns] = np.where(is_clear, best.firsts, -1), best.lasts

    reads, used = _respliced(reads, junctions, firsts, lasts)
    notes = {
        "introns": len(rows),
        "junctions_left_out": len(distinct(rows[~is_believed[rows]])),
        "introns_moved": int(((firsts >= 0) & ((firsts != rows) | (lasts != rows))).sum()),
    }
    if evidence.genome:
        notes["introns_without_motif"] = int(observed.reads[~observed.is_plausible].sum())
    if evidence.known:
        notes["introns_known"] = int(observed.reads[observed.is_known].sum())
    return Mended(reads, np.append(introns.strands, np.int64(0))[used], notes)


class _Introns:
    """The introns of the reads. ``rows`` gives each intron's row in ``junctions``."""

    def __init__(self, reads: Fragments, alignments: Alignments, evidence: Evidence) -> None:
        self._reads, origin = reads, reads.origin[~reads.opens]
        self.settings = evidence.library.clean_share, evidence.options
        self.is_aligned_clean = alignments.is_clean[origin]
        self._is_clean, self._flanks = self.is_aligned_clean.copy(), alignments.flanks.take(origin)
        genome, known = evidence.genome, evidence.known
        self.bases = Bases(genome, alignments.references) if genome else None
        given = known.on_line(alignments.references) if known else np.empty((0, 3), np.int64)
        self._known = given[
            (given[:, 1] >= reads.starts.min()) & (given[:, 0] <= reads.stops.max())
        ]
        self._tabulate(Junctions(*self._known[:0, :2].T))

    def support(self) -> Support:
        has_two, count = self._lasts != self._firsts, len(self.strands)
        used = np.append(self._firsts, self._lasts[has_two])
        clean = np.bincount(used, np.append(self._is_clean, self._is_clean[has_two]), count)
        depth = rules.local_depths(self.junctions, self._reads)
        reads = np.bincount(used, minlength=count)
        return Support(reads, clean, depth, self._is_known, self._is_plausible)

    def realign(self) -> Fits:
        """Assign each intron to the splicing that it fits best. It is clean if there is no tie."""
        assert self.bases is not None
        is_tried = rules.have_enough_reads(self.support(), *self.settings)
        is_new = self._tabulate(
            better_junctions(self.junctions, is_tried, self.rows, self._flanks, self.bases)
        )
        support = self.support()
        is_usable = rules.believed(self.junctions, support, *self.settings) | is_new
        fits = Fits.of(self.junctions, is_usable, self.rows, self._flanks, self.bases)
        best, margins = fits.best(is_usable, support.clean_reads)
        self._firsts[best.introns], self._lasts[best.introns] = best.firsts, best.lasts
        self._is_clean[best.introns] = margins > 0
        return fits

    def _tabulate(self, others: Junctions) -> Array:
        """List the reads' junctions, the known ones and ``others``. Return a mask of ``others``."""
        introns, known = self._reads.introns, self._known.T
        self.junctions, rows = Junctions.of(
            *map(np.concatenate, zip(introns, known[:2], others, strict=True))
        )
        self.rows, known_rows, other_rows = np.split(
            rows, np.cumsum([len(introns[0]), len(known[0])])
        )
        self._firsts, self._lasts = self.rows.copy(), self.rows.copy()
        each = np.arange(len(self.junctions.lefts))
        self.strands = self.bases.motif_strands(self.junctions) if self.bases else 0 * each
        self._is_plausible = (self.strands > 0) | (self.bases is None)
        self._is_known = np.isin(each, known_rows)
        self.strands[known_rows] = np.where(known[2] > 0, known[2], self.strands[known_rows])
        return np.isin(each, other_rows)


def _respliced(
    reads: Fragments, junctions: Junctions, firsts: Array, lasts: Array
) -> tuple[Fragments, Array]:
    """Move each intron to its first and last junction, or cut the read there if they are -1.

    Also return the row of the junction before each block, or -1.
    """
    before, after = np.flatnonzero(~reads.closes), np.flatnonzero(~reads.opens)
    starts, stops = reads.starts.copy(), reads.stops.copy()
    moves = firsts >= 0
    starts[after[moves]] = junctions.rights[lasts[moves]]
    stops[before[moves]] = junctions.lefts[firsts[moves]]
    # A block that would be left without bases cannot lead to either of its junctions.
    is_empty = starts >= stops
    moves &= ~is_empty[before] & ~is_empty[after]
    starts[after[~moves]], stops[before[~moves]] = (
        reads.starts[after[~moves]],
        reads.stops[before[~moves]],
    )
    is_empty = starts >= stops
    moves &= ~is_empty[before] & ~is_empty[after]
    starts[is_empty], stops[is_empty] = reads.starts[is_empty], reads.stops[is_empty]

    first, last = np.full((2, len(starts)), -1)
    first[after[moves]], last[after[moves]] = firsts[moves], lasts[moves]
    reads = replace(reads, starts=starts, stops=stops).cut_before(first < 0)
    rows, step = runs(1 + (first != last))
    reads, is_tiny = reads.take(rows), (step == 0) & (first != last)[rows]
    reads.starts[is_tiny] = junctions.rights[first[rows][is_tiny]]
    reads.stops[is_tiny] = junctions.lefts[last[rows][is_tiny]]
    return reads, np.where(is_tiny, first[rows], last[rows])
