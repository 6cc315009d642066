"""Sets aside the reads of RNA that was not yet spliced, which would pass for retained introns."""

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.blocks import Blocks, Cover, distinct, holding
from assemble_post_adapters.readers._splicing.fragments import Fragments
from assemble_post_adapters.readers._splicing.junctions import SLIP_BASES

# Reads that continue into an intron are believed if their count, less this many standard
# deviations, is at least this share of the reads that splice there.
DEVIATIONS, UNSPLICED_SHARE = 1.5, 0.1

# They are also believed if another intron starts within this distance, and has at most this many
# times as many reads.
NEXT_SITE_BASES, NEXT_SITE_READ_RATIO = 300, 3


def without_unspliced(reads: Fragments) -> tuple[Fragments, Array]:
    """Return the reads, and the splice sites at which unspliced reads are not believed.

    A spliced read that runs across such a site is cut there, and an unspliced one is dropped.
    """
    sites = distinct(_closed_sites(reads), -_closed_sites(reads.mirrored()))
    is_spliced = np.bincount(reads.chain, ~reads.opens)[reads.chain] > 0
    # An overhang is only trimmed, since the aligner could not have spliced it.
    crosses = holding(sites, reads.stops - SLIP_BASES - 1) > holding(
        sites, reads.starts + SLIP_BASES
    )
    kept = reads.take(np.flatnonzero(is_spliced | ~crosses)).cut_at(sites)
    return kept.take(np.flatnonzero(~_is_intronic(kept))), sites


def _closed_sites(blocks: Blocks) -> Array:
    """Return the starts of the introns into which too few reads continue."""
    sites, spliced = np.unique(blocks.introns[0], return_counts=True)
    starts = blocks.cover.starts
    # The reads that start before the site, and reach further into the intron than a slip could.
    staying = (
        blocks.cover.depth(sites + SLIP_BASES)
        - holding(starts, sites + SLIP_BASES)
        + holding(starts, sites - 1)
    )
    crossing = blocks.cover.depth(sites) - holding(starts, sites) + holding(starts, sites - 1)
    staying = staying.clip(0)
    is_weak = staying - DEVIATIONS * np.sqrt(staying) < UNSPLICED_SHARE * spliced
    further, reads = (
        np.append(np.diff(sites), NEXT_SITE_BASES + 1)[: len(sites)],
        np.roll(spliced, -1),
    )
    leads_on = (further <= NEXT_SITE_BASES) & (reads <= NEXT_SITE_READ_RATIO * crossing)
    return sites[is_weak & ~leads_on & (crossing > 0)]


def _is_intronic(reads: Fragments) -> Array:
    """Mark the unspliced blocks in low-coverage regions inside an intron that touch no exon."""
    if reads.opens.all():
        return ~reads.opens
    # Blocks that only touch were cut apart. Doubled positions leave a gap between them.
    cover = Cover(2 * reads.starts + 1, 2 * reads.stops)
    region = cover.region(2 * reads.starts + 1)
    is_exon = np.bincount(region, ~(reads.opens & reads.closes)) > 0
    depth = np.bincount(region, reads.stops - reads.starts) / (
        (cover.region_stops - cover.region_starts + 1) / 2
    )
    spanning = Cover(*reads.introns).depth((cover.region_starts + cover.region_stops) // 4)
    is_low = depth - DEVIATIONS * np.sqrt(depth) < UNSPLICED_SHARE * spanning
    return (~is_exon & is_low & (spanning > 0))[region]
