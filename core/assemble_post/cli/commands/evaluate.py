"""``assemble-post evaluate CONTIGS... --reference REF``: score results against the truth."""

from collections.abc import Callable
from typing import Annotated

import typer

from assemble_post.cli import scoring_support
from assemble_post.cli.console import showing_progress
from assemble_post.cli.messages import say
from assemble_post.cli.options import QuietOption, ThreadsOption
from assemble_post.evaluation.contig_scores import MISASSEMBLY_SIZE
from assemble_post.evaluation.jobs import evaluate_all
from assemble_post.evaluation.scoring import REFERENCE_HELP


def make_command() -> Callable[..., None]:
    return evaluate


def evaluate(
    contigs: Annotated[
        list[str],
        typer.Argument(
            metavar="CONTIGS...",
            help="FASTA files or, against true paths, TSV files with a column called walk.",
            show_default=False,
        ),
    ],
    reference: Annotated[
        list[str],
        typer.Option(
            "--reference",
            "-r",
            metavar="REF",
            help=f"{REFERENCE_HELP} For a mixture, repeat it with a file for each genome.",
            show_default=False,
        ),
    ],
    before: Annotated[
        str | None,
        typer.Option(
            metavar="CONTIGS",
            help="The contigs that these were made from, to tell new misassemblies from theirs.",
        ),
    ] = None,
    circular: scoring_support.CircularOption = False,
    compress_homopolymers: scoring_support.CompressOption = False,
    exact: scoring_support.ExactOption = None,
    misassembly_size: scoring_support.SizeOption = MISASSEMBLY_SIZE,
    json: scoring_support.JsonOption = None,
    html: scoring_support.HtmlOption = None,
    graph: Annotated[
        str | None,
        typer.Option(
            "--graph", metavar="GRAPH", help="Show this graph's depth imbalance in the page."
        ),
    ] = None,
    threads: ThreadsOption = None,
    quiet: QuietOption = False,
) -> None:
    """Score contigs against genomes, or paths against true paths. Overlaps gain nothing.

    Example: assemble-post evaluate new.fa --before old.fa -r genome.fa
    """
    with showing_progress(quiet):
        report = evaluate_all(
            contigs,
            reference,
            before=before,
            circular=circular,
            compress_homopolymers=compress_homopolymers,
            exact=exact,
            misassembly_size=misassembly_size,
            json=json,
            html=html,
            graph=graph,
            threads=threads,
        )
    scoring_support.print_results(report["results"], json, html)
    if not quiet and report["results"][1:]:
        say(report["conclusion"])
