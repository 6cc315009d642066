"""Unitigs in FASTA, as BCALM2 writes them: ``>7 LN:i:46 KC:i:1012 km:f:63.2 L:-:136:+``."""

import re

import numpy as np

from assemble_post import (
    Graph,
    InputError,
    Links,
    Reader,
    Segments,
    Source,
    Texts,
    hookimpl,
)
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._depths import DEPTH_OPTIONS, read_depths
from assemble_post_adapters.readers._overlaps import (
    MAX_INFERRED_BASES,
    commonest_fit,
    convincing,
    evident_overlap,
    fitting_overlaps,
    links_from_ends,
)
from assemble_post_adapters.readers._records import CUT_SHORT, Records
from assemble_post_adapters.readers._scan.segments import Scanner
from assemble_post_adapters.readers._scanning import read_records

# km is printed to one decimal, from a single-precision number.
KM_ROUNDING = 0.0501

# Logan's unitigs all have this k, and only Logan writes the tag ka.
LOGAN_K = 31

_FASTG_HEADER = re.compile(rb">\S+;\s")
_LOGAN_NAME = re.compile(r"\w*_\d+")


def recognises(head: bytes) -> bool:
    return head.lstrip().startswith(b">") and not _FASTG_HEADER.match(head.lstrip())


def read(source: Source) -> Graph:
    segments, links, k, tag = _parse(source)
    notes = {"k": k or "unknown", "depth_tag": tag}
    return Graph.from_links(segments, links, notes=notes, palindromes_counted_once=True)


def _parse(source: Source) -> tuple[Segments, Links, int | None, str]:
    records = read_records(source, Scanner.scan_fasta, b">")
    records.require_sequences()
    if not len(records.link_sources) and not records.names.find(records.names).any():
        _number_if_several(records)
    if not records.ends_with_newline and "LN" not in records.tags:
        records.warn("the last line has no line end; the file may be cut short.")
    lengths = records.lengths()
    sources = records.link_sources
    targets = records.oriented_ends(
        lambda end: records.lines[sources[end] >> 1], _link_keys(records)
    )

    k = source.k or _infer_k(records, sources, targets)
    if source.k:
        _check_k(records, sources, targets, source.k)
    if k and not len(sources):
        sources, targets = links_from_ends(records, k)
    overlap = k - 1 if k else None
    depths = read_depths(records, lengths, overlap, source.options)
    links = Links(sources, targets, overlap or 0)
    return records.segments(lengths, *depths.columns), links, k, depths.tag


def _number_if_several(records: Records) -> None:
    """Cuttlefish 3 gives every unitig the same name."""
    if len(records.names) > 1:
        records.warn("all segments have one name, so they go by their numbers, from 0.")
        records.names = Texts.from_numbers(np.arange(len(records.names)))


def _link_keys(records: Records) -> Texts:
    """Return what links call each segment: its name, or in Logan the counter that ends it."""
    names = records.names
    first = next((ends[0] for ends in records.ends if len(ends)), "")
    if not (first.isdigit() and _LOGAN_NAME.fullmatch(names[0])):
        return names
    underscores = np.append(-1, np.flatnonzero(names.data == ord("_")))
    last = underscores[np.searchsorted(underscores, names.offsets[1:]) - 1]
    cuts = np.stack((names.offsets[:-1], np.maximum(last + 1, names.offsets[:-1])), 1)
    pieces = Texts(names.data, np.append(cuts, len(names.data)))
    return pieces.take(np.arange(1, len(pieces), 2))


