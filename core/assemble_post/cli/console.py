"""Messages and progress, on standard error."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from threading import Timer

from assemble_post.base import progress, stages
from assemble_post.base.errors import InputError
from assemble_post.base.summary_notes import printable

LONG_RUN_SECONDS = 10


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
    """Show the current stage of a run: as a bar in a terminal, and elsewhere as lines."""
    display = _progress_bar if sys.stderr.isatty() else _StageLines().stage
    token = stages.display.set(None if quiet else display)
    try:
        yield
    finally:
        stages.display.reset(token)


class _StageLines:
    """Prints a line for each stage and step, once a run is long enough for anyone to wonder."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._latest = ""

    @contextmanager
    def stage(self, description: str, _: bool) -> Iterator[None]:
        self._step(description)
        timer = Timer(LONG_RUN_SECONDS - (time.monotonic() - self._start), self._say_latest)
        timer.daemon = True
        if timer.interval > 0:
            timer.start()
        token = progress.step_listener.set(self._step)
        try:
            yield
        finally:
            progress.step_listener.reset(token)
            timer.cancel()

    def _step(self, description: str) -> None:
        self._latest = description
        if time.monotonic() - self._start >= LONG_RUN_SECONDS:
            self._say_latest()

    def _say_latest(self) -> None:
        minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
        say(f"[{minutes}:{seconds:02}] {self._latest}")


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
        steps = progress.step_listener.set(
            lambda text: bar.update(task, description=printable(text))
        )
        try:
            yield
        finally:
            progress.step_listener.reset(steps)
            progress.listener.reset(token)
