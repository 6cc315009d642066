"""GFA 1.0 to 2.0. Only S, L and E lines make the graph: a jump or a containment is not a link."""

import re

import numpy as np

from assemble_post import Graph, InputError, Links, Reader, Segments, Source, StatedPath, hookimpl
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._depths import DEPTH_OPTIONS, Depths, read_depths
from assemble_post_adapters.readers._gfa_dialects import warn_if_compressed
from assemble_post_adapters.readers._gfa_links import checked_links
from assemble_post_adapters.readers._overlaps import usual_overlap
from assemble_post_adapters.readers._records import Records
from assemble_post_adapters.readers._scan.segments import Scanner
from assemble_post_adapters.readers._scanning import read_records
from assemble_post_adapters.readers._side_sequences import SEQUENCES, fill_sequences

_FIRST_RECORD = re.compile(rb"(?>(?:\s|#[^\n]*)*)[HSLPWCJEGFOU][\t \r\n]")


def recognises(head: bytes) -> bool:
    return _FIRST_RECORD.match(head) is not None


def read(source: Source) -> Graph:
    segments, links, beside_gaps, depths, paths = _parse(source)
    overlap = "uneven" if links.common_overlap is None else links.common_overlap
    graph = Graph.from_links(
        segments,
        links,
        notes={"overlap": overlap, "depth_tag": depths.tag},
        palindromes_counted_once=depths.palindromes_counted_once,
        paths=paths,
    )
    if not len(beside_gaps):
        return graph
    return graph.with_open_ends(np.isin(graph.oriented_segment, beside_gaps))


def _parse(source: Source) -> tuple[Segments, Links, Array, Depths, list[StatedPath]]:
    records = read_records(source, Scanner.scan_gfa)
    if not records.ends_with_newline:
        _check_last_line(records)
    if source.options.get("sequences") is not None:
        fill_sequences(records, source.options["sequences"])
    lengths = records.lengths()
    links, beside_gaps = checked_links(records, lengths, source.k)
    for row in np.flatnonzero(records.sequences.lengths != lengths)[:1]:
        cause = (
            f"segment {records.names[row]!r} has no sequence, so walks cannot be spelled as FASTA."
        )
        records.warn(cause, records.lines[row])
    warn_if_compressed(records)
    overlap = usual_overlap(links.overlaps) if len(links) else source.k and source.k - 1
    depths = read_depths(records, lengths, overlap, source.options)
    segments = records.segments(lengths, *depths.columns)
    return segments, links, beside_gaps, depths, records.paths


def _check_last_line(records: Records) -> None:
    """Refuse an unfinished line that holds less than those before it: links were lost with it."""
    last_link = records.link_lines.max(initial=0)
    if last_link > records.lines[-1]:
        cut = records.overlaps[-1] == -1 != records.overlaps[0]
    else:
        lacks_tag = any(np.isnan(tag[-1]) > np.isnan(tag[0]) for tag in records.tags.values())
        cut = lacks_tag or (len(records.lines) > 1 and not last_link)
    if cut:
        way_out = "Get it from the assembler again or, if it is whole, end its last line."
        line = int(max(last_link, records.lines[-1]))
        raise InputError("the file is cut short.", way_out, records.file, line)
    records.warn("the last line has no line end; the file may be cut short.")


@hookimpl
def register_readers() -> list[Reader]:
    options = (*DEPTH_OPTIONS, SEQUENCES)
    return [Reader(name="gfa", recognises=recognises, read=read, options=options)]
