"""What ``evaluate`` and ``compare`` share: their options and their tables."""

import sys
from typing import Annotated

import typer

from assemble_post.base.summary_notes import printable
from assemble_post.cli.messages import say
from assemble_post.evaluation.comparison import Result
from assemble_post.evaluation.report.tables import tables
from assemble_post.io.writing import STANDARD_OUTPUT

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
