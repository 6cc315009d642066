"""Reads walks from a table with a ``walk`` column, or from FASTA headers with ``walk=``."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import unquote

from assemble_post.algorithms.resolve_paths import OTHER_GRAPH
from assemble_post.base.errors import InputError
from assemble_post.files.input_file import Source
from assemble_post.model.declared_paths import StatedPath
from assemble_post.model.graph import Graph

_HEADER = re.compile(rb'\s*+(?:[^\n\t]*\t)*?"?walk"? *(?:[\t\r\n]|\Z)', re.IGNORECASE)
_FASTA_HEADER = re.compile(rb"\s*+>[^\n]* walk=")


@dataclass(frozen=True, kw_only=True, slots=True)
class TablePath(StatedPath):
    circular: bool


def is_walk_table(head: bytes) -> bool:
    return bool(_FASTA_HEADER.match(head) or _HEADER.match(head))


def read_walk_table(source: Source, parts: "PartsByName") -> list[StatedPath]:
    """Return the paths of a table.

    The column ``name`` is optional, and so is ``graph`` unless the file has several graphs.
    """
    paths: list[StatedPath] = []
    for line, row in (
        _fasta_headers(source) if _FASTA_HEADER.match(source.head) else _table_rows(source)
    ):
        stretches = [[s.strip() for s in stretch.split(",")] for stretch in row["walk"].split(";")]
        if "%" in row["walk"]:
            stretches = [list(map(_decoded, stretch)) for stretch in stretches]
        name = _decoded(row.get("name") or str(len(paths) + 1))
        part = parts.find(_decoded(row.get("graph", "")), line)
        circular = row.get("circular", "").lower() == "true"
        paths.append(
            TablePath(name=name, stretches=stretches, part=part, line=line, circular=circular)
        )
    return paths


class PartsByName:
    """Finds the graph that a walk belongs to. A file of one graph needs no name."""

    def __init__(self, names: list[str], file: str) -> None:
        self._numbers = {name: number for number, name in enumerate(names)}
        self._counts = Counter(names)
        self._is_single = len(names) == 1
        self._file = file

    @classmethod
    def of(cls, graph: Graph, file: str) -> "PartsByName":
        return cls(list(graph.part_names or [graph.name]), file)

    def find(self, name: str, line: int | None) -> int:
        if self._is_single:
            return 0
        if self._counts[name] == 1:
            return self._numbers[name]
        if not name:
            cause, way_out = "this walk does not name its graph.", "Add a column called graph."
        elif self._counts[name]:
            cause, way_out = f"several graphs are named {name!r}.", "Give each a name of its own."
        else:
            cause, way_out = f"no graph is named {name!r}.", OTHER_GRAPH
        raise InputError(cause, way_out, self._file, line)


def _fasta_headers(source: Source) -> Iterator[tuple[int, dict[str, str]]]:
    for line, text in enumerate(source.stream, 1):
        if text.startswith(b">"):
            name, *fields = text[1:].decode(errors="surrogateescape").split() or [""]
            row = dict(field.partition("=")[::2] for field in fields)
            if not row.get("walk"):
                way_out = "Give the FASTA or TSV that assemble-post wrote, or a GFA with paths."
                raise InputError("this header has no walk=.", way_out, source.name, line)
            yield line, {**row, "name": name}


def _table_rows(source: Source) -> Iterator[tuple[int, dict[str, str]]]:
    rows = _rows(source)
    header = [cell.lower() for cell in next(rows)[1]]
    for line, cells in rows:
        row = dict(zip(header, cells, strict=False))
        if not row.get("walk"):
            cause = "this row has no walk."
            raise InputError(cause, "Separate the columns with tabs.", source.name, line)
        yield line, row


def _rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    # The csv module would refuse a long walk, unless a limit of the whole process were raised.
    for line, text in enumerate(source.stream, 1):
        if text.strip():
            cells = text.decode(errors="surrogateescape").split("\t")
            yield line, [cell.strip(" \r\n").strip('"') for cell in cells]


def _decoded(text: str) -> str:
    return unquote(text, errors="surrogateescape")
