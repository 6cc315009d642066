"""The work of ``assemble-post verify``: from a file of walks to a table of verdicts."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np

from assemble_post.algorithms.resolve_paths import Traced, trace
from assemble_post.base.arrays import Array, offsets_of
from assemble_post.base.errors import UsageError
from assemble_post.base.parallel import using_threads
from assemble_post.base.stages import Stages
from assemble_post.execution.pipeline import chosen_strategy
from assemble_post.execution.settings import RunSettings
from assemble_post.execution.verification import verify
from assemble_post.files.atomic_output import Staging
from assemble_post.io.reading import read_graph
from assemble_post.io.walk_files import stated_paths
from assemble_post.io.writing import files_among, write_blocks
from assemble_post.model.declared_paths import StatedPath
from assemble_post.model.graph import Graph
from assemble_post.model.string_array import Texts
from assemble_post.plugin_api.hooks import Verdicts


def write_verdicts(
    graph: str,
    walks: str | None,
    output: str,
    strategy: str,
    /,
    *,
    format: str | None,
    k: int | None,
    threads: int | None,
    **options: Any,
) -> Array:
    """Write the table, and return whether each walk is safe. A missing link is a verdict here."""
    settings = RunSettings.of(options, [chosen_strategy(strategy)])
    if walks == graph == "-":
        raise UsageError("only one of GRAPH and WALKS can be standard input.")
    walks = None if not walks or walks == graph else walks
    inputs = settings.inputs(graph, walks)
    with using_threads(threads), Staging(files_among(output), inputs) as staging:
        loaded = read_graph(graph, format=format, k=k, with_paths=not walks, **settings.reading)
        paths, file = stated_paths(loaded, walks, k)
        traced = trace(loaded, paths, file)
        read_paths = settings.placed_reads(loaded, Stages())
        keywords = settings.refining | settings.own
        verdicts = verify(traced.walks, strategy, read_paths=read_paths, **keywords)
        verdicts = _for_every_path(verdicts, traced)
        write_blocks(_table(paths, traced, verdicts), output, staging)
    return verdicts.safe_steps == traced.step_counts


def _for_every_path(verdicts: Verdicts, traced: Traced) -> Verdicts:
    """Return a verdict for each stated path. One with a missing link gets no numbers."""
    judged = traced.linked_counts > 0
    is_whole = traced.linked_counts == traced.step_counts
    safe_steps = np.zeros(len(judged), np.int64)
    safe_steps[judged] = verdicts.safe_steps
    numbers = {key: np.full(len(judged), np.nan) for key in verdicts.numbers}
    for key, column in verdicts.numbers.items():
        numbers[key][is_whole] = np.asarray(column)[is_whole[judged]]
    return Verdicts(safe_steps=safe_steps, numbers=numbers)


def _table(paths: Sequence[StatedPath], traced: Traced, verdicts: Verdicts) -> Iterator[bytes]:
    graph, safe_steps = traced.walks.graph, verdicts.safe_steps
    is_safe = safe_steps == traced.step_counts
    reason = np.where(is_safe, 0, np.where(safe_steps == traced.linked_counts, 1, 2))
    graphs = graph.part_names or Texts.from_strings([graph.name])
    columns = {
        "graph": graphs.percent_encoded().take([path.part for path in paths]),
        "name": Texts.from_strings(path.name for path in paths).percent_encoded(),
        "safe": Texts.from_strings(["false", "true"]).take(is_safe.astype(np.int64)),
        "steps": Texts.from_numbers(traced.step_counts),
        "safe_steps": Texts.from_numbers(safe_steps),
        "stops_at": _first_unsafe_steps(graph, paths, safe_steps),
        "reason": Texts.from_strings(["NA", "no link", "not forced"]).take(reason),
        **{key: Texts.from_numbers(column) for key, column in verdicts.numbers.items()},
    }
    yield "\t".join(columns).encode() + b"\n"
    cells = [part for column in columns.values() for part in (column, "\t")]
    yield bytes(Texts.paste(*cells[:-1], "\n"))


def _first_unsafe_steps(graph: Graph, paths: Sequence[StatedPath], safe_steps: Array) -> Texts:
    """Write each as ``12+``, in a directed graph as ``0,5``, or as ``NA``."""
    words: list[str] = []
    sizes = []
    for path, count in zip(paths, safe_steps.tolist(), strict=True):
        steps = (zip(s) if graph.node_names is None else pairwise(s) for s in path.stretches)
        step = next(islice(chain.from_iterable(steps), count, None), ("NA",))
        words += step
        sizes.append(len(step))
    offsets = offsets_of(sizes)
    is_last = np.zeros(len(words), np.int64)
    is_last[offsets[1:] - 1] = 1
    separators = Texts.from_strings([",", ""]).take(is_last)
    return Texts.paste(Texts.from_strings(words).percent_encoded(), separators).merge(offsets)
