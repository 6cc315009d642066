"""Gives reads a strand, and cuts them at doubtful junctions. No read is made longer."""

from dataclasses import replace

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.blocks import (
    STRAND_SIZE,
    STRANDS,
    Blocks,
    Cover,
    distinct,
    holding,
)

# An aligner may misplace a splice site, or run past it, by up to about this many bases.
SLIP = 10


def on_their_strands(blocks: Blocks, tagged: Array) -> Blocks:
    """Return the blocks with a strand for every read that can be given one.

    An untagged read joins the tagged ones that lie deepest on it, or nearest in its region.
    """
    strands = tagged[blocks.chain]
    untagged = np.flatnonzero(strands == 0)
    middles = (blocks.starts[untagged] + blocks.stops[untagged]) // 2
    votes = np.zeros((len(STRANDS), len(tagged)))
    for strand in range(1, len(STRANDS)):
        if (own := strands == strand).any():
            cover = Cover(blocks.starts[own], blocks.stops[own])
            pull = cover.depth(middles) + _nearness(cover, middles, blocks.cover)
            votes[strand] = np.bincount(blocks.chain[untagged], pull, len(tagged))
    shift = np.where(tagged > 0, tagged, votes.argmax(axis=0))[blocks.chain] * STRAND_SIZE
    return Blocks(blocks.starts + shift, blocks.stops + shift, blocks.opens)


def _nearness(cover: Cover, positions: Array, everything: Cover) -> Array:
    """Return a figure below 1 that falls with distance, and is 0 across a gap in ``everything``."""
    nearness, region = np.zeros(len(positions)), everything.region(positions)
    for edges in cover.region_starts, cover.region_stops - 1:
        for side in 0, 1:
            edge = edges.take(holding(edges, positions) + side, mode="clip")
            is_linked = everything.region(edge) == region
            nearness = np.maximum(nearness, is_linked / (2 + np.abs(edge - positions)))
    return nearness


def cut_at_weak_junctions(blocks: Blocks, min_reads: int, min_share: float) -> tuple[Blocks, int]:
    """Also return the number of junctions that were left out."""
    lefts, rights = blocks.introns
    sites = distinct(lefts, rights)
    keys = np.searchsorted(sites, lefts) * len(sites) + np.searchsorted(sites, rights)
    junctions, which, reads = np.unique(keys, return_inverse=True, return_counts=True)
    left, right = (sites[end] for end in np.divmod(junctions, max(len(sites), 1)))
    is_weak = (reads < min_reads) | (reads < min_share * _strongest_nearby(left, right, reads))
    opens = blocks.opens.copy()
    opens[~blocks.opens] = is_weak[which]
    return replace(blocks, opens=opens), int(is_weak.sum())


def _strongest_nearby(left: Array, right: Array, reads: Array) -> Array:
    """Return the most reads of a junction near each.

    Junctions are sorted by ``left``, so those within ``SLIP`` at both ends are close in it.
    """
    strongest = np.zeros_like(reads)
    one, distance = np.arange(len(left) - 1), 1
    while len(one := one[left[one + distance] - left[one] <= SLIP]):
        near = one[np.abs(right[one + distance] - right[one]) <= SLIP]
        for weak, strong in (near, near + distance), (near + distance, near):
            strongest[weak] = np.maximum(strongest[weak], reads[strong])
        distance += 1
        one = one[one + distance < len(left)]
    return strongest


def without_overhangs(blocks: Blocks) -> Blocks:
    """Trim reads that reach a few bases into an intron which nothing else covers."""
    for _ in range(2):
        sites = distinct(blocks.introns[1])
        region_starts = blocks.cover.region_starts[blocks.cover.region(sites)]
        is_first = np.diff(region_starts, prepend=region_starts[:1] - 1) > 0
        blocks = trimmed_to(blocks, sites[is_first & (sites - region_starts <= SLIP)], SLIP)
        blocks = blocks.mirrored()
    return blocks


def trimmed_to(blocks: Blocks, places: Array, reach: int) -> Blocks:
    """Move each chain's start on to the next of the sorted ``places``, if that is in reach."""
    if not len(places):
        return blocks
    ahead = places.take(np.searchsorted(places, blocks.starts), mode="clip")
    moves = blocks.opens & (blocks.starts < ahead) & (ahead - blocks.starts <= reach)
    return replace(blocks, starts=np.where(moves & (ahead < blocks.stops), ahead, blocks.starts))
