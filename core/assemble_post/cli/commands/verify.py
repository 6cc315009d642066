"""``assemble-post verify GRAPH WALKS``: say whether given walks are safe."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import Annotated, Any

import numpy as np
import typer

from assemble_post.algorithms.resolve_paths import Traced, trace
from assemble_post.base.arrays import Array, offsets_of
from assemble_post.base.errors import InputError, UsageError
from assemble_post.base.parallel import using_threads
from assemble_post.cli.console import Stages, say
from assemble_post.cli.evidence import placed_reads
from assemble_post.cli.options import (
    FormatOption,
    GraphArgument,
    KOption,
    QuietOption,
    StrategyOption,
    ThreadsOption,
    TrustGraphOption,
    evidence_files,
    given_settings,
    input_files,
    reader_settings,
    with_plugin_options,
)
from assemble_post.execution.pipeline import DEFAULT_STRATEGY
from assemble_post.execution.verification import verify
from assemble_post.files.atomic_output import Staging
from assemble_post.files.input_file import Source
from assemble_post.io.format_detection import recognising
from assemble_post.io.reading import graphs_in, read_graph
from assemble_post.io.walk_tables import PartsByName, is_walk_table, read_walk_table
from assemble_post.io.writing import STANDARD_OUTPUT, write_blocks
from assemble_post.model.declared_paths import StatedPath
from assemble_post.model.graph import Graph
from assemble_post.model.string_array import Texts
from assemble_post.plugin_api.hooks import Verdicts


def make_command() -> Callable[..., None]:
    def verify_walks(
        graph: GraphArgument,
        walks: Annotated[
            str | None,
            typer.Argument(
                metavar="[WALKS]",
                help="Our FASTA, a TSV with a column called walk, or a graph file with paths.",
                show_default="the graph's own paths",
            ),
        ] = None,
        strategy: StrategyOption = DEFAULT_STRATEGY,
        output: Annotated[
            str,
            typer.Option(
                "--output",
                "-o",
                metavar="FILE",
                help="Where to write the table.",
                show_default="standard output",
            ),
        ] = STANDARD_OUTPUT,
        trust_graph: TrustGraphOption = False,
        format: FormatOption = None,
        k: KOption = None,
        threads: ThreadsOption = None,
        quiet: QuietOption = False,
        **options: Any,
    ) -> None:
        """Say whether each given walk is safe and, if not, at which step it stops being so.

        Example: assemble-post verify graph.gfa contigs.tsv --strategy y-to-v
        """
        evidence, options = evidence_files(options)
        reading, options = reader_settings(options, strategy)
        settings = given_settings(strategy, options)
        if walks == graph == "-":
            raise UsageError("only one of GRAPH and WALKS can be standard input.")
        walks = walks or graph
        files = [] if output == STANDARD_OUTPUT else [output]
        inputs = input_files([graph, walks], settings, reading, evidence)
        with using_threads(threads), Staging(files, inputs) as staging:
            loaded = read_graph(graph, format=format, k=k, with_paths=walks == graph, **reading)
            paths, file = _stated_paths(loaded, None if walks == graph else walks, k)
            traced = trace(loaded, paths, file)
            read_paths = placed_reads(loaded, evidence, Stages(quiet))
            verdicts = verify(
                traced.walks, strategy, trust_graph=trust_graph, read_paths=read_paths, **settings
            )
            verdicts = _for_every_path(verdicts, traced)
            write_blocks(_table(paths, traced, verdicts), output, staging)
        if not quiet:
            safe = np.count_nonzero(verdicts.safe_steps == traced.step_counts)
            say(f"{safe:,} of {len(paths):,} walks are safe under {strategy}.")

    return with_plugin_options(verify_walks)


def _stated_paths(
    graph: Graph, path: str | None, k: int | None
) -> tuple[Sequence[StatedPath], str | None]:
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
