"""GFA 1.0 to 1.2. Only S and L lines make the graph: a jump or a containment is not a link."""

import re

import numpy as np

from assemble_post import Graph, InputError, Links, Reader, Segments, Source, StatedPath, hookimpl
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._depths import Depths, read_depths
from assemble_post_adapters.readers._overlaps import convincing, fitting_overlaps
from assemble_post_adapters.readers._records import Records, read_records
from assemble_post_adapters.readers._scan.segments import Scanner

_FIRST_RECORD = re.compile(rb"(?:\s|#[^\n]*)*+[HSLPWCJ][\t \r\n]")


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
    lengths = records.lengths()
    ends = records.oriented_ends(lambda end: records.link_lines[end // 2]).reshape(-1, 2)
    overlaps = records.overlaps.reshape(-1, 2)
    if (overlaps < 0).any():
        overlaps = _fill_unstated(records, ends, overlaps, source.k)
    elif source.k:
        _check_k(records, overlaps, source.k)
    links = _reconcile(records, lengths, ends, overlaps)

    if not len(links) and len(lengths) > 1:
        records.warn("the graph has no links, so no segment can be extended.")
    for row in np.flatnonzero(records.sequences.lengths == 0)[:1]:
        cause = (
            f"segment {records.names[row]!r} has no sequence, so walks cannot be spelled as FASTA."
        )
        records.warn(cause, records.lines[row])
    overlap = links.common_overlap if len(links) else source.k and source.k - 1
    depths = read_depths(records, lengths, overlap)
    return records.segments(lengths, depths.values), links, depths, records.paths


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
    spelled = records.sequences.lengths.all()
    if k:
        overlap = k - 1
        matches = records.sequences.overlaps_match(sources, targets, overlap)
        if spelled and not matches.all():
            cause = f"the segments of this link do not overlap by {overlap}, as k = {k} requires."
            way_out = "Leave out -k, or give the overlap plus 1."
            raise InputError(cause, way_out, records.file, int(lines[np.argmin(matches)]))
    else:
        fitting = convincing(
            fitting_overlaps(records.sequences, sources, targets), sources, targets
        )
        if len(fitting) != 1:
            cause = "the overlap is '*', and the sequences do not settle it."
            way_out = "Give the overlap plus 1 with -k; -k 1 means that segments do not overlap."
            raise InputError(cause, way_out, records.file, int(lines[0]))
        overlap = fitting[0]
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
    """Of the lines that give one link, choose the first whose overlap matches, if any does."""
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
    return [Reader(name="gfa", recognises=recognises, read=read)]
