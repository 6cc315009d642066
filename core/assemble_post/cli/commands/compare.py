"""``assemble-post compare GRAPH``: run every strategy that applies, and tabulate the results."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from assemble_post.cli import scoring_support
from assemble_post.cli.console import showing_progress
from assemble_post.cli.messages import say
from assemble_post.cli.options import (
    FormatOption,
    GraphArgument,
    KOption,
    QuietOption,
    ThreadsOption,
)
from assemble_post.cli.plugin_flags import with_plugin_options
from assemble_post.evaluation.contig_scores import MISASSEMBLY_SIZE
from assemble_post.evaluation.jobs import compare
from assemble_post.evaluation.scoring import (
    REFERENCE_HELP,
)


def make_command() -> Callable[..., None]:
    return with_plugin_options(compare_strategies)


def compare_strategies(
    graph: GraphArgument,
    reference: Annotated[
        str | None,
        typer.Option(
            "--reference",
            "-r",
            metavar="REF",
            help=REFERENCE_HELP,
            show_default="the graph's own true paths, if any",
        ),
    ] = None,
    strategy: Annotated[
        list[str] | None,
        typer.Option(
            "--strategy", "-s", metavar="NAME", help="May be repeated.", show_default="all"
        ),
    ] = None,
    circular: scoring_support.CircularOption = False,
    compress_homopolymers: scoring_support.CompressOption = False,
    exact: scoring_support.ExactOption = None,
    misassembly_size: scoring_support.SizeOption = MISASSEMBLY_SIZE,
    json: scoring_support.JsonOption = None,
    html: scoring_support.HtmlOption = None,
    bandage: Annotated[
        str | None, typer.Option(metavar="FILE.csv", help="Save a colour for each segment.")
    ] = None,
    format: FormatOption = None,
    k: KOption = None,
    threads: ThreadsOption = None,
    quiet: QuietOption = False,
    **options: Any,
) -> None:
    """Run every strategy that applies to a graph, and show what each gains.

    Example: assemble-post compare graph.gfa -r genomes.fa --html report.html
    """
    with showing_progress(quiet):
        report = compare(
            graph,
            reference,
            strategy=strategy or (),
            circular=circular,
            compress_homopolymers=compress_homopolymers,
            exact=exact,
            misassembly_size=misassembly_size,
            json=json,
            html=html,
            bandage=bandage,
            format=format,
            k=k,
            threads=threads,
            **options,
        )
    scoring_support.print_results(report["results"], json, html, bandage)
    if not quiet:
        say(report["conclusion"])
