"""What ``evaluate`` and ``compare`` share: their options, their truth and their outputs."""

import json
import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

import typer

from assemble_post.base.errors import InputError
from assemble_post.base.summary_notes import printable
from assemble_post.base.version import __version__
from assemble_post.cli.console import say
from assemble_post.evaluation.comparison import Result
from assemble_post.evaluation.contig_scores import Method, Score, Scorer
from assemble_post.evaluation.reference import Reference
from assemble_post.evaluation.report.tables import tables
from assemble_post.evaluation.true_paths import Truth, is_truth_file, read_truth_file, truths_of
from assemble_post.files.atomic_output import Staging
from assemble_post.files.input_file import Source
from assemble_post.io.format_detection import recognising
from assemble_post.io.reading import graphs_in
from assemble_post.io.writing import STANDARD_OUTPUT, write_blocks

REFERENCE_HELP = (
    "The genomes as FASTA, or true paths: a flow graph with #T lines, a .truth file or a GTF."
)

CircularOption = Annotated[
    bool, typer.Option("--circular", help="Each sequence of the reference is a circle.")
]
CompressOption = Annotated[
    bool,
    typer.Option(
        "--compress-homopolymers", help="Shorten each run of one base to that base first."
    ),
]
ExactOption = Annotated[
    bool | None,
    typer.Option(
        "--exact/--align",
        help="Accept only exact matches, for error-free data; or align every contig.",
        show_default="align what has no exact match",
    ),
]
SizeOption = Annotated[
    int,
    typer.Option(
        min=1,
        metavar="BASES",
        help="The least jump that is a misassembly. Those closer together count once.",
    ),
]
JsonOption = Annotated[
    str | None, typer.Option("--json", metavar="FILE", help="Save all figures as JSON.")
]
HtmlOption = Annotated[
    str | None, typer.Option("--html", metavar="FILE", help="Save a report as one web page.")
]


def read_truth(
    path: str, circular: bool, compressed: bool, exact: bool | None, misassembly_size: int
) -> Scorer | list[Truth]:
    way_out = f"Give {REFERENCE_HELP[0].lower()}{REFERENCE_HELP[1:]}"
    with Source.open(path) as source:
        if source.head.lstrip().startswith(b">"):
            with source.as_file(plain_or_gzip=True) as file:
                reference = Reference.read(file, circular, compressed)._replace(file=source.name)
            method: Method = "auto" if exact is None else "exact" if exact else "align"
            return Scorer(reference, method, misassembly_size)
        if recognising(source.head):
            truths = truths_of(next(graphs_in(replace(source, with_paths=True))))
        else:
            truths = read_truth_file(source) if is_truth_file(source.head) else []
        if not any(truth.paths for truth in truths):
            raise InputError("it has neither genomes nor true paths.", way_out, source.name)
        return truths


def truth_facts(truth: Scorer | list[Truth], path: str) -> dict[str, Any]:
    if isinstance(truth, list):
        return {"reference": path, "true_paths": sum(len(graph.paths) for graph in truth)}
    return {
        "reference": path,
        "reference_bases": truth.reference.size,
        "circular": truth.reference.circular,
        "homopolymers_compressed": truth.reference.compressed,
        "method": truth.method,
        "misassembly_size": truth.misassembly_size,
    }


def as_result(score: Score) -> Result:
    lists = {"ea_curve": score.curve, "breaks": score.breaks, "longest_contigs": score.longest}
    return score.figures | lists


def save_json(facts: Mapping[str, Any], results: list[Result], path: str, staging: Staging) -> None:
    kept = [{key: r[key] for key in r if key != "longest_contigs"} for r in results]
    text = json.dumps({"version": __version__, **facts, "results": kept}, indent=2, default=str)
    write_blocks([text.encode(), b"\n"], path, staging)


def files_among(*outputs: str | None) -> list[str]:
    return [path for path in outputs if path is not None and path != STANDARD_OUTPUT]


def print_results(results: list[Result], *outputs: str | None) -> None:
    """Print the tables, to standard error if an output takes standard output."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    # Wide enough that no figure is ever cut short.
    console = Console(width=10_000)
    for (header, *rows), text_columns in tables(results):
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        for place, title in enumerate(header):
            table.add_column(title, justify="left" if place < text_columns else "right")
        for row in rows:
            table.add_row(*(Text(printable(cell).replace("\n", "\\n")) for cell in row))
        with console.capture() as drawn:
            console.print(table)
        print(drawn.get(), file=sys.stderr if STANDARD_OUTPUT in outputs else sys.stdout)
    for result in results:
        if "skipped" in result:
            say(f"skipped {result['name']}: {result['skipped']}")
