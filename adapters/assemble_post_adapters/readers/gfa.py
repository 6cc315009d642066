"""GFA 1.0 to 2.0. Only S, L and E lines make the graph: a jump or a containment is not a link."""

import re

import numpy as np

from assemble_post import Graph, InputError, Links, Reader, Segments, Source, StatedPath, hookimpl
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._depths import DEPTH_OPTIONS, Depths, read_depths
from assemble_post_adapters.readers._gfa2 import with_edges_as_links
from assemble_post_adapters.readers._gfa_dialects import (
    named_circles,
    warn_if_compressed,
    warn_of_gap_links,
)
from assemble_post_adapters.readers._overlaps import links_from_ends, unstated_overlap
from assemble_post_adapters.readers._records import Records
from assemble_post_adapters.readers._scan.segments import Scanner
from assemble_post_adapters.readers._scanning import read_records
from assemble_post_adapters.readers._side_sequences import SEQUENCES, fill_sequences

_FIRST_RECORD = re.compile(rb"(?:\s|#[^\n]*)*+[HSLPWCJEGFOU][\t \r\n]")


def recognises(head: bytes) -> bool:
    return _FIRST_RECORD.match(head) is not None


def read(source: Source) -> Graph:
    segments, links, depths, paths = _parse(source)
    overlap = "uneven" if links.common_overlap is None else links.common_overlap
    return Graph.from_links(
        segments,
        links,
        notes={"overlap": overlap, "depth_tag": depths.tag},
        palindromes_counted_once=depths.palindromes_counted_once,
        paths=paths,
    )


def _parse(source: Source) -> tuple[Segments, Links, Depths, list[StatedPath]]:
    records = read_records(source, Scanner.scan_gfa)
    if not records.ends_with_newline:
        _check_last_line(records)
    if source.options.get("sequences") is not None:
        fill_sequences(records, source.options["sequences"])
    lengths = records.lengths()
    links = _links(records, lengths, source.k)
    for row in np.flatnonzero(records.sequences.lengths != lengths)[:1]:
        cause = (
            f"segment {records.names[row]!r} has no sequence, so walks cannot be spelled as FASTA."
        )
        records.warn(cause, records.lines[row])
    warn_if_compressed(records)
    warn_of_gap_links(records, links)
    overlap = links.common_overlap if len(links) else source.k and source.k - 1
    depths = read_depths(records, lengths, overlap, source.options)
    return records.segments(lengths, depths.values, depths.measured), links, depths, records.paths


def _links(records: Records, lengths: Array, k: int | None) -> Links:
    ends = records.oriented_ends(lambda end: records.link_lines[end // 2]).reshape(-1, 2)
    overlaps = records.overlaps.reshape(-1, 2)
    if len(records.edge_places):
        ends, overlaps = with_edges_as_links(records, lengths, ends, overlaps)
    if (overlaps < 0).any():
        overlaps = _fill_unstated(records, ends, overlaps, k)
    elif k:
        _check_k(records, overlaps, k)
    links = _reconcile(records, lengths, ends, overlaps)
    if len(circles := 2 * named_circles(records, ends)):
        blunt = np.zeros_like(circles)
        return Links(
            np.append(links.sources, circles),
            np.append(links.targets, circles),
            np.append(links.overlaps, blunt),
            np.append(links.target_overlaps, blunt),
        )
    if not len(links) and k and 1 < k <= records.sequences.lengths.min():
        links = Links(*links_from_ends(records, k), k - 1)
    if not len(links) and len(lengths) > 1:
        way_out = "" if k else " If these are unitigs, give -k to have the links rebuilt."
        records.warn(f"the graph has no links, so no segment can be extended.{way_out}")
    return links


def _check_last_line(records: Records) -> None:
    """Refuse an unfinished line that holds less than those before it: links were lost with it."""
    last_link = records.link_lines.max(initial=0)
    if last_link > records.lines[-1]:
        cut = records.overlaps[-1] < 0 <= records.overlaps[0]
    else:
        lacks_tag = any(np.isnan(tag[-1]) > np.isnan(tag[0]) for tag in records.tags.values())
        cut = lacks_tag or (len(records.lines) > 1 and not last_link)
    if cut:
        way_out = "Get it from the assembler again or, if it is whole, end its last line."
        line = int(max(last_link, records.lines[-1]))
        raise InputError("the file is cut short.", way_out, records.file, line)
    records.warn("the last line has no line end; the file may be cut short.")


def _fill_unstated(records: Records, ends: Array, overlaps: Array, k: int | None) -> Array:
    """Replace each ``*`` with the overlap that k gives, or else the only one that fits."""
    unstated = overlaps[:, 0] < 0
    sources, targets = ends[unstated].T
    lines = records.link_lines[unstated]
    overlap = unstated_overlap(records, sources, targets, lines, (k - 1,) if k else ())
    if not k:
        cause = f"the overlap is '*'; {overlap} was inferred, as it alone fits all such links."
        records.warn(cause, lines[0])
    return np.where(overlaps < 0, overlap, overlaps)


def _check_k(records: Records, overlaps: Array, k: int) -> None:
    # SPAdes and MEGAHIT call the overlap itself k.
    for link in np.flatnonzero((overlaps[:, 0] != k - 1) & (overlaps[:, 0] != k)):
        cause = f"this link has an overlap of {overlaps[link, 0]}, which does not fit k = {k}."
        way_out = "Leave out -k: the file states its overlaps."
        raise InputError(cause, way_out, records.file, int(records.link_lines[link]))


def _reconcile(records: Records, lengths: Array, ends: Array, overlaps: Array) -> Links:
    """Keep every link, with one overlap that its segments can hold, and warn of doubtful ones."""
    lines = records.link_lines
    if overlaps.max(initial=0) > lengths.min():
        room = lengths[ends >> 1]
        too_long = (overlaps > room).any(axis=1)
        _warn(records, lines[too_long], "an overlap longer than a segment, which was capped")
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
    _warn(records, lines[~exact], "an inexact overlap, so bases near that join may be wrong")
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
    _warn(records, records.link_lines[order[disagrees]], problem)
    return kept


def _warn(records: Records, lines: Array, problem: str) -> None:
    if len(lines):
        others = f" ({len(lines):,} links in all)" if len(lines) > 1 else ""
        records.warn(f"this link has {problem}{others}.", int(lines.min()))


@hookimpl
def register_readers() -> list[Reader]:
    options = (*DEPTH_OPTIONS, SEQUENCES)
    return [Reader(name="gfa", recognises=recognises, read=read, options=options)]
