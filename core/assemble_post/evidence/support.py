"""Counts the reads behind restored walks, and drops the walks that others hold."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.strand_doubling import pair_keys
from assemble_post.model.walks import GAP, Walks

# A safe walk may start anywhere in a circle, and pass a long segment at both its ends.
CIRCLE_LAPS = 4


def fewest_reads(walks: Walks, reads: ReadPaths, spanning: Array | None = None) -> Array:
    """Return the fewest reads on any link of each walk, or NaN without one.

    ``spanning`` has, for each step, a count to take instead of that on the link after it, or -1.
    """
    found = reads_on_links(walks, reads)
    if spanning is not None:
        found = np.where((spanning >= 0) & ~np.isnan(found), spanning, found)
    return np.fmin.reduceat(found, walks.offsets[:-1])


def reads_on_links(walks: Walks, reads: ReadPaths) -> Array:
    """Count the reads on the link after each step, or give NaN if none follows."""
    following = np.roll(walks.arcs, -1)
    following[walks.offsets[1:] - 1] = np.where(walks.circular, walks.first_arcs, GAP)
    links, link = np.unique(pair_keys(walks.arcs, following), return_inverse=True)
    found = _reads_on(links, reads)[link]
    found[(walks.arcs == GAP) | (following == GAP)] = np.nan
    return found


def _reads_on(links: Array, reads: ReadPaths) -> Array:
    """Count the reads on links, which are given as sorted ``pair_keys`` of arcs."""
    paths, mirror = reads.walks, reads.walks.graph.mirror
    assert mirror is not None
    counts = np.repeat(reads.short_reads, paths.sizes)
    # The unsure steps of pairs lie between their mates, where no base was read.
    is_seen = ~(reads.unsure & (counts > 0))
    is_seen[paths.offsets[:-1]] = False
    at = np.flatnonzero(is_seen)
    one, other, counts = paths.arcs[at - 1], paths.arcs[at], counts[at].clip(1)
    totals, padded = np.zeros(len(links) + 1), np.append(links, -2)
    for keys in pair_keys(one, other), pair_keys(mirror[other], mirror[one]):
        rows = np.searchsorted(links, keys)
        totals += np.bincount(rows, counts * (padded[rows] == keys), len(totals))
    return totals[:-1]


def without_contained(walks: Walks) -> Walks:
    """Drop the linear walks that lie in a longer one, or that only go round a circle."""
    circles = walks.take(walks.circular)
    laps = circles.take(np.arange(len(circles)).repeat(CIRCLE_LAPS))
    unrolled = circles._like(walks.graph, laps.arcs, CIRCLE_LAPS * circles.offsets)
    is_inside = Walks.concatenate([walks, unrolled])._inside_longer(len(walks))
    return walks.take(walks.circular | ~is_inside)
