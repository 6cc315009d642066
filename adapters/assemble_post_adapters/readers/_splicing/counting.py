"""Makes splice graphs from aligned reads, with counts of reads as weights.

A long read is one path, so their counts are a flow as they stand. Short reads start and end
everywhere. Their counts are noisy depths, and only a clear change in them is a start or an end.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from assemble_post import Graph, weak_components
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing import cleaning
from assemble_post_adapters.readers._splicing.alignments import Alignments
from assemble_post_adapters.readers._splicing.blocks import Blocks, distinct, holding
from assemble_post_adapters.readers._splicing.pieces import Edges, Loci, Pieces
from assemble_post_adapters.readers._splicing.starts import PILE_REACH, piles, rises

# A false start only shortens paths, and a missed one can join them wrongly. So this is low.
LEAST_CHANGE = 2.0


def splice_graphs(alignments: Alignments, file: str, options: Mapping[str, Any]) -> Graph:
    reads = cleaning.on_their_strands(alignments.blocks, alignments.strands)
    blocks, left_out = cleaning.cut_at_weak_junctions(
        reads, options["min_junction_reads"], options["min_junction_share"]
    )
    blocks = cleaning.without_overhangs(blocks)
    is_long = _is_in_long_locus(blocks, reads, alignments.is_long, options["read_type"])
    blocks, firsts = _with_starts(blocks, reads.opens, is_long)
    blocks, lasts = _with_starts(blocks.mirrored(), reads.closes[::-1], is_long[::-1])
    blocks, lasts = blocks.mirrored(), -lasts
    pieces = Pieces(blocks, np.append(firsts, lasts))

    tails, heads, counts = pieces.steps()
    is_first = np.bincount(heads, minlength=pieces.count) == 0
    is_last = np.bincount(tails, minlength=pieces.count) == 0
    has_long = pieces.tally(is_long[pieces.block]) > 0
    opening, closing, noise = _changes_in_depth(pieces, blocks, is_first, is_last)
    is_first[holding(pieces.bounds, firsts)] = is_last[holding(pieces.bounds, lasts - 1)] = True
    # An end that a left-out junction made is no transcript's.
    started = is_first * pieces.tally(pieces.opens & reads.opens[pieces.block])
    ended = is_last * pieces.tally(pieces.closes & reads.closes[pieces.block])
    outer = np.where(has_long, (started, ended), (opening, closing))

    edges = Edges.of((tails, heads, counts), *np.where(outer > 0, outer, np.nan))
    piece = np.maximum(edges.tails, edges.heads)
    variances = np.where(np.minimum(edges.tails, edges.heads) < 0, noise[piece], edges.weights)
    loci = Loci(pieces, edges, alignments.references)
    notes = {
        "reads": len(alignments.strands),
        "records_skipped": alignments.unusable,
        "junctions_left_out": left_out,
        "long_read_graphs": len(distinct(loci.of_piece[piece[has_long[piece]]])),
    }
    return loci.graph(
        file,
        notes,
        variances=variances * ~has_long[piece],
        piece_depths=np.where(has_long, pieces.tally(slice(None)), np.nan),
    )


def _is_in_long_locus(blocks: Blocks, reads: Blocks, is_long: Array, read_type: str) -> Array:
    """Mark the blocks of loci in which most bases are in long reads, or in whole transcripts."""
    if read_type != "auto" or is_long.all():
        return np.full(len(blocks.starts), read_type != "short")
    bases = reads.stops - reads.starts
    cover, region = blocks.cover, blocks.cover.region(blocks.starts)
    regions = len(cover.region_starts)
    locus = weak_components(regions, region[~blocks.closes], region[~blocks.opens])[region]
    starts = blocks.starts[reads.opens]
    _, which, copies = np.unique(starts, return_inverse=True, return_counts=True)
    is_whole = copies[which] >= np.maximum(2, cover.depth(starts) / 2)
    votes = np.where((is_long | is_whole)[reads.chain], bases, -bases)
    return np.bincount(locus, votes)[locus] > 0


def _with_starts(blocks: Blocks, is_read_start: Array, is_long: Array) -> tuple[Blocks, Array]:
    """Return the blocks, trimmed to the starts of transcripts that they pile at, and all starts."""
    piled = piles(blocks.starts[is_read_start & is_long], blocks.cover)
    risen = rises(blocks.starts[is_read_start & ~is_long], blocks.bounds)
    return cleaning.trimmed_to(blocks, piled, PILE_REACH), np.append(piled, risen)


def _changes_in_depth(
    pieces: Pieces, blocks: Blocks, is_first: Array, is_last: Array
) -> tuple[Array, Array, Array]:
    """Return the depth that starts in each piece, the depth that ends there, and their variance."""
    gained = pieces.tally(pieces.opens & ~pieces.closes)
    lost = pieces.tally(pieces.closes & ~pieces.opens)
    change, variance = gained - lost, gained + lost
    is_clear = change**2 > LEAST_CHANGE**2 * variance
    opening = np.where(is_clear | is_first, change, 0.0).clip(0)
    closing = np.where(is_clear | is_last, -change, 0.0).clip(0)

    # No read crosses the bounds of a lone exon, so it gets its mean depth.
    piece = holding(pieces.bounds, blocks.starts)
    bases = np.bincount(piece, blocks.stops - blocks.starts, pieces.count)
    lone = np.flatnonzero((is_first & is_last) & (bases > 0))
    opening[lone] = closing[lone] = bases[lone] / np.diff(pieces.bounds)[lone]
    return opening, closing, variance
