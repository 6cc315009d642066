"""``assemble-post evaluate CONTIGS... --reference REF``: score results against the truth."""

from collections.abc import Callable
from typing import Annotated

import typer

from assemble_post.base.parallel import using_threads
from assemble_post.cli import scoring_support
from assemble_post.cli.console import Stages, say
from assemble_post.cli.options import QuietOption, ThreadsOption, input_files
from assemble_post.evaluation.conclusion import conclude
from assemble_post.evaluation.contig_scores import MISASSEMBLY_SIZE
from assemble_post.evaluation.report.page import page
from assemble_post.evaluation.scoring import REFERENCE_HELP, as_result, baseline, read_truth, scored
from assemble_post.files.atomic_output import Staging
from assemble_post.io.reading import read_graph
from assemble_post.io.writing import write_blocks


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
        str,
        typer.Option(
            "--reference",
            "-r",
            metavar="REF",
            help=REFERENCE_HELP,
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
    inputs = input_files([*contigs, reference, *filter(None, [graph, before])], {}, {})
    stages = Stages(quiet)
    with (
        using_threads(threads),
        Staging(scoring_support.files_among(json, html), inputs) as staging,
    ):
        with stages.stage("read", f"Reading {reference}"):
            settings = circular, compress_homopolymers, exact, misassembly_size
            truth = read_truth(reference, *settings)
            loaded = None if graph is None else read_graph(graph)
        results, earlier = [], None
        if before is not None:
            with stages.stage("score", f"Scoring {before}"):
                earlier = baseline(before, truth)
            results.append({"name": before, **as_result(earlier), "new_misassemblies": None})
        for path in contigs:
            with stages.stage("score", f"Scoring {path}"):
                results.append({"name": path, **scored(path, truth, earlier)})
        facts = scoring_support.truth_facts(truth, reference)
        conclusion = conclude(results, before)
        if json is not None:
            scoring_support.save_json(facts, results, conclusion, json, staging)
        if html is not None:
            write_blocks([page("Evaluation", facts, results, conclusion, loaded)], html, staging)
    scoring_support.print_results(results, json, html)
    if not quiet and results[1:]:
        say(str(conclusion))
