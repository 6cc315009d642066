"""Paths as a file states them, by name. They need not be walks in the graph."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True, slots=True)
class StatedPath:
    name: str
    stretches: Sequence[Sequence[str]]
    """The parts between gaps: segments with strands, as ``12+``, or a directed graph's nodes."""
    part: int = 0
    """Which of the file's graphs it belongs to."""
    weight: float | None = None
    is_constraint: bool = False
    """It is evidence that a decomposition must respect, not a whole genome or transcript."""
    line: int | None = None
