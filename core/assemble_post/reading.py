"""From a file or a folder to a graph, through the plugin that recognises it."""

import os
from dataclasses import replace

from assemble_post import registry
from assemble_post.errors import InputError, UsageError
from assemble_post.folder import Folder, folder_at
from assemble_post.graph import Graph
from assemble_post.hooks import Injector, Reader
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
    """Read a graph from a file, an assembler's folder, or standard input if ``path`` is ``"-"``.

    Compression, format and k are detected. Bad input raises ``InputError``, and doubtful input
    gives an ``InputWarning``. ``with_paths`` also reads the paths that the file states.
    """
    if k is not None and not 1 <= k < 2**31:
        raise UsageError(f"k must be from 1 to {2**31 - 1}, not {k}.")
    folder = None if path == "-" else folder_at(path)
    if folder and (folder.prefix is None or _claiming(folder)):
        if k is not None:
            raise UsageError("-k does not apply to a folder, whose files state their overlaps.")
        injector = injector_for(folder, format, os.fspath(path))
        with using_threads(threads):
            graph = injector.open(folder).graph
        notes = {**graph.notes, "format": injector.name}
        return replace(graph, notes=notes, paths=graph.paths if with_paths else ())
    reader = None if format is None else registry.choose("format", format, registry.readers())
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


def injector_for(folder: Folder, assembler: str | None, name: str) -> Injector:
    injectors = registry.injectors()
    if assembler is not None:
        return registry.choose("assembler", assembler, injectors)
    matches = _claiming(folder)
    if len(matches) == 1:
        return injectors[matches[0]]
    if matches:
        way_out = "Choose with --format or, for inject, with --assembler."
        raise InputError(f"it holds files of {' and '.join(matches)}.", way_out, name)
    raise InputError(
        f"this is a folder, but not that of a known assembler: {', '.join(injectors)}.",
        "Name the assembler's own output folder or, except for inject, the graph file inside it.",
        name,
    )


def _claiming(folder: Folder) -> list[str]:
    return [name for name, injector in registry.injectors().items() if injector.recognises(folder)]
