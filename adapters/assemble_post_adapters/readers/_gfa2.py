"""Turns the E lines of GFA 2, which align any parts of two segments, into links."""

import numpy as np

from assemble_post import InputError
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._records import CUT_SHORT, Records


def with_edges_as_links(
    records: Records, lengths: Array, ends: Array, overlaps: Array
) -> tuple[Array, Array]:
    """Keep the edges that join one segment's end to another's start, as links with overlaps."""
    lines, marked = records.edge_places[:, 0], records.edge_places[:, 1:].reshape(-1, 2, 2)
    rows = np.searchsorted(records.link_lines, lines)
    starts, stops = np.abs(marked[..., 0]), np.abs(marked[..., 1])
    size, is_reversed = lengths[ends[rows] >> 1], ends[rows] & 1 == 1
    misfits = (
        (starts > stops) | (stops > size) | ((marked < 0) & (-marked != size[..., None])).any(2)
    )
    for line in lines[(misfits | (stops - starts >= 2**31)).any(1)]:
        cause = "the positions of this edge do not fit the lengths of its segments."
        raise InputError(cause, CUT_SHORT, records.file, int(line))

    at_start = np.where(is_reversed, stops == size, starts == 0)
    at_end = np.where(is_reversed, starts == 0, stops == size)
    is_containment = (at_start & at_end & (size > 0)).any(1)
    forwards = at_end[:, 0] & at_start[:, 1] & ~is_containment
    backwards = at_end[:, 1] & at_start[:, 0] & ~is_containment
    ends, overlaps = ends.copy(), overlaps.copy()
    overlaps[rows] = stops - starts
    mirrored = rows[backwards & ~forwards]
    ends[mirrored], overlaps[mirrored] = ends[mirrored, ::-1], overlaps[mirrored, ::-1]

    inner = rows[~forwards & ~backwards]
    if len(inner):
        others = f" ({len(inner):,} edges in all)" if len(inner) > 1 else ""
        cause = f"this edge joins no end to a start, or is a containment, so it is no link{others}."
        records.warn(cause, records.link_lines[inner[0]])
    records.link_lines = np.delete(records.link_lines, inner)
    return np.delete(ends, inner, 0), np.delete(overlaps, inner, 0)
