"""Which splice junctions to believe. docs/methods.md gives the rules.

A *slip* is a splice site that the aligner misplaced. A read is *clean* at a junction if it has no
indel beside it. The *noise* is the chance that a read is not clean at a true junction.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.blocks import Blocks, distinct, runs

# An aligner may misplace a splice site by this many bases, and by more in noisy reads.
SLIP_BASES, NOISY_SLIP_BASES = 10, 30

# A junction's share of clean reads must be at least this times the share expected from the noise.
MIN_CLEAN_RATIO = 0.45

# Slips by d bases are expected to get this share of a junction's reads, times the noise, over d.
SLIP_SHARE = 1.5

# Aligners often miss an exon of up to this length, and add its bases to the neighbouring exons.
TINY_EXON_BASES = 60

# The false splice sites that result get this share of the true sites' reads, times the noise.
MISSED_EXON_SHARE = 0.1

# A junction needs the first share of its splice sites' depth, plus the second times the noise.
MIN_LOCAL_SHARE, NOISY_LOCAL_SHARE = 0.005, 0.02


class Junctions(NamedTuple):
    """Distinct introns, in order."""

    lefts: Array
    rights: Array

    @classmethod
    def of(cls, lefts: Array, rights: Array) -> tuple["Junctions", Array]:
        """Return the distinct junctions, and the row among them of each given intron."""
        sites = distinct(lefts, rights)
        keys = np.searchsorted(sites, lefts) * len(sites) + np.searchsorted(sites, rights)
        keys, rows = np.unique(keys, return_inverse=True)
        return cls(*(sites[end] for end in np.divmod(keys, max(len(sites), 1)))), rows

    def near(
        self, others: "Junctions", reach: int = NOISY_SLIP_BASES
    ) -> tuple[Array, Array, Array]:
        """Pair these junctions with those ``others`` that are within ``reach`` bases at both ends.

        Return the rows here, the rows in ``others``, and the greater of the two distances.
        ``others`` need be sorted only by their left ends.
        """
        firsts = np.searchsorted(others.lefts, self.lefts - reach)
        own, step = runs(np.searchsorted(others.lefts, self.lefts + reach, "right") - firsts)
        other = firsts[own] + step
        apart = np.maximum(*(np.abs(a[own] - b[other]) for a, b in zip(self, others, strict=True)))
        is_near = apart <= reach
        return own[is_near], other[is_near], apart[is_near]


class Support(NamedTuple):
    """The evidence for junctions, with one entry for each."""

    reads: Array
    clean_reads: Array
    depth: Array
    """The depth beside the junction, in the deeper of its two exons."""
    is_known: Array
    is_plausible: Array
    """False if the genome has no splice motif there."""


def local_depths(junctions: Junctions, blocks: Blocks) -> Array:
    return np.maximum(blocks.cover.depth(junctions.lefts - 1), blocks.cover.depth(junctions.rights))


def have_enough_reads(support: Support, clean_share: float, options: Mapping[str, Any]) -> Array:
    share = MIN_LOCAL_SHARE + NOISY_LOCAL_SHARE * (1 - clean_share)
    return support.reads >= np.maximum(options["min_junction_reads"], share * support.depth)


def _sound(support: Support, clean_share: float, options: Mapping[str, Any]) -> Array:
    """Mark the known junctions, and those with enough reads and clean reads. Ignore rivals."""
    is_sound = have_enough_reads(support, clean_share, options)
    is_sound &= support.clean_reads >= options["min_junction_reads"]
    is_sound &= support.clean_reads >= MIN_CLEAN_RATIO * clean_share * support.reads
    return support.is_known | (is_sound & support.is_plausible)


def believed(
    junctions: Junctions, support: Support, clean_share: float, options: Mapping[str, Any]
) -> Array:
    is_sound, noise = _sound(support, clean_share, options), 1 - clean_share
    reads = support.clean_reads * is_sound
    own, rival, apart = junctions.near(junctions)
    share = np.maximum(
        SLIP_SHARE * noise / apart.clip(1), options["min_junction_share"] * (apart <= SLIP_BASES)
    )
    is_slip = (
        np.bincount(own, _is_explained(reads[own], reads[rival], share, noise), len(reads)) > 0
    )
    for ends in junctions:
        sites, site = np.unique(ends, return_inverse=True)
        at_site, alone = np.bincount(site, reads), Junctions(sites, sites)
        own, rival, _ = alone.near(alone, TINY_EXON_BASES)
        is_spread = _is_explained(at_site[own], at_site[rival], MISSED_EXON_SHARE * noise, noise)
        is_slip |= np.bincount(own, is_spread, len(sites))[site] > 0
    return support.is_known | (is_sound & ~is_slip)


def _is_explained(reads: Array, rivals: Array, share: Array | float, noise: float) -> Array:
    """Tell whether a stronger rival's errors explain ``reads``, allowing for Poisson noise."""
    errors = share * rivals
    return (reads < rivals) & (reads < errors + noise * np.sqrt(errors))


def likeliest_origins(junctions: Junctions, is_believed: Array, reads: Array, reach: int) -> Array:
    """Return each junction's own row if it is believed, else its likeliest origin's, or -1."""
    own, other, apart = junctions.near(junctions, reach)
    own, other, apart = (column[is_believed[other]] for column in (own, other, apart))
    order = np.lexsort((reads[other] / (1 + apart) ** 2, own))
    origins = np.full(len(reads), -1)
    origins[own[order]] = other[order]
    return np.where(is_believed, np.arange(len(reads)), origins)


def splicings(junctions: Junctions, is_usable: Array) -> tuple[Array, Array]:
    """List each junction, and each pair around a tiny exon, as a first and a last row."""
    rows = np.flatnonzero(is_usable)
    lefts, rights = junctions.lefts[rows], junctions.rights[rows]
    following = np.searchsorted(lefts, rights, "right")
    own, step = runs(1 + np.searchsorted(lefts, rights + TINY_EXON_BASES, "right") - following)
    return rows[own], rows[np.where(step > 0, following[own] + step - 1, own)]


def contested(junctions: Junctions, is_believed: Array) -> Array:
    """Mark the junctions that an aligner may confuse with another believed splicing."""
    firsts, lasts = splicings(junctions, is_believed)
    own, _, _ = junctions.near(
        Junctions(junctions.lefts[firsts], junctions.rights[lasts]), SLIP_BASES
    )
    return np.bincount(own, minlength=len(is_believed)) > 1
