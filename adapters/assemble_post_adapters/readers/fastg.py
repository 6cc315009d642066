"""The FASTG of SPAdes and MEGAHIT: a record for each strand, whose header lists what follows."""

import re
from dataclasses import replace

import numpy as np

from assemble_post import Graph, Links, Reader, Source, Texts, hookimpl
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._depths import DEPTH_OPTIONS, read_depths
from assemble_post_adapters.readers._overlaps import unstated_overlaps
from assemble_post_adapters.readers._records import Records
from assemble_post_adapters.readers._scanning import read_records

_HEADER = re.compile(rb"\s*+>\S+;\s")
_NAME = re.compile(
    r"(?:EDGE|NODE)_([^_]+)_length_(\d{1,15})_cov_(\d+(?:\.\d*)?(?:e[+-]?\d+)?)(?:_.*)?"
)


def recognises(head: bytes) -> bool:
    return _HEADER.match(head) is not None


def read(source: Source) -> Graph:
    strands = read_records(source, lambda scanner: scanner.scan_fasta(True), b">")
    strands.require_sequences()
    own = _one_record_each(strands)
    records = _as_segments(strands, own)
    segment_of = records.names.find(strands.names)
    listed_in = strands.link_sources >> 1
    sources = 2 * segment_of[listed_in] + strands.reversed[listed_in]
    targets = records.oriented_ends(lambda end: strands.lines[listed_in[end]])
    _check_twins(strands, records, segment_of)
    _read_names(records)
    lengths = records.lengths()

    # SPAdes and MEGAHIT call the overlap itself k.
    overlap, overlaps = source.k, np.zeros(0, np.int32)
    if len(sources):
        given = (source.k, source.k - 1) if source.k else ()
        overlaps = unstated_overlaps(records, sources, targets, strands.lines[listed_in], given)
        overlap = int(overlaps.max())
    depths = read_depths(records, lengths, overlap, source.options)
    return Graph.from_links(
        records.segments(lengths, *depths.columns),
        Links(sources, targets, overlaps),
        notes={"k": overlap or "unknown", "depth_tag": depths.tag.replace("DP", "cov")},
        palindromes_counted_once=depths.palindromes_counted_once,
    )


def _one_record_each(strands: Records) -> Array:
    """Return the first record of each segment. It may be that of the reverse strand."""
    keys = strands.names.take(np.arange(len(strands.names)), strands.reversed * ord("'"))
    strands.require_distinct(keys)
    return np.flatnonzero(strands.names.find(strands.names) == np.arange(len(keys)))


def _as_segments(strands: Records, own: Array) -> Records:
    return replace(
        strands,
        names=strands.names.take(own),
        sequences=strands.sequences.strands(2 * own + strands.reversed[own]),
        lines=strands.lines[own],
        tags={},
    )


def _check_twins(strands: Records, records: Records, segment_of: Array) -> None:
    sequences, rows = strands.sequences, np.arange(len(segment_of))
    first = strands.names.find(strands.names)
    is_alone = np.bincount(segment_of)[segment_of] == 1
    mirrors = sequences.overlaps_match(2 * first + 1, 2 * rows, sequences.lengths)
    mirrors &= sequences.lengths == sequences.lengths[first]
    for row in np.flatnonzero((rows != first) & ~mirrors):
        raise strands.error(row, "is not the reverse complement of its other record.")
    # Only a palindrome may have one record. For other segments, each record lists one end's links.
    for row in np.flatnonzero(is_alone & ~mirrors)[:1]:
        if not is_alone.all() and row == rows[-1]:
            raise strands.error(row, "has a record for only one strand.")
        cause = f"segment {strands.names[row]!r} has a record for only one strand"
        records.warn(f"{cause}, so links may be missing.", strands.lines[row])


def _read_names(records: Records) -> None:
    """Take lengths and depths from the names, and shorten the names to their ids, as in GFA."""
    facts = [_NAME.fullmatch(name) for name in records.names]
    if not any(facts):
        return
    for tag, group in ("LN", 2), ("DP", 3):
        records.tags[tag] = np.array([float(fact[group]) if fact else np.nan for fact in facts])
    for row in np.flatnonzero(np.isinf(records.tags["DP"])):
        raise records.error(row, "has a depth that is too large.")
    ids = dict.fromkeys(fact[1] for fact in facts if fact)
    if len(ids) == len(facts):
        records.long_names, records.names = records.names, Texts.from_strings(ids)


@hookimpl
def register_readers() -> list[Reader]:
    return [Reader(name="fastg", recognises=recognises, read=read, options=DEPTH_OPTIONS)]
