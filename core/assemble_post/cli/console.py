"""Messages and progress, on standard error."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from assemble_post.base import progress, stages
from assemble_post.base.errors import InputError
from assemble_post.base.summary_notes import printable


def say(message: str) -> None:
    with suppress(OSError):  # a lost message must not cost the result
        print(printable(message), file=sys.stderr)


def say_skipped(error: InputError) -> None:
    say(f"skipped: {str(error).splitlines()[0]}")


def aligned(rows: Sequence[Sequence[str]], text_columns: int = 1) -> str:
    """Lay out a table whose first columns are text and whose others are numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if place < text_columns else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


@contextmanager
def showing_progress(quiet: bool) -> Iterator[None]:
    """Show the current stage of a run, if standard error is a terminal."""
    token = stages.display.set(_progress_bar if not quiet and sys.stderr.isatty() else None)
    try:
        yield
    finally:
        stages.display.reset(token)


@contextmanager
def _progress_bar(description: str, in_bytes: bool) -> Iterator[None]:
    from rich.console import Console
    from rich.filesize import decimal
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[size]}"),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(printable(description), total=None, size="")
        size = decimal if in_bytes else str
        token = progress.listener.set(
            lambda done, total: bar.update(task, completed=done, total=total, size=size(done))
        )
        try:
            yield
        finally:
            progress.listener.reset(token)
