"""``assemble-post GRAPH``: read a graph and write its safe walks."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from assemble_post.base.errors import UsageError
from assemble_post.base.parallel import using_threads
from assemble_post.base.version import __version__
from assemble_post.cli.help import FOLDED
from assemble_post.cli.options import (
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
    TrustGraphOption,
    WithUnitigsOption,
    evidence_files,
    given_settings,
    reader_settings,
    with_plugin_options,
)
from assemble_post.execution.job import Job
from assemble_post.execution.pipeline import DEFAULT_STRATEGY
from assemble_post.io.writing import STANDARD_OUTPUT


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
        summary: Annotated[
            str | None, typer.Option(metavar="FILE.json", help="Save the summary as JSON.")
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
        trust_graph: TrustGraphOption = False,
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
        evidence, options = evidence_files(options)
        if save_gaf and (not evidence or save_gaf == STANDARD_OUTPUT):
            raise UsageError(
                "--save-gaf needs reads, and a file to write.\nAdd --long-reads FILE, or -1 and -2."
            )
        reading, options = reader_settings(options, strategy)
        settings = given_settings(strategy, options)
        settings |= {"min_length": min_length, "with_unitigs": with_unitigs, "disjoint": disjoint}
        settings["trust_graph"] = trust_graph
        with using_threads(threads):
            Job(
                path=graph,
                reading={"format": format, "k": k, **reading},
                strategy=strategy,
                settings=settings,
                outputs=output or [STANDARD_OUTPUT],
                evidence=evidence,
                gaf_path=save_gaf,
                summary_path=summary,
                keep_going=keep_going,
                scheduler=scheduler,
                quiet=quiet,
            ).run()

    return with_plugin_options(main_job)
