"""Puts each fragment in the lane of its strand, and keeps genes of unknown strand apart."""

from dataclasses import replace

import numpy as np

from assemble_post import weak_components
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.blocks import (
    REFERENCE_SIZE,
    STRAND_SIZE,
    STRANDS,
    Cover,
    distinct,
    holding,
)
from assemble_post_adapters.readers._splicing.fragments import Fragments
from assemble_post_adapters.readers._splicing.junctions import Junctions

# A junction has one strand if this share of its tagged reads agree. The other tags are errors.
MIN_AGREEING_SHARE = 0.8


def on_their_strands(reads: Fragments, tags: Array, motifs: Array) -> Fragments:
    """Move each fragment to the lane of its strand.

    ``tags`` has a strand or 0 for each fragment, and ``motifs`` for each block's intron. Without
    either, a fragment takes the strand of its junctions' other reads. An unspliced fragment takes
    the strand with the most coverage at its place, or else the nearest in its region.
    """
    _, rows = Junctions.of(*reads.introns)
    spliced = reads.fragment[~reads.opens]
    votes = _votes(rows, tags[spliced], rows.max(initial=-1) + 1)
    agreed = np.where(votes.max(0) >= MIN_AGREEING_SHARE * votes.sum(0), votes.argmax(0), 0)[rows]
    by_junction = np.where(agreed > 0, agreed, motifs[~reads.opens] * (tags[spliced] == 0))
    votes = _votes(spliced, by_junction, len(tags))
    strands = np.where(votes.any(0) & (votes[1] != votes[2]), votes.argmax(0), tags)

    is_open = strands == 0
    is_open[spliced] = False
    untagged = np.flatnonzero(is_open[reads.fragment])
    middles = (reads.starts[untagged] + reads.stops[untagged]) // 2
    is_fixed, pulls = ~is_open[reads.fragment], np.zeros((len(STRANDS), len(middles)))
    owns = (is_fixed & (strands[reads.fragment] == strand) for strand in range(len(STRANDS)))
    covers = {
        s: Cover(reads.starts[own], reads.stops[own]) for s, own in enumerate(owns) if own.any()
    }
    for strand, cover in covers.items():
        pulls[strand] = cover.depth(middles)
    apart = np.flatnonzero(~pulls.any(axis=0))
    for strand, cover in covers.items() if len(apart) else ():
        pulls[strand, apart] = _nearness(cover, middles[apart], reads.cover)
    pulls = np.array([np.bincount(reads.fragment[untagged], pull, len(tags)) for pull in pulls])
    shift = np.where(is_open, pulls.argmax(axis=0), strands)[reads.fragment] * STRAND_SIZE
    return replace(reads, starts=reads.starts + shift, stops=reads.stops + shift)


def _votes(groups: Array, strands: Array, count: int) -> Array:
    """Count votes, in a row per strand and a column per group. The unknown strand gets none."""
    votes = np.bincount(strands * count + groups, minlength=len(STRANDS) * count)
    votes[:count] = 0
    return votes.reshape(len(STRANDS), count)


def _nearness(cover: Cover, positions: Array, everything: Cover) -> Array:
    """Return a score below 1 that falls with distance, and is 0 across a gap in ``everything``."""
    nearness, region = np.zeros(len(positions)), everything.region(positions)
    for edges in cover.region_starts, cover.region_stops - 1:
        for side in 0, 1:
            edge = edges.take(holding(edges, positions) + side, mode="clip")
            is_linked = everything.region(edge) == region
            nearness = np.maximum(nearness, is_linked / (2 + np.abs(edge - positions)))
    return nearness


def lacks_strand(positions: Array) -> Array:
    return positions % REFERENCE_SIZE < STRAND_SIZE


def gene_borders(reads: Fragments) -> Array:
    """Return a position between each two adjacent unstranded splice sites that no fragments link.

    Genes on opposite strands often overlap in their last exons, and would otherwise merge.
    """
    is_open = lacks_strand(reads.introns[0])
    lefts, rights = (ends[is_open] for ends in reads.introns)
    sites = distinct(lefts, rights)
    steps = np.searchsorted(sites, np.stack((lefts, rights), 1).ravel())
    is_tied = np.diff(np.repeat(reads.fragment[~reads.opens][is_open], 2)) == 0
    gene = weak_components(len(sites), steps[:-1][is_tied], steps[1:][is_tied])
    return ((sites[:-1] + sites[1:]) // 2)[gene[:-1] != gene[1:]]
