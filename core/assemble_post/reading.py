"""From a file to a graph, through the reader that recognises it."""

import os
from dataclasses import replace

from assemble_post import registry
from assemble_post.errors import InputError, UsageError
from assemble_post.graph import Graph
from assemble_post.hooks import Reader
from assemble_post.parallel import using_threads
from assemble_post.source import HEAD_BYTES, Source, open_source


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    k: int | None = None,
    threads: int | None = None,
    with_paths: bool = False,
) -> Graph:
    """Read a graph from a file, or from standard input if ``path`` is ``"-"``.

    Compression, format and k are detected. Bad input raises ``InputError``, and doubtful input
    gives an ``InputWarning``. ``with_paths`` also reads the paths that the file states.
    """
    reader = None if format is None else registry.choose("format", format, registry.readers())
    if k is not None and not 1 <= k < 2**31:
        raise UsageError(f"k must be from 1 to {2**31 - 1}, not {k}.")
    with using_threads(threads), open_source(path, k, with_paths) as (source, head):
        return read_source(source, head, reader)


def read_source(source: Source, head: bytes, reader: Reader | None = None) -> Graph:
    if not head.strip() and len(head) < HEAD_BYTES:
        way_out = "Check that the assembler finished and had enough reads."
        raise InputError("the file is empty: it has no segments.", way_out, source.name)
    reader = reader or _recognise(head, source.name)
    graph = reader.read(source)
    return replace(graph, notes={"format": reader.name, **graph.notes})


def recognising(head: bytes) -> list[str]:
    return [name for name, reader in registry.readers().items() if reader.recognises(head)]


def _recognise(head: bytes, file: str) -> Reader:
    readers = registry.readers()
    matches = recognising(head)
    if len(matches) == 1:
        return readers[matches[0]]
    if matches:
        raise InputError(f"it could be {' or '.join(matches)}.", "Choose with --format.", file)
    start = head.lstrip()[:40].partition(b"\n")[0].decode(errors="replace")
    raise InputError(
        f"not a graph in a known format; it starts with {start!r}.",
        f"Give the assembler's graph file, in one of these formats: {', '.join(readers)}.",
        file,
        line=1,
    )
