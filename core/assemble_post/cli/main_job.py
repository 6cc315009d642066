"""``assemble-post GRAPH``: read a graph and write its safe walks."""

import json
import sys
from collections.abc import Callable
from inspect import cleandoc
from typing import Annotated, Any

import typer

from assemble_post import __version__, registry
from assemble_post.cli.console import Stages, say
from assemble_post.cli.options import (
    FormatOption,
    GraphArgument,
    KOption,
    QuietOption,
    StrategyOption,
    ThreadsOption,
    given_settings,
    input_files,
    with_strategy_options,
)
from assemble_post.cli.summary import summarise, summary_text
from assemble_post.parallel import using_threads
from assemble_post.pipeline import DEFAULT_STRATEGY, safe_walks
from assemble_post.reading import read_graph
from assemble_post.staging import Staging
from assemble_post.writing import STANDARD_OUTPUT, Output, write_outputs


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"assemble-post {__version__}")
        raise typer.Exit


def make_command() -> Callable[..., None]:
    def main_job(
        graph: GraphArgument,
        strategy: StrategyOption = DEFAULT_STRATEGY,
        output: Annotated[
            list[str] | None,
            typer.Option(
                "--output",
                "-o",
                metavar="FILE",
                help="A .fa, .fasta, .tsv, .gfa or .agp file, optionally .gz. May be repeated.",
                show_default="standard output",
            ),
        ] = None,
        min_length: Annotated[
            int, typer.Option(min=0, metavar="BASES", help="Drop shorter contigs.")
        ] = 0,
        with_unitigs: Annotated[
            bool, typer.Option("--with-unitigs", help="Also write every unitig.")
        ] = False,
        disjoint: Annotated[
            bool, typer.Option("--disjoint", help="Trim contigs so that no segment is in two.")
        ] = False,
        summary: Annotated[
            str | None, typer.Option(metavar="FILE.json", help="Save the summary as JSON.")
        ] = None,
        format: FormatOption = None,
        k: KOption = None,
        threads: ThreadsOption = None,
        quiet: QuietOption = False,
        version: Annotated[
            bool,
            typer.Option(
                "--version", callback=_print_version, is_eager=True, help="Print the version."
            ),
        ] = False,
        **options: Any,
    ) -> None:
        """Write the safe walks of an assembly graph: contigs longer than unitigs, without guessing.

        Example: assemble-post graph.unitigs.fa --strategy flowtigs -o contigs.fa

        Other commands, each with its own --help: strategies, info, verify, inject and compress.
        """
        settings = given_settings(strategy, options)
        settings |= {"min_length": min_length, "with_unitigs": with_unitigs, "disjoint": disjoint}
        with using_threads(threads):
            run_job(
                graph, format, k, strategy, settings, output or [STANDARD_OUTPUT], summary, quiet
            )

    from rich.markup import escape

    guarantees = (f"{name}: {escape(s.guarantee)}" for name, s in registry.strategies().items())
    main_job.__doc__ = "\n\n".join([cleandoc(main_job.__doc__ or ""), "\n".join(guarantees)])
    return with_strategy_options(main_job)


def run_job(
    path: str,
    format: str | None,
    k: int | None,
    strategy: str,
    settings: dict[str, Any],
    output_paths: list[str],
    summary_path: str | None,
    quiet: bool,
) -> None:
    outputs = [Output.named(name) for name in output_paths]
    files = [name for name in output_paths if name != STANDARD_OUTPUT]
    piped = len(files) < len(outputs)
    stages = Stages(quiet)
    files += [summary_path] if summary_path else []
    with Staging(files, input_files([path], settings)) as staging:
        with stages.stage("read", f"Reading {path}"):
            graph = read_graph(path, format=format, k=k)
        if graph.segments.file and path != "-":  # in a folder, only now is it known
            staging.protect([graph.segments.file])
        for output in outputs:
            output.writer_for(graph)
        with stages.stage("walk", f"Finding {strategy}"):
            walks = safe_walks(graph, strategy, **settings)
        with stages.stage("write", "Writing", hidden=piped and sys.stdout.isatty()):
            write_outputs(walks, outputs, staging)
        if quiet and not summary_path:
            return
        facts = summarise(walks, path, strategy, settings, output_paths, stages.seconds)
        if summary_path:
            with staging.open(summary_path) as file:
                file.write(json.dumps(facts, indent=2, default=str).encode() + b"\n")
    if not quiet:
        say(summary_text(facts))
