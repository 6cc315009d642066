"""Counts the reads behind restored walks, and drops the walks that others hold."""

import numpy as np

from assemble_post.base.arrays import Array, blocks, distinct, offsets_of
from assemble_post.base.parallel import parallel_map
from assemble_post.evidence._kernels import read_counts
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.strand_doubling import pair_keys, split_keys
from assemble_post.model.walks import GAP, Walks

# A safe walk may start anywhere in a circle, and pass a long segment at both its ends.
CIRCLE_LAPS = 4

STEPS_PER_LINK, LEAST_TASK_STEPS = 8, 1 << 20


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
    is_link = (walks.arcs != GAP) & (following != GAP)
    steps = pair_keys(walks.arcs[is_link], following[is_link])
    links, found = distinct(steps), np.full(len(is_link), np.nan)
    found[is_link] = _reads_on(links, reads)[links.searchsorted(steps)]
    return found


def _reads_on(links: Array, reads: ReadPaths) -> Array:
    """Count the reads on both strands of links, which are given as ``pair_keys`` of arcs."""
    mirror = reads.walks.graph.mirror
    assert mirror is not None
    sources, targets = split_keys(links)
    mirrored = pair_keys(mirror[targets], mirror[sources])
    sources, targets = split_keys(wanted := distinct(np.append(links, mirrored)))
    first_link = offsets_of(np.bincount(sources, minlength=len(mirror))).astype(np.int32)
    (arcs, unsure, offsets, short_reads), ends = reads._columns, targets.astype(np.int32)

    def count(own: slice) -> Array:
        columns = arcs, unsure, offsets[own.start : own.stop + 1], short_reads[own]
        return read_counts.reads_on_links(*columns, first_link, ends)

    # Each task makes its own counts, so it should have far more steps than there are links.
    tasks = blocks(offsets, max(STEPS_PER_LINK * len(wanted), LEAST_TASK_STEPS))
    counts = sum(parallel_map(count, tasks), np.zeros(len(wanted)))
    return counts[wanted.searchsorted(links)] + counts[wanted.searchsorted(mirrored)]


def without_contained(walks: Walks) -> Walks:
    """Drop the linear walks that lie in a longer one, or that only go round a circle."""
    circles = walks.take(walks.circular)
    laps = circles.take(np.arange(len(circles)).repeat(CIRCLE_LAPS))
    unrolled = circles._like(walks.graph, laps.arcs, CIRCLE_LAPS * circles.offsets)
    is_inside = Walks.concatenate([walks, unrolled])._inside_longer(len(walks))
    return walks.take(walks.circular | ~is_inside)
