"""The edge list of flowtigs: the number of nodes, then ``u v weight sequence`` lines.

It lists both strands already, so each pair of reverse complements becomes one segment.
"""

import re

import numpy as np

from assemble_post import Graph, InputError, Links, Reader, Segments, Source, Texts, hookimpl
from assemble_post_adapters._de_bruijn import MOST_SUCCESSORS
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._overlaps import unstated_overlaps
from assemble_post_adapters.readers._records import Records
from assemble_post_adapters.readers._scanning import read_records

_START = re.compile(rb"\s*+(\d++)[ \t\r]*\n\s*+(?:\S++[ \t]++){3}(\S+)")
_DNA = re.compile(rb"[ACGTUN]{2}[A-Z]*", re.IGNORECASE)

# Reverse complements are matched by their first bases, and then compared in full.
KEY_BASES = 1000


def recognises(head: bytes) -> bool:
    return _START.match(head) is not None


def read(source: Source) -> Graph:
    if not (start := _START.match(source.head)):
        cause = "expected the number of nodes, and then an edge as 'u v weight sequence'."
        raise InputError(cause, "Check --format.", source.name, 1)
    count_line = source.stream.read(start.end(1)).count(b"\n") + 1
    has_sequence = bool(_DNA.fullmatch(start[2]))
    records = read_records(
        source, lambda scanner: scanner.scan_edge_list(has_sequence), first_line=count_line
    )
    rows = np.arange(len(records.lines))
    if has_sequence or (records.names.find(records.names) != rows).any():
        records.names = Texts.from_numbers(rows + 1)
    for row in np.flatnonzero(records.tags["DP"] < 0):
        raise records.error(row, "has a weight that is not a number of 0 or more.", "Correct it.")
    if not records.ends_with_newline:
        records.warn("the last line has no line end; the file may be cut short.")

    ends = Texts.concatenate(records.ends)
    first_use, nodes = np.unique(ends.find(ends), return_inverse=True)
    if start[1].lstrip(b"0") != b"%d" % len(first_use):
        cause = f"the count does not fit the {len(first_use):,} nodes; the file may be cut short."
        records.warn(cause, count_line)
    tail, head, weights = nodes[0::2], nodes[1::2], records.tags["DP"]
    overlap = _overlap(records, tail, head, source.k) if has_sequence else 0
    notes = {"k": overlap + 1 if overlap else "unknown", "depth_tag": "weight"}
    lengths = records.sequences.lengths if has_sequence else np.ones(len(rows), np.int64)
    directed = Graph.from_arcs(
        records.segments(lengths, weights),
        tail,
        head,
        ends.take(first_use),
        overlap=overlap,
        notes={**notes, "strands": 1},
    )
    mirror = _mirrors(records) if overlap else None
    return directed if mirror is None else _folded(records, directed, mirror, notes)


def _overlap(records: Records, tail: Array, head: Array, k: int | None) -> int:
    """Return the overlap that all linked edges share.

    It is enough to compare each edge with one edge on the other side of each of its nodes.
    """
    rows = np.arange(len(tail))
    entering, leaving = np.full((2, max(tail.max(), head.max()) + 1), -1)
    entering[head], leaving[tail] = rows, rows
    sources, targets = np.append(rows, entering[tail]), np.append(leaving[head], rows)
    sources, targets = (ends[(sources >= 0) & (targets >= 0)] for ends in (sources, targets))
    overlap = k - 1 if k else 0
    if len(sources):
        given = (overlap,) if k else ()
        lines = records.lines[sources]
        overlaps = unstated_overlaps(records, 2 * sources, 2 * targets, lines, given)
        overlap = int(overlaps.max())
        for row in sources[overlaps != overlap]:
            raise records.error(row, f"does not overlap the next by {overlap}, as others do.")
    for row in np.flatnonzero(records.sequences.lengths < overlap):
        raise records.error(row, f"is shorter than the overlap of {overlap}.")
    return overlap


def _mirrors(records: Records) -> Array | None:
    """Return each edge's reverse complement, or None if the list has just one strand."""
    sequences, rows = records.sequences, np.arange(len(records.lines))
    sizes = np.minimum(sequences.lengths, KEY_BASES)
    forward, backward = (sequences.prefixes(2 * rows + strand, sizes) for strand in (0, 1))
    mirror = Texts.paste(forward, backward).find(Texts.paste(backward, forward))
    twin = np.maximum(mirror, 0)
    is_paired = (mirror >= 0) & (mirror[twin] == rows)
    is_paired &= sequences.lengths[twin] == sequences.lengths
    is_paired &= sequences.overlaps_match(2 * rows + 1, 2 * twin, sequences.lengths)
    if not (is_paired & (mirror != rows)).any():
        return None
    for row in np.flatnonzero(~is_paired):
        raise records.error(row, "does not have exactly one reverse complement, as others do.")
    return mirror


def _folded(records: Records, directed: Graph, mirror: Array, notes: dict[str, str | int]) -> Graph:
    weights, tail, head = records.tags["DP"], directed.tail, directed.head
    opposite = np.full(directed.node_count, -1)
    opposite[tail], opposite[head] = head[mirror], tail[mirror]
    differs = (opposite[tail] != head[mirror]) | (opposite[head] != tail[mirror])
    for row in np.flatnonzero(differs | (weights != weights[mirror])):
        other = records.lines[mirror[row]]
        raise records.error(row, f"and its mirror on line {other} differ in nodes or weight.")
    for row in np.flatnonzero(directed.out_degree[tail] > MOST_SUCCESSORS):
        raise records.error(row, "leaves a node with too many edges for a de Bruijn graph.")

    own = np.flatnonzero(np.arange(len(mirror)) <= mirror)
    oriented = np.empty(len(mirror), np.int64)
    oriented[mirror[own]], oriented[own] = 2 * np.arange(len(own)) + [[1], [0]]
    links = directed.links()
    segments = Segments(
        records.names.take(own),
        sequences=records.sequences.strands(2 * own),
        depths=weights[own],
        file=records.file,
        lines=records.lines[own],
    )
    ends = oriented[links.sources >> 1], oriented[links.targets >> 1]
    return Graph.from_links(segments, Links(*ends, directed.overlap or 0), notes=notes)


@hookimpl
def register_readers() -> list[Reader]:
    return [Reader(name="edge-list", recognises=recognises, read=read)]
