"""Reads walks back: from our FASTA or TSV, or from the paths that a graph file states."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from assemble_post.algorithms.resolve_paths import OTHER_GRAPH, trace
from assemble_post.base.errors import InputError
from assemble_post.files.input_file import Source
from assemble_post.io.format_detection import recognising
from assemble_post.io.reading import graphs_in
from assemble_post.io.walk_tables import PartsByName, TablePath, is_walk_table, read_walk_table
from assemble_post.model.declared_paths import StatedPath
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks


def read_walks(graph: Graph, path: str | os.PathLike[str] | None = None) -> Walks:
    """Return the walks in our FASTA, in a TSV with a column ``walk``, or in a graph file's paths.

    Without ``path``, they are the paths of ``graph``, if it was read ``with_paths``. Walks keep the
    file's order. A step that the graph lacks raises ``InputError``.
    """
    paths, file = stated_paths(graph, path)
    traced = trace(graph, paths, file)
    for row in np.flatnonzero(traced.linked_counts < traced.step_counts).tolist():
        step = traced.linked_counts[row] + 1
        cause = f"the graph has no link for step {step:,} of {paths[row].name!r}."
        raise InputError(cause, OTHER_GRAPH, file, paths[row].line)
    walks = traced.walks
    circular = np.array([isinstance(one, TablePath) and one.circular for one in paths])
    is_open = graph.overlaps(walks.last_arcs, walks.first_arcs) < 0
    for row in np.flatnonzero(circular & is_open).tolist():
        cause = f"{paths[row].name!r} is circular, but the graph does not link its ends."
        raise InputError(cause, OTHER_GRAPH, file, paths[row].line)
    return Walks(graph, walks.arcs, walks.offsets, circular=circular)


def stated_paths(
    graph: Graph, path: str | os.PathLike[str] | None, k: int | None = None
) -> tuple[Sequence[StatedPath], str | None]:
    """Return the paths as the file names them, and the name of the file."""
    paths: Sequence[StatedPath] = graph.paths
    file = graph.segments.file
    way_out = "Give a TSV whose header has a column called walk, or a graph file with paths."
    if path is not None:
        with Source.open(path) as source:
            file = source.name
            if is_walk_table(source.head):
                paths = read_walk_table(source, PartsByName.of(graph, file))
            elif source.head.lstrip().startswith(b">"):
                way_out = "Give the FASTA or TSV that assemble-post wrote, or a GFA with paths."
                raise InputError("this header has no walk=.", way_out, file, 1)
            elif recognising(source.head):
                other = next(graphs_in(replace(source, k=k, with_paths=True)))
                paths = _moved(other, PartsByName.of(graph, file))
            else:
                raise InputError("this is neither a table of walks nor a graph.", way_out, file, 1)
    if not paths:
        raise InputError("there are no walks in it.", way_out, file)
    return paths, file


def _moved(other: Graph, parts: PartsByName) -> list[StatedPath]:
    names = list(other.part_names or [other.name])
    return [replace(path, part=parts.find(names[path.part], path.line)) for path in other.paths]
