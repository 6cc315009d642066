"""Finds where transcripts start. On a mirrored line, the same code finds where they end."""

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._scan.sorting import in_order
from assemble_post_adapters.readers._splicing.blocks import Cover, holding

# Long reads that start within this distance of a position form its cluster. The background rate of
# starts is measured within the second distance.
CLUSTER_RADIUS_BASES = 25
BACKGROUND_RADIUS_BASES = 500

# A cluster needs this share of the depth at its position.
MIN_CLUSTER_SHARE = 0.02

# Starts of short reads must become this many times denser. They double wherever second mates begin,
# with no new transcript.
MIN_DENSITY_RATIO = 2.5

# A rise needs this log-likelihood ratio over an even density, and this many bases on each side.
MIN_LOG_LIKELIHOOD_RATIO = 10
MIN_SIDE_BASES = 50


def start_clusters(starts: Array, cover: Cover) -> Array:
    """Return the commonest position of each cluster in which more reads start than by chance."""
    places, counts = np.unique(starts, return_counts=True)
    if not len(places):
        return places

    def window(reach: int) -> tuple[Array, Array]:
        return np.searchsorted(places, places - reach), holding(places, places + reach) + 1

    def total(values: Array, bounds: tuple[Array, Array]) -> Array:
        sums = np.append(0, np.cumsum(values))
        return sums[bounds[1]] - sums[bounds[0]]

    near = window(CLUSTER_RADIUS_BASES)
    rank = counts * len(places) - np.arange(len(places))
    is_peak = rank == np.maximum.reduceat(np.append(rank, 0), np.stack(near, 1).ravel())[::2]
    # The cap keeps a neighbouring cluster from inflating the background rate.
    capped = np.minimum(counts, 2)
    expected = (
        (total(capped, window(BACKGROUND_RADIUS_BASES)) - total(capped, near))
        * CLUSTER_RADIUS_BASES
        / BACKGROUND_RADIUS_BASES
    )
    needed = np.maximum(
        2 + expected + 4 * np.sqrt(expected), MIN_CLUSTER_SHARE * cover.depth(places)
    )
    return places[is_peak & (total(counts, near) >= np.floor(needed))]


def density_rises(starts: Array, bounds: Array) -> Array:
    """Return, for each piece with a significant rise in read starts, its likeliest position."""
    starts = in_order(starts)
    before = np.flatnonzero(np.diff(starts, prepend=starts[:1]))
    places = starts[before]
    piece = holding(bounds, places)
    firsts = np.searchsorted(starts, bounds)
    reads = np.stack((before - firsts[piece], firsts[piece + 1] - before))
    bases = np.stack((places - bounds[piece], bounds[piece + 1] - places))

    def log_likelihood(count: Array, length: Array) -> Array:
        return count * np.log(np.maximum(count, 1) / np.maximum(length, 1))

    gain = log_likelihood(reads, bases).sum(0) - log_likelihood(reads.sum(0), bases.sum(0))
    is_clear = (gain >= MIN_LOG_LIKELIHOOD_RATIO) & (bases.min(0) >= MIN_SIDE_BASES)
    is_clear &= reads[1] * bases[0] >= MIN_DENSITY_RATIO * reads[0] * bases[1]
    order = np.flatnonzero(is_clear)[np.lexsort((-gain[is_clear], piece[is_clear]))]
    return places[order[np.diff(piece[order], prepend=-1) > 0]]
