"""Lets the command line watch reading and writing without passing it through every call."""

from collections.abc import Callable
from contextvars import ContextVar

# Called with the bytes done, and their total if it is known.
listener: ContextVar[Callable[[int, int | None], None]] = ContextVar(
    "progress", default=lambda done, total: None
)


def report(done: int, total: int | None = None) -> None:
    listener.get()(done, total)


step_listener: ContextVar[Callable[[str], None]] = ContextVar("step", default=lambda text: None)


def step(description: str) -> None:
    """Say how far a long stage has come."""
    step_listener.get()(description)
