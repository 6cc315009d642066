"""``assemble-post info GRAPH``: describe a graph."""

import json
from collections.abc import Callable
from typing import Annotated, Any

import typer

from assemble_post.algorithms.contiguity import size_of
from assemble_post.base.summary_notes import printable
from assemble_post.cli.console import Stages, aligned
from assemble_post.cli.options import (
    FormatOption,
    GraphArgument,
    KOption,
    ThreadsOption,
    reader_settings,
    with_plugin_options,
)
from assemble_post.evaluation.graph_shape import shape_of
from assemble_post.io.reading import read_graph


def make_command() -> Callable[..., None]:
    return with_plugin_options(info, of_strategies=False)


def info(
    graph: GraphArgument,
    format: FormatOption = None,
    k: KOption = None,
    threads: ThreadsOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    **options: Any,
) -> None:
    """Describe a graph: how it was read, its size and shape, and whether its depths balance.

    Example: assemble-post info assembly_graph.gfa --json
    """
    reading, _ = reader_settings(options)
    with Stages(quiet=False).stage("read", f"Reading {graph}"):
        loaded = read_graph(graph, format=format, k=k, threads=threads, **reading)
        facts = {**loaded.notes, **size_of(loaded), **shape_of(loaded)}
    if as_json:
        print(json.dumps(facts, indent=2))
    else:
        rows = [[key.replace("_", " "), _cell(value)] for key, value in facts.items()]
        print(printable(aligned(rows)))


def _cell(value: object) -> str:
    return "unknown" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
