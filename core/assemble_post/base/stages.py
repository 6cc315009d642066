"""Times the stages of a run, and lets the command line show the current one."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

# Called with a stage's description, and whether its progress is counted in bytes.
display: ContextVar[Callable[[str, bool], AbstractContextManager[None]] | None] = ContextVar(
    "stage display", default=None
)


class Stages:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    @contextmanager
    def stage(
        self, key: str, description: str, *, hidden: bool = False, in_bytes: bool = True
    ) -> Iterator[None]:
        show = None if hidden else display.get()
        with self._charging(key), show(description, in_bytes) if show else nullcontext():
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
