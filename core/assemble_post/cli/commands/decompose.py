"""``assemble-post decompose GRAPH``: guess the paths that make up a flow."""

import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from assemble_post.base.errors import InputWarning
from assemble_post.cli.console import showing_progress
from assemble_post.cli.messages import say, say_skipped
from assemble_post.cli.options import (
    FormatOption,
    GraphArgument,
    KOption,
    QuietOption,
    SchedulerOption,
    ThreadsOption,
)
from assemble_post.cli.plugin_flags import with_plugin_options
from assemble_post.decomposition.build_problems import Settings
from assemble_post.decomposition.check_solution import STATUSES
from assemble_post.decomposition.job import write_decomposition
from assemble_post.decomposition.solve import DEFAULT_MODEL
from assemble_post.io.writing import STANDARD_OUTPUT

_PLACE = "a node or, in an assembly graph, a segment with a strand. May be repeated."


def make_command() -> Callable[..., None]:
    def decompose(
        graph: GraphArgument,
        model: Annotated[
            str, typer.Option("--model", "-m", metavar="NAME", help="What to optimise.")
        ] = DEFAULT_MODEL,
        output: Annotated[
            list[str] | None,
            typer.Option(
                "--output",
                "-o",
                metavar="FILE",
                help="A .tsv, .fa or .gtf file, optionally .gz. May be repeated.",
                show_default="TSV on standard output",
            ),
        ] = None,
        walks: Annotated[
            int | None,
            typer.Option(min=1, metavar="K", help="The most walks.", show_default="the model's"),
        ] = None,
        subsets: Annotated[
            bool, typer.Option("--subsets", help="Keep each #S line, or GFA path, in one walk.")
        ] = False,
        ignore: Annotated[
            list[str] | None,
            typer.Option(metavar="NAME", help="Ignore the weight of this segment, or edge u,v."),
        ] = None,
        ignore_percentile: Annotated[
            float | None,
            typer.Option(metavar="P", help="Ignore weights below this percentile of their graph."),
        ] = None,
        start: Annotated[
            list[str] | None, typer.Option(metavar="NAME", help=f"Walks may also start at {_PLACE}")
        ] = None,
        end: Annotated[
            list[str] | None, typer.Option(metavar="NAME", help=f"Walks may also end at {_PLACE}")
        ] = None,
        real_weights: Annotated[
            bool, typer.Option("--real-weights", help="Allow fractions even if all input is whole.")
        ] = False,
        time_limit: Annotated[
            float, typer.Option(metavar="SECONDS", help="For each graph or component.")
        ] = Settings.time_limit,
        accelerate: Annotated[
            bool, typer.Option(help="Use safe sequences and other exact shortcuts.")
        ] = True,
        keep_going: Annotated[
            bool, typer.Option("--keep-going", help="Skip and list what cannot be decomposed.")
        ] = False,
        scheduler: SchedulerOption = None,
        format: FormatOption = None,
        k: KOption = None,
        threads: ThreadsOption = None,
        quiet: QuietOption = False,
        **options: Any,
    ) -> None:
        """Split a small graph into weighted paths, such as transcripts. They are not safe.

        Example: assemble-post decompose genes.graph --model min-flow -o transcripts.tsv
        """
        common = Settings(
            walks=walks,
            subsets=subsets,
            ignore=ignore or (),
            ignore_percentile=ignore_percentile,
            starts=start or (),
            ends=end or (),
            real_weights=real_weights,
            time_limit=time_limit,
            accelerate=accelerate,
        )
        with showing_progress(quiet):
            found, seconds = write_decomposition(
                graph,
                output or [STANDARD_OUTPUT],
                model,
                common,
                say_skipped if keep_going else None,
                scheduler=scheduler,
                format=format,
                k=k,
                threads=threads,
                **options,
            )
        if late := found.notes.get("time-limit"):
            cause = f"{late:,} ran out of time, and may not be optimal. Raise --time-limit."
            warnings.warn(InputWarning(cause), stacklevel=1)
        if not quiet:
            counts = ", ".join(f"{found.notes[s]:,} {s}" for s in STATUSES if s in found.notes)
            say(f"Found {len(found):,} walks by {model} in {seconds:.1f} s ({counts}).")
            say("They are a best guess, and are not safe: other walks may fit as well.")

    return with_plugin_options(decompose, of_strategies=False, of_writers=True, of_decomposers=True)
