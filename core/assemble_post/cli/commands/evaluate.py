"""``assemble-post evaluate CONTIGS... --reference REF``: score results against the truth."""

from collections import defaultdict
from collections.abc import Callable
from typing import Annotated

import typer

from assemble_post.base.errors import InputError
from assemble_post.base.parallel import using_threads
from assemble_post.cli import scoring_support
from assemble_post.cli.console import Stages
from assemble_post.cli.options import QuietOption, ThreadsOption, input_files
from assemble_post.evaluation.comparison import Result
from assemble_post.evaluation.contig_scores import MISASSEMBLY_SIZE, Scorer
from assemble_post.evaluation.path_scores import score_paths
from assemble_post.evaluation.report.page import page
from assemble_post.evaluation.true_paths import Nodes, Truth
from assemble_post.files.atomic_output import Staging
from assemble_post.files.fastx import read_sequences
from assemble_post.files.input_file import Source
from assemble_post.io.reading import read_graph
from assemble_post.io.walk_tables import PartsByName, is_walk_table, read_walk_table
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
            help=scoring_support.REFERENCE_HELP,
            show_default=False,
        ),
    ],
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

    Example: assemble-post evaluate old.fa new.fa --reference genome.fa --html report.html
    """
    inputs = input_files([*contigs, reference, *filter(None, [graph])], {}, {})
    stages = Stages(quiet)
    with (
        using_threads(threads),
        Staging(scoring_support.files_among(json, html), inputs) as staging,
    ):
        with stages.stage("read", f"Reading {reference}"):
            settings = circular, compress_homopolymers, exact, misassembly_size
            truth = scoring_support.read_truth(reference, *settings)
            loaded = None if graph is None else read_graph(graph)
        results = []
        for path in contigs:
            with stages.stage("score", f"Scoring {path}"):
                score = _paths(path, truth) if isinstance(truth, list) else _contigs(path, truth)
            results.append({"name": path, **score})
        facts = scoring_support.truth_facts(truth, reference)
        if json is not None:
            scoring_support.save_json(facts, results, json, staging)
        if html is not None:
            write_blocks([page("Evaluation", facts, results, loaded)], html, staging)
    scoring_support.print_results(results, json, html)


def _contigs(path: str, scorer: Scorer) -> Result:
    with Source.open(path) as source:
        if not source.head.strip():  # as --min-length may leave it
            return scoring_support.as_result(scorer.score([]))
        if source.head.lstrip()[:1] not in (b">", b"@"):
            way_out = "Against genomes, give the contigs as FASTA."
            raise InputError("this is not FASTA.", way_out, source.name)
        with source.as_file(plain_or_gzip=True) as file:
            records = ((name, bases.encode()) for name, bases in read_sequences(file))
            return scoring_support.as_result(scorer.score(records))


def _paths(path: str, truths: list[Truth]) -> Result:
    with Source.open(path) as source:
        if not is_walk_table(source.head):
            way_out = "Against true paths, give a TSV such as assemble-post writes."
            raise InputError("it has no column called walk.", way_out, source.name, 1)
        stated = read_walk_table(source, PartsByName([t.name for t in truths], source.name))
    reported: dict[int, list[Nodes]] = defaultdict(list)
    for walk in stated:
        reported[walk.part] += map(tuple, walk.stretches)
    known = [{node for nodes in truth.paths for node in nodes} for truth in truths]
    if stated and all(known[walk.part].isdisjoint(walk.stretches[0]) for walk in stated):
        way_out = "Give the true paths of the graph that these walks were made from."
        raise InputError("no walk has a node of a true path.", way_out, source.name)
    return score_paths(truths, reported)
