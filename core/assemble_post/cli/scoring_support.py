"""What ``evaluate`` and ``compare`` share: their options, their truth and their outputs."""

import json
import sys
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from assemble_post.base.summary_notes import printable
from assemble_post.base.version import __version__
from assemble_post.cli.console import say
from assemble_post.evaluation.comparison import Result
from assemble_post.evaluation.conclusion import Conclusion
from assemble_post.evaluation.contig_scores import Scorer
from assemble_post.evaluation.report.tables import tables
from assemble_post.evaluation.scoring import without_drawings
from assemble_post.evaluation.true_paths import Truth
from assemble_post.files.atomic_output import Staging
from assemble_post.io.writing import STANDARD_OUTPUT, write_blocks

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


def save_json(
    facts: Mapping[str, Any],
    results: list[Result],
    conclusion: Conclusion,
    path: str,
    staging: Staging,
) -> None:
    kept = list(map(without_drawings, results))
    report = {"version": __version__, **facts, "conclusion": str(conclusion), "results": kept}
    text = json.dumps(report, indent=2, default=str)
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
