"""The flow graphs of Catfish and flowpaths: ``#`` lines, a count, then ``u v weight`` lines.

A file may hold many. They become the parts of one directed graph.
"""

import re
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from assemble_post import (
    LIMITS,
    Graph,
    InputError,
    InputWarning,
    Reader,
    Segments,
    Source,
    Texts,
    hookimpl,
    parallel_map,
)
from assemble_post_adapters.readers._flow_paths import read_paths
from assemble_post_adapters.readers._scan.flows import FlowScanner

Block = dict[str, Any]

# Larger batches spend less time in Python, but gain little for the memory that they take.
BATCH_BYTES = 1 << 20

_START = re.compile(rb"(?>(?:\s|#[^\n]*)*)(?:\d+[ \t\r]*(?:\n\s*(?:#|\Z|\S+[ \t]+\S+)|\Z)|\Z)")
# The first graph may be a bad one, which --keep-going should skip.
_LATER_GRAPH = re.compile(rb"^#.*\n\d+[ \t\r]*\n\S+[ \t]+\S+[ \t]+[\d.]+\s*$", re.MULTILINE)
_FOUR_COLUMNS = re.compile(rb"\s*\d+\s+(?:\S+[ \t]+){3}\S")

_EDITED = "The file may be cut short or edited: check that line."
_PROBLEMS = {
    "bad count": (
        "expected the number of nodes or edges",
        "Each graph has # lines, then that number, then its edges, with no # line among them.",
    ),
    "bad edge": ("expected an edge as 'u v weight'", _EDITED),
    "bad weight": ("a weight must be a number of 0 or more", "Write it as in 12.5."),
}


def recognises(head: bytes) -> bool:
    if head.startswith(b"#") and _LATER_GRAPH.search(head):
        return True
    return bool(_START.match(head)) and not _FOUR_COLUMNS.match(head)


class Place(NamedTuple):
    """Where a block starts in the file."""

    line: int = 1
    graph: int = 0
    edge: int = 0


def read_batches(source: Source) -> Iterator[Graph]:
    def build(scanned: tuple[bytes, Block, Place]) -> tuple[Graph, list[InputError]]:
        return _graph(source, *scanned)

    for graph, errors in parallel_map(build, _scanned(source)):
        for error in errors:
            source.reject(error)
        yield graph


def _scanned(source: Source) -> Iterator[tuple[bytes, Block, Place]]:
    """Scan blocks in parallel, and count the lines, graphs and edges before each block."""
    place, counts, is_sound = Place(), CountCheck(source.name), True
    for text, block in parallel_map(lambda t: (t, FlowScanner(t).scan()), _whole_graphs(source)):
        counts.add(block, place)
        yield text, block, place
        is_sound &= not block["faults"]
        place = Place(
            place.line + block["line_count"],
            place.graph + len(block["count_lines"]),
            place.edge + len(block["weights"]),
        )
    if not place.edge and is_sound:
        raise InputError("the file has no edges.", "Check that it is complete.", source.name)
    if block["ends_in_header"]:
        _warn("no graph follows the last # line; the file may be cut short.", source.name)
    elif not text.endswith(b"\n"):
        _warn("the last line has no line end; the file may be cut short.", source.name)
    counts.report()


def _graph(
    source: Source, text: bytes, block: Block, place: Place
) -> tuple[Graph, list[InputError]]:
    """Return the block's graphs, with the malformed ones emptied, and an error for each."""
    weights, ends, names = block["weights"], block["ends"], _names(Texts(*block["titles"]), place)
    segments = Segments(
        Texts.from_numbers(np.arange(len(weights)) + (place.edge + 1)),
        lengths=np.ones(len(weights), np.int64),
        depths=weights,
        file=source.name,
        lines=block["edge_lines"] + place.line,
    )
    count_lines = block["count_lines"] + place.line
    graph = Graph.from_flows(
        segments,
        ends[0::2],
        ends[1::2],
        Texts(*block["nodes"]),
        part_names=names,
        part_sizes=block["edge_counts"],
        notes={"graphs": len(names)},
        paths=read_paths(text, source.name, place.line, count_lines) if source.with_paths else (),
    )
    errors = []
    for part, (problem, line, found) in block["faults"].items():
        cause, way_out = _PROBLEMS[problem]
        cause = f"{cause}, found {found!r}, in graph {names[part]!r}."
        errors.append(InputError(cause, way_out, source.name, place.line + line, names[part]))
    return graph.without_parts(list(block["faults"])) if errors else graph, errors


def _whole_graphs(source: Source) -> Iterator[bytes]:
    """Move the # lines at the end of each block to the next, where their graph is."""
    header = b""
    for text in source.blocks(b"#", BATCH_BYTES):
        cut = len(text)
        while cut:
            start = text.rfind(b"\n", 0, cut - 1) + 1
            if text[start:cut].lstrip()[:1] not in (b"#", b""):
                yield header + text[:cut]
                header = b""
                break
            cut = start
        header += text[cut:]
    if header:
        yield header


class CountCheck:
    """Checks each graph's count line.

    Programs write the number of nodes or of edges there. Catfish includes nodes that have no edge.
    """

    def __init__(self, file: str) -> None:
        self._file = file
        self._wrong = 0
        self._first = "", 0

    def add(self, block: Block, place: Place) -> None:
        stated, nodes, edges = (block[f"{kind}_counts"] for kind in ("stated", "node", "edge"))
        fits = (stated == nodes) | (stated == edges) | (stated == block["highest_ids"] + 1)
        fits[list(block["faults"])] = True
        for graph in np.flatnonzero(~fits & (stated > LIMITS.segments)):
            cause = f"the count is over the limit of {LIMITS.segments:,} nodes or edges."
            line = place.line + int(block["count_lines"][graph])
            raise InputError(cause, "Correct it.", self._file, line)
        wrong = np.flatnonzero(~fits & ((edges > 0) | (stated > 2)))
        if len(wrong) and not self._wrong:
            graph = wrong[0]
            self._first = (
                f"the count is {stated[graph]:.0f}, but the graph has {nodes[graph]} nodes and "
                f"{edges[graph]} edges",
                place.line + int(block["count_lines"][graph]),
            )
        self._wrong += len(wrong)

    def report(self) -> None:
        if self._wrong:
            cause, line = self._first
            others = f" ({self._wrong:,} graphs in all)" if self._wrong > 1 else ""
            _warn(f"{cause}{others}; the file may be cut short.", self._file, line)


def _names(titles: Texts, place: Place) -> Texts:
    """Return the name of each graph. One with no title goes by its number."""
    rows = np.arange(len(titles))
    either = Texts.concatenate([titles, Texts.from_numbers(rows + place.graph)])
    return either.take(np.where(titles.sizes > 0, rows, rows + len(rows)))


def _warn(cause: str, file: str, line: int | None = None) -> None:
    warnings.warn(InputWarning(cause, file, line), stacklevel=2)


@hookimpl
def register_readers() -> list[Reader]:
    return [Reader(name="flow-graph", recognises=recognises, read_batches=read_batches)]
