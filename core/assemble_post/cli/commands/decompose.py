"""``assemble-post decompose GRAPH``: guess whole strains or transcripts."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from assemble_post.base.errors import InputError, UsageError
from assemble_post.base.parallel import using_threads
from assemble_post.cli.console import Stages, say
from assemble_post.cli.options import (
    FormatOption,
    GraphArgument,
    KOption,
    QuietOption,
    SchedulerOption,
    ThreadsOption,
    input_files,
    reader_settings,
    with_plugin_options,
)
from assemble_post.decomposition.build_problems import Settings
from assemble_post.decomposition.check_solution import STATUSES
from assemble_post.decomposition.solve import AHEAD, DEFAULT_MODEL, decompose_with, prepared
from assemble_post.execution.cluster import spreading
from assemble_post.files.atomic_output import Staging
from assemble_post.io.reading import read_graph
from assemble_post.io.writing import STANDARD_OUTPUT, Output, write_outputs
from assemble_post.plugin_api.registry import writers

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
        """Split the depths into weighted walks: a best guess at whole strains, which is not safe.

        Example: assemble-post decompose genes.graph --model min-flow -o transcripts.tsv
        """
        reading, rest = reader_settings(options)
        given = {key: value for key, value in rest.items() if value is not None}
        given |= vars(
            Settings(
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
        )
        decomposer, _, own = prepared(model, given)
        outputs = _outputs(output or [STANDARD_OUTPUT])
        files = [name for name in output or () if name != STANDARD_OUTPUT]
        stages, on_skip = Stages(quiet), _list_skipped if keep_going else None
        with using_threads(threads), Staging(files, input_files([graph], own, reading)) as staging:
            try:
                with stages.stage("read", f"Reading {graph}"):
                    loaded = read_graph(
                        graph, format=format, k=k, with_paths=subsets, on_skip=on_skip, **reading
                    )
                staging.protect([loaded.segments.file] if loaded.segments.file else [])
                for wanted in outputs:
                    wanted.writer_for(loaded)
                with (
                    stages.stage("solve", f"Solving {model}", in_bytes=False),
                    spreading(scheduler, AHEAD) as spread,
                ):
                    found = decompose_with(spread, loaded, decomposer, on_skip, given)
            except InputError as error:
                if error.graph is not None:
                    error.way_out += "\nWith --keep-going, it is skipped."
                raise
            write_outputs(found, outputs, staging)
        if late := found.notes.get("time-limit"):
            say(f"warning: {late:,} ran out of time, and may not be optimal. Raise --time-limit.")
        if not quiet:
            counts = ", ".join(f"{found.notes[s]:,} {s}" for s in STATUSES if s in found.notes)
            seconds = stages.seconds["solve"]
            say(f"Found {len(found):,} walks by {model} in {seconds:.1f} s ({counts}).")
            say("They are a best guess, and are not safe: other walks may fit as well.")

    return with_plugin_options(decompose, of_strategies=False, of_decomposers=True)


def _outputs(names: list[str]) -> list[Output]:
    outputs = [Output(name, Output.named(name).writer or writers()["tsv"]) for name in names]
    for output in outputs:
        if output.writer and not output.writer.shows_labels:
            cause = f"{output.writer.name} has no place to say that walks are not safe."
            raise UsageError(f"{cause}\nWrite .tsv, .fa or .gtf.")
    return outputs


def _list_skipped(error: InputError) -> None:
    say(f"skipped: {str(error).splitlines()[0]}")
