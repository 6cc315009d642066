"""From a file or a folder to a graph, through the plugin that recognises it."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from assemble_post.base.errors import InputError, UsageError
from assemble_post.base.limits import LIMITS
from assemble_post.base.parallel import using_threads
from assemble_post.base.summary_notes import NoteTotals
from assemble_post.files.assembler_folder import Folder, folder_at
from assemble_post.files.input_file import HEAD_BYTES, Source
from assemble_post.io.format_detection import reader_for
from assemble_post.model.graph import Graph
from assemble_post.model.graph_batches import rejoined
from assemble_post.plugin_api import guard, registry
from assemble_post.plugin_api.hooks import Injector, Reader, settings_from
from assemble_post.plugin_api.injector_types import Assembly

ANY_ASSEMBLER = "other"

OnSkip = Callable[[InputError], None]


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    k: int | None = None,
    threads: int | None = None,
    with_paths: bool = False,
    on_skip: OnSkip | None = None,
    **options: Any,
) -> Graph:
    """Read a graph from a file, an assembler's folder, or standard input if ``path`` is ``"-"``.

    Compression, format and k are detected. Bad input raises ``InputError``, and doubtful input
    gives an ``InputWarning``. ``with_paths`` also reads the paths that the file states. In a file
    of many graphs, ``on_skip`` gets the error of each bad one, which is then left empty. Other
    keywords are the format's own options.
    """
    with using_threads(threads):
        (graph,) = _graphs(path, format, k, with_paths, on_skip, options, in_batches=False)
    return graph


def read_batches(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    k: int | None = None,
    with_paths: bool = False,
    on_skip: OnSkip | None = None,
    **options: Any,
) -> Iterator[Graph]:
    """Like ``read_graph``, but yield a file of many graphs in batches of bounded size."""
    graphs = _graphs(path, format, k, with_paths, on_skip, options, in_batches=True)
    return _without_empty(graphs)


def _graphs(
    path: str | os.PathLike[str],
    format: str | None,
    k: int | None,
    with_paths: bool,
    on_skip: OnSkip | None,
    options: Mapping[str, Any],
    in_batches: bool,
) -> Iterator[Graph]:
    if k is not None and not 1 <= k < 2**31:
        raise UsageError(f"k must be from 1 to {2**31 - 1}, not {k}.")
    folder = None if path == "-" else folder_at(path)
    if folder and (folder.prefix is None or _claiming(folder)):
        if k is not None:
            raise UsageError("-k does not apply to a folder, whose files state their overlaps.")
        settings_from((), options, "a folder")
        injector = injector_for(folder, format, os.fspath(path))
        graph = open_assembly(injector, folder).graph
        notes = {**graph.notes, "format": injector.name}
        way_out = "To have its contigs spelled, run assemble-post inject on this folder."
        paths = graph.paths if with_paths else ()
        yield replace(graph, notes=notes, paths=paths, _how_to_spell=way_out)
        return
    reader = None if format is None else registry.choose("format", format, registry.readers())
    on_skip = None if on_skip is None else guard.unguarded(on_skip)
    with Source.open(path) as source:
        source = replace(source, k=k, with_paths=with_paths, options=options, _on_skip=on_skip)
        yield from graphs_in(source, reader, in_batches)


def graphs_in(
    source: Source, reader: Reader | None = None, in_batches: bool = False
) -> Iterator[Graph]:
    if not source.head.strip() and len(source.head) < HEAD_BYTES:
        way_out = "Check that the assembler finished and had enough reads."
        raise InputError("the file is empty: it has no segments.", way_out, source.name)
    reader = reader or reader_for(source)
    settings = settings_from(reader.options, source.options, f"format {reader.name!r}")
    source = replace(source, options=settings)
    graphs: Iterable[Graph] = _read_by(reader, source)
    if reader.read_batches is not None and not in_batches:
        with guard.guarding(reader, "gave batches that cannot be joined"):
            graphs = [rejoined(list(graphs))]
    for graph in graphs:
        if "sequences" in settings:
            way_out = "Give the graph file that has sequences, or add them with --sequences."
            graph = replace(graph, _how_to_spell=way_out)
        yield replace(_within_limits(graph), notes={"format": reader.name, **graph.notes})


def _read_by(reader: Reader, source: Source) -> Iterator[Graph]:
    def produce() -> Iterable[object]:
        if reader.read_batches is not None:
            return reader.read_batches(source)
        assert reader.read is not None
        return [reader.read(source)]

    graph = None
    for graph in guard.guarded_items(reader, produce):
        if not isinstance(graph, Graph):
            raise guard.fault_in(reader, f"gave a {type(graph).__name__}, not a Graph")
        yield graph
    if graph is None:
        raise guard.fault_in(reader, "gave no Graph")


def _without_empty(batches: Iterator[Graph]) -> Iterator[Graph]:
    """Drop the batches without an edge, which strategies need, and pass their notes on."""
    held = next(batches)
    for batch in batches:
        if held.arc_count and batch.arc_count:
            yield held
            held = batch
        else:
            notes = NoteTotals([held.notes, batch.notes]).total()
            held = replace(held if held.arc_count else batch, notes=notes)
    yield held


def _within_limits(graph: Graph) -> Graph:
    segments = graph.segments
    if segments.depths is not None:
        for row in np.flatnonzero(segments.depths > LIMITS.depth):
            problem = (
                f"has a depth of {segments.depths[row]:g}, over the limit of {LIMITS.depth:g}."
            )
            raise segments.error(row, problem, "Correct it, or scale all depths down.")
    if segments.lengths.sum(dtype=np.float64) > LIMITS.total_bases:
        cause = f"its lengths add up to more than the limit of {LIMITS.total_bases:,} bases."
        raise InputError(cause, "Check the stated lengths.", segments.file)
    return graph


def injector_for(folder: Folder, assembler: str | None, name: str) -> Injector:
    injectors = registry.injectors()
    if assembler is not None:
        return registry.choose("assembler", assembler, injectors)
    matches = _claiming(folder)
    if len(matches) > 1 and ANY_ASSEMBLER in matches:
        matches.remove(ANY_ASSEMBLER)
    if len(matches) == 1:
        return injectors[matches[0]]
    if matches:
        way_out = "Choose with --format or, for inject, with --assembler."
        raise InputError(f"it holds files of {' and '.join(matches)}.", way_out, name)
    known = ", ".join(assembler for assembler in injectors if assembler != ANY_ASSEMBLER)
    raise InputError(
        f"this is a folder, but not that of a known assembler: {known}.",
        "Name the assembler's own output folder, or the graph file inside it. "
        "inject takes that with --graph-file, and the contigs with --contigs-file.",
        name,
    )


def open_assembly(injector: Injector, folder: Folder) -> Assembly:
    with guard.guarding(injector):
        assembly = injector.open(folder)
        if not isinstance(getattr(assembly, "graph", None), Graph):
            raise guard.fault_in(injector, "returned no Assembly with a graph")
    return assembly


def _claiming(folder: Folder) -> list[str]:
    injectors = registry.injectors().items()
    return [name for name, injector in injectors if guard.recognises(injector, folder)]
