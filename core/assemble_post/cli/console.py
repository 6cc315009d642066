"""Tables and progress, for the terminal."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from threading import Timer

from assemble_post.base import progress, stages
from assemble_post.base.summary_notes import printable
from assemble_post.cli import messages

LONG_RUN_SECONDS = 10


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
    token = stages.display.set(None if quiet else _display())
    try:
        yield
    finally:
        stages.display.reset(token)


def _display() -> Callable[[str, bool], AbstractContextManager[None]]:
    if messages.current().log is not None:
        return _StageLines(after_seconds=0).stage
    return _progress_bar if sys.stderr.isatty() else _StageLines(LONG_RUN_SECONDS).stage


class _StageLines:
    """Prints a line for each stage and step, once a run is long enough for anyone to wonder."""

    def __init__(self, after_seconds: float) -> None:
        self._start, self._after_seconds = time.monotonic(), after_seconds
        self._latest = ""

    @contextmanager
    def stage(self, description: str, _: bool) -> Iterator[None]:
        self._step(description)
        timer = Timer(self._after_seconds - (time.monotonic() - self._start), self._say_latest)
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
        if time.monotonic() - self._start >= self._after_seconds:
            self._say_latest()

    def _say_latest(self) -> None:
        minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
        messages.say(f"[{minutes}:{seconds:02}] {self._latest}")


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
