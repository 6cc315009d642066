"""Lets the command line watch reading and writing without passing it through every call."""

from collections.abc import Callable
from contextvars import ContextVar

# Called with the bytes done, and their total if it is known.
listener: ContextVar[Callable[[int, int | None], None]] = ContextVar(
    "progress", default=lambda done, total: None
)


def report(done: int, total: int | None = None) -> None:
    listener.get()(done, total)
