"""``assemble-post strategies``: list what is installed."""

import sys
from collections.abc import Callable

from rich.console import Console
from rich.table import Column, Table

from assemble_post.plugin_api import registry


def make_command() -> Callable[..., None]:
    return strategies


def strategies() -> None:
    """List the installed strategies, what each needs, and what it guarantees.

    Example: assemble-post strategies --plugin mine.py
    """
    table = Table(Column("strategy", no_wrap=True), "needs", "guarantee", box=None, pad_edge=False)
    for strategy in registry.strategies().values():
        needs = ["depth"] * strategy.needs_depth + ["no cycle"] * strategy.needs_acyclic
        table.add_row(strategy.name, ", ".join(needs) or "-", strategy.guarantee)
    # In a pipe, each strategy keeps to one line.
    Console(markup=False, emoji=False, width=None if sys.stdout.isatty() else 1000).print(table)
