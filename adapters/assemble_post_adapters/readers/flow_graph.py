"""The flow graphs of Catfish and flowpaths: ``#`` lines, a count, then ``u v weight`` lines.

A file may hold many. They become the parts of one directed graph.
"""

import re
import warnings
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from assemble_post import (
    Graph,
    InputError,
    InputWarning,
    Reader,
    Segments,
    Source,
    StatedPath,
    Texts,
    hookimpl,
    parallel_map,
)
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._scan.cursor import ScanError
from assemble_post_adapters.readers._scan.flows import FlowScanner

Block = dict[str, Any]

_START = re.compile(rb"(?:\s|#[^\n]*)*+(?:\d+[ \t\r]*(?:\n\s*(?:#|\Z|\S+[ \t]+\S+)|\Z)|\Z)")
_FOUR_COLUMNS = re.compile(rb"\s*\d+\s+(?:\S+[ \t]+){3}\S")
_PATH_LINE = re.compile(rb"^[ \t]*#([TS])[ \t](.*)", re.MULTILINE)

_EDITED = "The file may be cut short or edited: check that line."
_PROBLEMS = {
    "bad count": (
        "expected the number of nodes or edges, found {}.",
        "Each graph has # lines, then that number, then its edges, with no # line among them.",
    ),
    "bad edge": ("expected an edge as 'u v weight', found {}.", _EDITED),
    "bad weight": ("a weight must be a number of 0 or more, found {}.", "Write it as in 12.5."),
}


def recognises(head: bytes) -> bool:
    return bool(_START.match(head)) and not _FOUR_COLUMNS.match(head)


def read(source: Source) -> Graph:
    blocks = list(_scanned(source))

    def column(key: str) -> Array:
        return np.concatenate([block.pop(key) for block in blocks])

    edge_counts = column("edge_counts")
    if not edge_counts.any():
        raise InputError("the file has no edges.", "Check that it is complete.", source.name)
    _check_counts(source.name, edge_counts, *map(column, _COUNT_COLUMNS))
    weights, ends = column("weights"), column("ends")
    segments = Segments(
        Texts.from_numbers(np.arange(len(weights)) + 1),
        lengths=np.ones(len(weights), np.int64),
        depths=weights,
        file=source.name,
        lines=column("edge_lines"),
    )
    return Graph.from_flows(
        segments,
        ends[0::2],
        ends[1::2],
        Texts.concatenate(Texts(*block["nodes"]) for block in blocks),
        part_names=_names(Texts.concatenate(Texts(*block["titles"]) for block in blocks)),
        part_sizes=edge_counts,
        notes={"graphs": len(edge_counts)},
        paths=[path for block in blocks for path in block["paths"]],
    )


def _scanned(source: Source) -> Iterator[Block]:
    """Scan blocks in parallel, and renumber their lines, nodes and graphs for the whole file."""

    def scan(text: bytes) -> tuple[bytes, Block | ScanError]:
        try:
            return text, FlowScanner(text).scan()
        except ScanError as error:  # only the caller knows on which line the block starts
            return text, error

    first_line, first_node, first_graph = 1, 0, 0
    for text, block in parallel_map(scan, _whole_graphs(source)):
        if isinstance(block, ScanError):
            problem, line, found = block.args
            cause, way_out = _PROBLEMS[problem]
            raise InputError(cause.format(repr(found)), way_out, source.name, first_line + line)
        for key in "count_lines", "edge_lines":
            block[key] = block[key] + first_line
        block["ends"] = block["ends"] + first_node
        block["paths"] = []
        if source.with_paths:
            block["paths"] += _paths(
                text, source.name, first_line, first_graph, block["count_lines"]
            )
        first_line += block["line_count"]
        first_node += int(block["node_counts"].sum())
        first_graph += len(block["count_lines"])
        if block["ends_in_header"]:
            _warn("no graph follows the last # line; the file may be cut short.", source.name)
        elif not text.endswith(b"\n"):
            _warn("the last line has no line end; the file may be cut short.", source.name)
        yield block


def _whole_graphs(source: Source) -> Iterator[bytes]:
    """Move the # lines at the end of each block to the next, where their graph is."""
    header = b""
    for text in source.blocks(b"#"):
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


def _paths(
    text: bytes, file: str, line: int, first_graph: int, count_lines: Array
) -> Iterator[StatedPath]:
    numbers: dict[tuple[int, bytes], Iterator[int]] = {}
    place = 0
    for match in _PATH_LINE.finditer(text):
        line, place = line + text.count(b"\n", place, match.start()), match.start()
        graph = int(np.searchsorted(count_lines, line))
        kind, nodes = match[1], [word.decode(errors="surrogateescape") for word in match[2].split()]
        try:
            weight = float(nodes.pop(0)) if kind == b"T" else None
        except (ValueError, IndexError):
            raise InputError("a #T line needs a weight, then nodes.", _EDITED, file, line) from None
        if graph < len(count_lines):
            yield StatedPath(
                name=f"{kind.decode()}{next(numbers.setdefault((graph, kind), count(1)))}",
                stretches=[nodes],
                part=first_graph + graph,
                weight=weight,
                is_constraint=kind == b"S",
                line=line,
            )


_COUNT_COLUMNS = "node_counts", "highest_ids", "stated_counts", "count_lines"


def _check_counts(
    file: str, edges: Array, nodes: Array, highest: Array, stated: Array, lines: Array
) -> None:
    """Writers count nodes or edges, and Catfish also counts the nodes that have no edge."""
    fits = (stated == nodes) | (stated == edges) | (stated == highest + 1)
    wrong = np.flatnonzero(~fits & ((edges > 0) | (stated > 2)))
    for graph in wrong[:1]:
        others = f" ({len(wrong):,} graphs in all)" if len(wrong) > 1 else ""
        cause = (
            f"the count is {stated[graph]:.0f}, but the graph has {nodes[graph]} nodes and "
            f"{edges[graph]} edges{others}; the file may be cut short."
        )
        _warn(cause, file, int(lines[graph]))


def _names(titles: Texts) -> Texts:
    """A graph with no title goes by its number."""
    rows = np.arange(len(titles))
    either = Texts.concatenate([titles, Texts.from_numbers(rows)])
    return either.take(np.where(titles.sizes > 0, rows, rows + len(rows)))


def _warn(cause: str, file: str, line: int | None = None) -> None:
    warnings.warn(InputWarning(cause, file, line), stacklevel=2)


@hookimpl
def register_readers() -> list[Reader]:
    return [Reader(name="flow-graph", recognises=recognises, read=read)]
