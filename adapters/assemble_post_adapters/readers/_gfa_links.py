"""The links of a GFA file, with their stated overlaps checked against the sequences."""

import numpy as np

from assemble_post import InputError, Links
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._gfa2 import with_edges_as_links
from assemble_post_adapters.readers._gfa_dialects import blunt_among_overlapping, named_circles
from assemble_post_adapters.readers._hidden_overlaps import with_hidden_overlaps
from assemble_post_adapters.readers._overlaps import (
    SAMPLE_LINKS,
    evident_overlap,
    links_from_ends,
    unstated_overlaps,
)
from assemble_post_adapters.readers._records import INEXACT, Records
from assemble_post_adapters.readers._scan.segments import ACROSS_GAP


def checked_links(records: Records, lengths: Array, k: int | None) -> tuple[Links, Array]:
    """Return the links, and the oriented segments that end at a gap."""
    ends = records.oriented_ends(lambda end: records.link_lines[end // 2]).reshape(-1, 2)
    overlaps = records.overlaps.reshape(-1, 2)
    if len(records.edge_places):
        ends, overlaps = with_edges_as_links(records, lengths, ends, overlaps)
    circles = 2 * named_circles(records, ends)
    ends, overlaps, gaps = _without_gaps(records, ends, overlaps, _gaps(records, overlaps))
    if (overlaps < 0).any():
        overlaps = _fill_unstated(records, ends, overlaps, k)
    elif len(ends):
        overlaps = _corrected(records, ends, overlaps)
        if k:
            _check_k(records, overlaps, k)
    overlaps = with_hidden_overlaps(records, ends, overlaps)
    is_gap = _gaps(records, overlaps) | blunt_among_overlapping(records, overlaps)
    ends, overlaps, more_gaps = _without_gaps(records, ends, overlaps, is_gap)
    gaps = np.concatenate((gaps, more_gaps))

    links = _reconcile(records, lengths, ends, overlaps)
    if len(circles):
        blunt = np.zeros_like(circles)
        links = Links(
            np.append(links.sources, circles),
            np.append(links.targets, circles),
            np.append(links.overlaps, blunt),
            np.append(links.target_overlaps, blunt),
        )
    elif not len(links) and not len(gaps):
        links = _rebuilt(records, k) or links
    return links, np.append(gaps[:, 0], gaps[:, 1] ^ 1)


def _gaps(records: Records, overlaps: Array) -> Array:
    is_gap = overlaps[:, 0] == ACROSS_GAP
    problem = "a gap or an unknown overlap, so no walk crosses it"
    records.warn_of_links(records.link_lines[is_gap], problem)
    return is_gap


def _without_gaps(
    records: Records, ends: Array, overlaps: Array, is_gap: Array
) -> tuple[Array, Array, Array]:
    """Drop the gaps. Return the ends and overlaps of the remaining links, and the gaps' ends."""
    if not is_gap.any():
        return ends, overlaps, ends[:0]
    records.link_lines = records.link_lines[~is_gap]
    return ends[~is_gap], overlaps[~is_gap], ends[is_gap]


def _rebuilt(records: Records, k: int | None) -> Links | None:
    shortest = records.sequences.lengths.min()
    links = Links(*links_from_ends(records, k), k - 1) if k and 1 < k <= shortest else None
    if not links and len(records.names) > 1:
        advice = " If these are unitigs, give -k to have the links rebuilt."
        way_out = advice if shortest > 1 and not k else ""
        records.warn(f"the graph has no links, so no segment can be extended.{way_out}")
    return links


def _fill_unstated(records: Records, ends: Array, overlaps: Array, k: int | None) -> Array:
    """Replace each ``*`` with the overlap that k gives, or else the one that fits."""
    unstated = overlaps[:, 0] < 0
    sources, targets = ends[unstated].T
    lines = records.link_lines[unstated]
    found = unstated_overlaps(records, sources, targets, lines, (k - 1,) if k else ())
    if not k:
        cause = f"the overlap is '*'; {found.max()} was inferred, as it alone fits such links."
        records.warn(cause, lines[0])
    overlaps = overlaps.copy()
    overlaps[unstated] = found[:, None]
    return overlaps


def _corrected(records: Records, ends: Array, overlaps: Array) -> Array:
    """Correct an overlap that all links state wrongly, as after a conversion with the wrong k."""
    stated, sample = overlaps[0, 0], ends[:: len(ends) // SAMPLE_LINKS + 1]
    if (
        stated
        and records.sequences.overlaps_match(sample[:, 0], sample[:, 1], stated).mean() >= 0.5
    ):
        return overlaps
    # The ends of a blunt circle also match if it was cut within a tandem repeat, so leave circles.
    if (overlaps != stated).any() or (not stated and (ends[:, 0] == ends[:, 1]).all()):
        return overlaps
    overlap = evident_overlap(records.sequences, *ends.T)
    if overlap is None:
        return overlaps
    cause = f"all links state an overlap of {stated}, but their segments share {overlap} bases"
    records.warn(f"{cause}, which was used.", records.link_lines[0])
    return np.full_like(overlaps, overlap)


def _check_k(records: Records, overlaps: Array, k: int) -> None:
    # SPAdes and MEGAHIT call the overlap itself k.
    for link in np.flatnonzero((overlaps[:, 0] != k - 1) & (overlaps[:, 0] != k)):
        cause = f"this link has an overlap of {overlaps[link, 0]}, which does not fit k = {k}."
        way_out = "Leave out -k: the file states its overlaps."
        raise InputError(cause, way_out, records.file, int(records.link_lines[link]))


def _reconcile(records: Records, lengths: Array, ends: Array, overlaps: Array) -> Links:
    """Keep every link, with one overlap that fits in its segments, and warn of doubtful ones."""
    lines = records.link_lines
    if overlaps.max(initial=0) > lengths.min():
        room = lengths[ends >> 1]
        too_long = (overlaps > room).any(axis=1)
        records.warn_of_links(lines[too_long], "an overlap longer than a segment, which was capped")
        overlaps = np.where(
            too_long[:, None], np.minimum(overlaps, room.min(axis=1)[:, None]), overlaps
        )

    exact = records.sequences.overlaps_match(ends[:, 0], ends[:, 1], overlaps[:, 0])
    exact &= overlaps[:, 0] == overlaps[:, 1]
    if not records.sequences.lengths.all():
        exact |= (records.sequences.lengths[ends >> 1] == 0).any(axis=1)
    common = not len(overlaps) or overlaps.min() == overlaps.max()
    if not common:
        kept = _one_listing_each(records, ends, overlaps, exact)
        ends, overlaps, exact, lines = ends[kept], overlaps[kept], exact[kept], lines[kept]
    records.warn_of_links(lines[~exact], INEXACT)
    return Links(*ends.T, *overlaps[: 1 if common else None].T)


def _one_listing_each(records: Records, ends: Array, overlaps: Array, exact: Array) -> Array:
    """Choose one line for each link: the first whose overlap matches, if any does."""
    flip = (ends[:, 1] ^ 1 < ends[:, 0])[:, None]
    ends = np.where(flip, ends[:, ::-1] ^ 1, ends).astype(np.int64)
    overlaps = np.where(flip, overlaps[:, ::-1], overlaps)
    keys = ends[:, 0] << 32 | ends[:, 1]
    order = np.lexsort((~exact, keys))
    leads = np.diff(keys[order], prepend=-1) != 0
    kept = order[leads]
    disagrees = (overlaps[order] != overlaps[kept[np.cumsum(leads) - 1]]).any(axis=1)
    problem = "another overlap on another line, which was used instead"
    records.warn_of_links(records.link_lines[order[disagrees]], problem)
    return kept
