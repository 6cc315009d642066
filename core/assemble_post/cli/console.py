"""Messages and progress, on standard error."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import TypeVar

from assemble_post.base import progress
from assemble_post.base.summary_notes import printable

Item = TypeVar("Item")


def say(message: str) -> None:
    with suppress(OSError):  # a lost message must not cost the result
        print(printable(message), file=sys.stderr)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Lay out a table whose first column is text and whose others are numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for label, *cells in rows
    )


class Stages:
    """Times the stages of a run, and shows the current one if standard error is a terminal."""

    def __init__(self, quiet: bool) -> None:
        self.seconds: dict[str, float] = {}
        self._visible = not quiet and sys.stderr.isatty()

    @contextmanager
    def stage(
        self, key: str, description: str, *, hidden: bool = False, in_bytes: bool = True
    ) -> Iterator[None]:
        shown = (
            _progress_bar(description, in_bytes) if self._visible and not hidden else nullcontext()
        )
        with self._charging(key), shown:
            yield

    def timed(self, key: str, items: Iterator[Item]) -> Iterator[Item]:
        """Charge the wait for each item to ``key``, and not to the stage that draws it."""
        while True:
            with self._charging(key):
                item = next(items, None)
            if item is None:
                return
            yield item

    @contextmanager
    def _charging(self, key: str) -> Iterator[None]:
        start, charged = time.perf_counter(), sum(self.seconds.values())
        yield
        nested = sum(self.seconds.values()) - charged
        self.seconds[key] = self.seconds.get(key, 0) + time.perf_counter() - start - nested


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
