"""What a decomposer gets, and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from assemble_post.base.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowProblem:
    """One graph with a single source and sink. Each edge lies on a walk between them."""

    SOURCE: ClassVar[int] = 0
    SINK: ClassVar[int] = 1

    tail: Array
    head: Array
    weights: Array
    """NaN for an ignored edge, which may carry anything."""
    whole: bool
    """Whether the walks' weights must be whole numbers."""
    subsets: Sequence[frozenset[int]] = ()
    """Each is a set of edges that one walk must have."""
    walk_count: int | None = None
    """The most walks, if the user gave that."""
    time_limit: float = 10.0
    accelerate: bool = True


@dataclass(frozen=True, kw_only=True)
class Decomposition:
    """Walks from the source to the sink, as lists of edges."""

    walks: Sequence[Sequence[int]]
    weights: Sequence[float]
    status: Literal["optimal", "time-limit", "heuristic"]
    slacks: Sequence[float] | None = None
    """For each walk, how far its weight may be off."""
