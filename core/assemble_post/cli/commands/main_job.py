"""``assemble-post GRAPH``: read a graph and write its safe walks."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from assemble_post.base.version import __version__
from assemble_post.cli.console import showing_progress
from assemble_post.cli.help import FOLDED
from assemble_post.cli.messages import say, say_skipped
from assemble_post.cli.options import (
    CloseGapsOption,
    DisjointOption,
    FormatOption,
    GraphArgument,
    KeepGoingOption,
    KOption,
    MinLengthOption,
    QuietOption,
    SchedulerOption,
    StrategyOption,
    ThreadsOption,
    WithUnitigsOption,
)
from assemble_post.cli.plugin_flags import with_plugin_options
from assemble_post.cli.summary import summary_text
from assemble_post.execution.job import run
from assemble_post.execution.pipeline import DEFAULT_STRATEGY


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
                help="A .fa, .tsv, .gfa, .agp or .gtf file, optionally .gz. May be repeated.",
                show_default="standard output",
            ),
        ] = None,
        min_length: MinLengthOption = 0,
        with_unitigs: WithUnitigsOption = False,
        disjoint: DisjointOption = False,
        close_gaps: CloseGapsOption = False,
        ends: Annotated[
            str | None,
            typer.Option(
                metavar="FILE.tsv", help="Save why each contig ends.", rich_help_panel=FOLDED
            ),
        ] = None,
        resolved_graph: Annotated[
            str | None,
            typer.Option(
                metavar="FILE.gfa",
                help="Save the graph that is left, with contigs as segments.",
                rich_help_panel=FOLDED,
            ),
        ] = None,
        summary: Annotated[
            str | None, typer.Option(metavar="FILE.json", help="Save the summary as JSON.")
        ] = None,
        bins: Annotated[
            str | None,
            typer.Option(
                metavar="FOLDER", help="With strains: save each genome, and their depths."
            ),
        ] = None,
        save_gaf: Annotated[
            str | None,
            typer.Option(
                metavar="FILE.gaf",
                help="Save the reads' paths, for --gaf.",
                rich_help_panel=FOLDED,
            ),
        ] = None,
        keep_going: KeepGoingOption = False,
        scheduler: SchedulerOption = None,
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
        """Write the safe walks of an assembly graph: contigs longer than its unitigs.

        Example: assemble-post graph.unitigs.fa --strategy flowtigs -o contigs.fa
        """
        with showing_progress(quiet):
            facts = run(
                graph,
                *(output or ()),
                strategy=strategy,
                min_length=min_length,
                with_unitigs=with_unitigs,
                disjoint=disjoint,
                close_gaps=close_gaps,
                summary=summary,
                ends=ends,
                resolved_graph=resolved_graph,
                save_gaf=save_gaf,
                bins=bins,
                on_skip=say_skipped if keep_going else None,
                scheduler=scheduler,
                format=format,
                k=k,
                threads=threads,
                _measures=not quiet,
                **options,
            )
        if not quiet:
            say(summary_text(facts))

    return with_plugin_options(main_job, of_writers=True)
