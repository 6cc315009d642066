"""The paths that fragments take along the edges of their splice graphs."""

import numpy as np

from assemble_post import PathTally
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.fragments import Fragments
from assemble_post_adapters.readers._splicing.pieces import AFTER, BEFORE, Edges, Pieces


def counted_paths(
    pieces: Pieces, edges: Edges, reads: Fragments, is_long: Array
) -> tuple[Array, Array, Array]:
    """Return the distinct paths of two or more edges, their offsets, and their counts of reads.

    A long read's path includes its start and end, if those are a transcript's. Mates make one path
    if they end in the same piece, or in two adjacent pieces with no other path between them.
    """
    visits, block = pieces.visits, pieces.block
    previous, size = np.roll(visits, 1), pieces.count + 2

    keys = (edges.tails + 2) * size + edges.heads + 2
    order = np.argsort(keys)

    def edge(tails: Array | int, heads: Array | int) -> Array:
        wanted = (tails + 2) * size + heads + 2
        rows = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
        return np.where(keys[rows] == wanted, rows, -1)

    into = edge(previous, visits)
    inner = (edges.tails >= 0) & (edges.heads >= 0)
    out_degree, in_degree = (np.bincount(end[inner], minlength=pieces.count) for end in edges[:2])
    is_mate = pieces.opens & reads.is_read_start[block]
    is_mate &= np.diff(reads.fragment[block], prepend=-1) == 0
    is_forced = (into >= 0) & ((out_degree[previous] == 1) | (in_degree[visits] == 1))
    opens = pieces.opens & ~(is_mate & ((previous == visits) | is_forced))

    starts = opens & (reads.is_read_start & is_long)[block]
    ends = np.roll(opens, -1) & (reads.is_read_end & is_long)[block]
    steps = np.stack((np.where(opens, -1, into), np.full(len(visits), -1)), 1)
    steps[starts, 0], steps[ends, 1] = edge(BEFORE, visits[starts]), edge(visits[ends], AFTER)
    path = np.repeat(np.cumsum(opens), 2)[steps.ravel() >= 0]
    sizes = np.bincount(path)
    tally = PathTally()
    tally.add(
        steps[steps >= 0][sizes[path] > 1].astype(np.int32),
        np.append(0, np.cumsum(sizes[sizes > 1])),
    )
    return tally.totals()
