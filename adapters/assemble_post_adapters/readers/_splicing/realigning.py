"""Aligns the bases around each junction of a read to the other splicings that it may have."""

from typing import NamedTuple

import numpy as np

from assemble_post import Texts
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._scan.edit_distance import distances
from assemble_post_adapters.readers._scan.reads import FLANK_BASES
from assemble_post_adapters.readers._splicing.blocks import runs
from assemble_post_adapters.readers._splicing.genome import Bases
from assemble_post_adapters.readers._splicing.junctions import (
    NOISY_SLIP_BASES,
    TINY_EXON_BASES,
    Junctions,
    splicings,
)

# A candidate splicing's sequence takes this much of each outer exon, to cover any read's flanks.
EXON_MARGIN_BASES = FLANK_BASES + TINY_EXON_BASES

# Splice motifs are sought within this distance of a junction.
MOTIF_RADIUS_BASES = 12

# Each motif is tried on up to this many of the junction's reads, and wins if this share prefer it.
TRIED_READS, BETTER_SHARE = 16, 0.6


class Fits(NamedTuple):
    """How well introns of reads fit splicings, in the order of the introns.

    A splicing is one junction, or two with a tiny exon between them.
    """

    introns: Array
    firsts: Array
    lasts: Array
    edits: Array

    @classmethod
    def of(
        cls, junctions: Junctions, is_usable: Array, rows: Array, flanks: Texts, bases: Bases
    ) -> "Fits":
        """Align each intron's flanks to the usable splicings near its junction, given in ``rows``.

        Introns without flanks, or with no alternative splicing, are left out.
        """
        firsts, lasts = splicings(junctions, is_usable)
        outer = Junctions(junctions.lefts[firsts], junctions.rights[lasts])
        own, other, apart = junctions.near(outer, TINY_EXON_BASES)
        is_near = (apart <= NOISY_SLIP_BASES) | (firsts != lasts)[other]
        own, other = own[is_near], other[is_near]
        choices = np.bincount(own, minlength=len(is_usable))
        wanted = choices * (choices > is_usable)
        introns, step = runs(wanted[rows] * (flanks.sizes > 0))
        used, target = np.unique(
            other[np.searchsorted(own, rows[introns]) + step], return_inverse=True
        )
        firsts, lasts = firsts[used], lasts[used]
        edits = _edits(flanks, introns, _spelled(junctions, firsts, lasts, bases), target)
        return cls(introns, firsts[target], lasts[target], edits)

    def best(self, is_usable: Array, reads: Array) -> tuple["Fits", Array]:
        """Return each intron's best fit, and its lead in edits. In a tie, more reads win."""
        rows = np.flatnonzero(is_usable[self.firsts] & is_usable[self.lasts])
        weight = np.minimum(reads[self.firsts], reads[self.lasts])[rows]
        rows = rows[np.lexsort((-weight, self.edits[rows], self.introns[rows]))]
        is_best = np.diff(self.introns[rows], prepend=-1) > 0
        margins = np.where(
            np.roll(is_best, -1), FLANK_BASES, np.roll(self.edits[rows], -1) - self.edits[rows]
        )
        return Fits(*(column[rows[is_best]] for column in self)), margins[is_best]


def better_junctions(
    junctions: Junctions, is_tried: Array, rows: Array, flanks: Texts, bases: Bases
) -> Junctions:
    """Return splice motifs near the marked junctions that their reads fit better.

    An aligner that favours GT-AG never finds a GC-AG or an AT-AC beside one.
    """
    introns = np.flatnonzero(is_tried[rows] & (flanks.sizes > 0))
    introns = introns[np.argsort(rows[introns], kind="stable")]
    tried, firsts, counts = np.unique(rows[introns], return_index=True, return_counts=True)
    own, found = bases.motifs_near(
        Junctions(*(ends[tried] for ends in junctions)), MOTIF_RADIUS_BASES
    )
    sizes = np.minimum(counts, TRIED_READS)[own]
    option, step = runs(sizes)
    sample = introns[firsts[own][option] + step * counts[own][option] // sizes[option]]
    each = np.arange(len(own))
    edits = _edits(flanks, sample, _spelled(found, each, each, bases), option)
    gains = _edits(flanks, sample, _spelled(junctions, tried, tried, bases), own[option]) - edits
    is_better = np.bincount(option, gains > 0, len(own)) >= np.maximum(BETTER_SHARE * sizes, 2)
    better = np.flatnonzero(is_better)
    better = better[np.lexsort((-np.bincount(option, gains, len(own))[better], own[better]))]
    better = better[np.diff(own[better], prepend=-1) > 0]
    return Junctions(found.lefts[better], found.rights[better])


def _spelled(junctions: Junctions, firsts: Array, lasts: Array, bases: Bases) -> Texts:
    lefts, rights = junctions
    return Texts.paste(
        bases.between(lefts[firsts] - EXON_MARGIN_BASES, lefts[firsts]),
        bases.between(rights[firsts], lefts[lasts]),
        bases.between(rights[lasts], rights[lasts] + EXON_MARGIN_BASES),
    )


def _edits(flanks: Texts, introns: Array, spelled: Texts, rows: Array) -> Array:
    return distances(flanks.data, flanks.offsets, introns, spelled.data, spelled.offsets, rows)