def _infer_k(records: Records, sources: Array, targets: Array) -> int | None:
    """Return the one k that fits the links and counts. A lone unlinked segment may need none."""
    shortest = int(records.sequences.lengths.min())
    if not len(sources) and "ka" in records.tags and shortest >= LOGAN_K:
        return LOGAN_K
    if not len(sources):
        candidates = _fitting_counts(records, list(range(2, min(shortest, MAX_INFERRED_BASES) + 1)))
    else:
        overlaps = fitting_overlaps(records.sequences, sources, targets)
        candidates = [overlap + 1 for overlap in overlaps if overlap < shortest]
        if not candidates:
            raise _no_k_fits(records, sources, targets)
        if len(candidates) > 1:
            candidates = _fitting_counts(records, candidates) or candidates
        if len(candidates) > 1:
            overlaps = convincing([k - 1 for k in candidates], sources, targets)
            candidates = [overlap + 1 for overlap in overlaps] or candidates
    if len(candidates) == 1:
        return candidates[0]
    if len(records.names) == 1 and not len(sources) and records.tags:
        return None
    why = f"any of {_listed(candidates)} fits" if len(sources) else "no link or count settles it"
    way_out = "Give it with -k. If these are contigs, give the assembler's graph file instead."
    raise InputError(f"cannot tell k: {why}.", way_out, records.file)


def _fitting_counts(records: Records, candidates: list[int]) -> list[int]:
    """Keep each k that gives every segment the number of k-mers that its tags imply."""
    tags, lengths = records.tags, records.sequences.lengths

    def fits(k: int, rows: slice) -> bool:
        kmers = lengths[rows] - k + 1
        if "ab#" in tags:
            return not (np.abs(tags["ab#"][rows] - kmers) > 0).any()
        mean = tags["km"][rows]
        return not (np.abs(tags["KC"][rows] / kmers - mean) > KM_ROUNDING + 1e-6 * mean).any()

    if "ab#" not in tags and not {"KC", "km"} <= tags.keys():
        return candidates
    return [k for k in candidates if fits(k, slice(100)) and fits(k, slice(None))]


def _check_k(records: Records, sources: Array, targets: Array, k: int) -> None:
    lengths = records.sequences.lengths
    short = np.flatnonzero(lengths < k)
    unmatched = np.flatnonzero(~records.sequences.overlaps_match(sources, targets, k - 1))
    if len(short):
        row, problem = short[0], f"has {lengths[short[0]]} bases, fewer than k = {k}."
    elif len(unmatched):
        row, problem = _mismatch(records, sources, targets, unmatched[0], k)
    elif (k == 1 or not len(sources)) and not _fitting_counts(records, [k]):
        row, problem = 0, f"and the others have counts that do not fit k = {k}."
    elif (
        len(sources)
        and not convincing([k - 1], sources, targets)
        and (overlap := evident_overlap(records.sequences, sources, targets))
    ):
        row, problem = sources[0] >> 1, f"and the others overlap by {overlap}, not by {k - 1}."
    else:
        return
    try:
        way_out = f"The file has k = {_infer_k(records, sources, targets)}: leave out -k."
    except InputError:
        way_out = "Give the k that the graph was built with."
    raise records.error(row, problem, way_out)


def _no_k_fits(records: Records, sources: Array, targets: Array) -> InputError:
    """Blame the first link that fails at the k that suits most links."""
    sequences = records.sequences
    k = commonest_fit(sequences, sources, targets) + 1
    for link in np.flatnonzero(~sequences.overlaps_match(sources, targets, k - 1)):
        row, problem = _mismatch(records, sources, targets, link, k)
        return records.error(row, f"{problem} No other k fits all links.")
    return records.error(int(np.argmin(sequences.lengths)), f"is shorter than k = {k}.", CUT_SHORT)


def _mismatch(
    records: Records, sources: Array, targets: Array, link: int | np.integer, k: int
) -> tuple[int, str]:
    other = records.names[targets[link] >> 1]
    return sources[link] >> 1, f"links to {other!r} but does not overlap it as k = {k} requires."


def _listed(candidates: list[int]) -> str:
    return ", ".join(map(str, candidates[:5])) + (", ..." if len(candidates) > 5 else "")


@hookimpl
def register_readers() -> list[Reader]:
    return [Reader(name="bcalm2", recognises=recognises, read=read, options=DEPTH_OPTIONS)]
