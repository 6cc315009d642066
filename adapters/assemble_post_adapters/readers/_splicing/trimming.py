"""Trims the ends of reads. No read is made longer."""

from dataclasses import replace

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.blocks import Blocks, distinct
from assemble_post_adapters.readers._splicing.junctions import SLIP_BASES


def without_overhangs(blocks: Blocks) -> Blocks:
    """Trim reads that reach a few bases into an intron which nothing else covers."""
    for _ in range(2):
        sites = distinct(blocks.introns[1])
        region_starts = blocks.cover.region_starts[blocks.cover.region(sites)]
        is_first = np.diff(region_starts, prepend=region_starts[:1] - 1) > 0
        blocks = trimmed_to(
            blocks, sites[is_first & (sites - region_starts <= SLIP_BASES)], SLIP_BASES
        )
        blocks = blocks.mirrored()
    return blocks


def trimmed_to(blocks: Blocks, places: Array, reach: int) -> Blocks:
    """Move each chain's start forward to the next of the sorted ``places`` within ``reach``."""
    if not len(places):
        return blocks
    ahead = places.take(np.searchsorted(places, blocks.starts), mode="clip")
    moves = blocks.opens & (blocks.starts < ahead) & (ahead - blocks.starts <= reach)
    moves &= ahead < blocks.stops
    return replace(blocks, starts=np.where(moves, ahead, blocks.starts)) if moves.any() else blocks
