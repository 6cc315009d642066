"""Trims overlapping walks so that each segment is written once."""

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.model.walks import GAP, Walks


def trim_to_disjoint(walks: Walks) -> Walks:
    """Leave each segment to the first walk that holds it, and keep the pieces of later ones.

    A piece of a safe walk is safe, and it carries the numbers of the walk that it came from.
    """
    graph = walks.graph
    real = np.flatnonzero(walks.arcs != GAP)
    segments = graph.oriented_segment[walks.arcs[real]] >> 1
    first_place = np.full(len(graph.segments), len(walks.arcs))
    np.minimum.at(first_place, segments, real)
    keep = np.zeros(len(walks.arcs), np.bool_)
    keep[real] = first_place[segments] == real
    return pieces(walks, keep)


def pieces(walks: Walks, keep: Array) -> Walks:
    """Cut the walks wherever ``keep``, which has an entry for each of ``arcs``, is false."""
    gaps = np.flatnonzero(walks.arcs == GAP)
    keep[gaps] = keep[gaps - 1] & keep[gaps + 1]
    return _runs(walks, keep)


def split_at_gaps(walks: Walks) -> Walks:
    """Return the stretches between gaps, each as a walk of its own."""
    is_known = walks.arcs != GAP
    return walks if is_known.all() else _runs(walks, is_known)


def _runs(walks: Walks, keep: Array) -> Walks:
    starts_piece = keep & ~np.roll(keep, 1)
    starts_piece[walks.offsets[:-1]] = keep[walks.offsets[:-1]]
    starts = np.flatnonzero(starts_piece)
    offsets = offsets_of(keep)[np.append(starts, len(keep))]
    parents = np.searchsorted(walks.offsets, starts, "right") - 1
    circular = walks.circular[parents] & (np.diff(offsets) == walks.sizes[parents])
    return walks._like(walks.graph, walks.arcs[keep], offsets, parents, circular)
