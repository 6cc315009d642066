"""``assemble-post info GRAPH``: describe a graph."""

import json
from collections.abc import Callable
from typing import Annotated, Any

import typer

from assemble_post.base.stages import Stages
from assemble_post.base.summary_notes import printable
from assemble_post.cli.console import aligned, showing_progress
from assemble_post.cli.options import (
    FormatOption,
    GraphArgument,
    KOption,
    ThreadsOption,
)
from assemble_post.cli.plugin_flags import with_plugin_options
from assemble_post.evaluation.graph_shape import describe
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
    reading = {name: value for name, value in options.items() if value is not None}
    with showing_progress(quiet=False), Stages().stage("read", f"Reading {graph}"):
        facts = describe(read_graph(graph, format=format, k=k, threads=threads, **reading))
    if as_json:
        print(json.dumps(facts, indent=2))
    else:
        rows = [[key.replace("_", " "), _cell(value)] for key, value in facts.items()]
        print(printable(aligned(rows)))


def _cell(value: object) -> str:
    return "unknown" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
