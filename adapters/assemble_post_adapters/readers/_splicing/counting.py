"""Makes splice graphs from aligned reads, with counts of reads as weights.

Each long read is a whole path, so counts of long reads already form a flow. Short reads start and
end everywhere. Their counts are noisy depths, and only a significant change in depth is taken for a
transcript's start or end.
"""

import numpy as np

from assemble_post import Graph, weak_components
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._scan.sorting import in_order
from assemble_post_adapters.readers._splicing import trimming
from assemble_post_adapters.readers._splicing.alignments import Alignments
from assemble_post_adapters.readers._splicing.blocks import Blocks, distinct, holding
from assemble_post_adapters.readers._splicing.fragments import Fragments
from assemble_post_adapters.readers._splicing.mending import Evidence, mended
from assemble_post_adapters.readers._splicing.pieces import Edges, Loci, Pieces
from assemble_post_adapters.readers._splicing.read_paths import counted_paths
from assemble_post_adapters.readers._splicing.starts import (
    CLUSTER_RADIUS_BASES,
    density_rises,
    start_clusters,
)
from assemble_post_adapters.readers._splicing.strands import (
    gene_borders,
    lacks_strand,
    on_their_strands,
)
from assemble_post_adapters.readers._splicing.unspliced import without_unspliced

# The standard deviations by which depth must change at a transcript's start or end. It is low since
# a false start only shortens paths, while a missed one can join them wrongly.
MIN_CHANGE_DEVIATIONS = 1.5


def splice_graphs(alignments: Alignments, file: str, evidence: Evidence) -> Graph:
    reads, cuts, notes = _believed_reads(alignments, evidence)
    blocks = trimming.without_overhangs(reads)
    is_long = alignments.is_long[reads.fragment]
    is_long = _is_in_long_locus(blocks, reads, is_long, evidence.options["read_type"])
    blocks, firsts = _with_starts(blocks, reads.is_read_start, is_long)
    blocks, lasts = _with_starts(blocks.mirrored(), reads.is_read_end[::-1], is_long[::-1])
    blocks, lasts = blocks.mirrored(), -lasts
    pieces = Pieces(blocks, np.concatenate((firsts, lasts, cuts)))

    tails, heads, counts = pieces.steps()
    is_first = np.bincount(heads, minlength=pieces.count) == 0
    is_last = np.bincount(tails, minlength=pieces.count) == 0
    has_long = pieces.tally(is_long[pieces.block]) > 0
    opening, closing, noise = _changes_in_depth(pieces, blocks, is_first, is_last)
    is_first[holding(pieces.bounds, firsts)] = is_last[holding(pieces.bounds, lasts - 1)] = True
    # Where a read was cut at a rejected junction, no transcript starts or ends.
    started = is_first * pieces.tally(pieces.opens & reads.is_read_start[pieces.block])
    ended = is_last * pieces.tally(pieces.closes & reads.is_read_end[pieces.block])
    outer = np.where(has_long, (started, ended), (opening, closing))

    edges = Edges.of((tails, heads, counts), *np.where(outer > 0, outer, np.nan))
    piece = np.maximum(edges.tails, edges.heads)
    variances = np.where(np.minimum(edges.tails, edges.heads) < 0, noise[piece], edges.weights)
    loci = Loci(pieces, edges, list(alignments.references))
    notes["long_read_graphs"] = len(distinct(loci.of_piece[piece[has_long[piece]]]))
    return loci.graph(
        file,
        notes,
        variances=variances * ~has_long[piece],
        piece_depths=np.where(has_long, pieces.tally(slice(None)), np.nan),
        read_paths=counted_paths(pieces, edges, reads, is_long),
    )


def _believed_reads(
    alignments: Alignments, evidence: Evidence
) -> tuple[Fragments, Array, dict[str, int]]:
    """Return the fragments in the lanes of their strands, the positions of cuts, and notes."""
    reads, motifs, found = mended(Fragments.of(alignments), alignments, evidence)
    tags = np.where(
        alignments.strands > 0, alignments.strands, evidence.library.strands(alignments.directions)
    )
    second = np.flatnonzero((alignments.mates >= 0) & (alignments.strands > 0))
    tags[alignments.mates[second]] = tags[second]
    reads, closed = without_unspliced(on_their_strands(reads, tags, motifs))
    borders = gene_borders(reads)
    notes = {"reads": len(tags), "records_skipped": alignments.unusable, **found}
    notes["introns_without_strand"] = int(lacks_strand(reads.introns[0]).sum())
    return reads.cut_at(borders), np.append(closed, borders), notes


def _is_in_long_locus(blocks: Blocks, reads: Fragments, is_long: Array, read_type: str) -> Array:
    """Mark the blocks of loci in which most bases are in long reads, or in whole transcripts."""
    if read_type != "auto" or is_long.all():
        return np.full(len(blocks.starts), read_type != "short")
    bases = reads.stops - reads.starts
    cover, region = blocks.cover, blocks.cover.region(blocks.starts)
    regions = len(cover.region_starts)
    locus = weak_components(regions, region[~blocks.closes], region[~blocks.opens])[region]
    starts = in_order(blocks.starts[reads.is_read_start])
    firsts = np.flatnonzero(np.diff(starts, prepend=-1))
    copies = np.diff(firsts, append=len(starts))
    places = starts[firsts[copies > 1]]
    clustered = places[2 * copies[copies > 1] >= cover.depth(places)]
    own = blocks.starts[reads.is_read_start]
    is_whole = np.append(clustered, -1)[holding(clustered, own)] == own
    votes = np.where(is_long | is_whole[np.cumsum(reads.is_read_start) - 1], bases, -bases)
    return np.bincount(locus, votes)[locus] > 0


def _with_starts(blocks: Blocks, is_read_start: Array, is_long: Array) -> tuple[Blocks, Array]:
    """Find transcript starts. Return the blocks, trimmed to nearby clusters, and the starts."""
    clustered = start_clusters(blocks.starts[is_read_start & is_long], blocks.cover)
    risen = density_rises(blocks.starts[is_read_start & ~is_long], blocks.bounds)
    return trimming.trimmed_to(blocks, clustered, CLUSTER_RADIUS_BASES), np.append(clustered, risen)


def _changes_in_depth(
    pieces: Pieces, blocks: Blocks, is_first: Array, is_last: Array
) -> tuple[Array, Array, Array]:
    """Return the depth that starts in each piece, the depth that ends there, and their variance."""
    gained = pieces.tally(pieces.opens & ~pieces.closes)
    lost = pieces.tally(pieces.closes & ~pieces.opens)
    change, variance = gained - lost, gained + lost
    is_clear = change**2 > MIN_CHANGE_DEVIATIONS**2 * variance
    opening = np.where(is_clear | is_first, change, 0.0).clip(0)
    closing = np.where(is_clear | is_last, -change, 0.0).clip(0)

    # No read crosses the bounds of a lone exon, so it gets its mean depth.
    piece = holding(pieces.bounds, blocks.starts)
    bases = np.bincount(piece, blocks.stops - blocks.starts, pieces.count)
    lone = np.flatnonzero((is_first & is_last) & (bases > 0))
    opening[lone] = closing[lone] = bases[lone] / np.diff(pieces.bounds)[lone]
    return opening, closing, variance
