"""What a result of ``safe_walks`` remembers about how it came from the user's graph."""

from collections.abc import Mapping
from typing import NamedTuple

from assemble_post.base.arrays import Array
from assemble_post.model.graph import Graph


class Patches(NamedTuple):
    """How a graph with patches relates to the input. Arrays have one entry per segment."""

    input: Graph
    """The arcs of its segments have the same numbers in both graphs."""
    origins: Array
    """The input's segment that each one is, is part of, or has the depth of."""
    is_patch: Array


class Candidate(NamedTuple):
    """A place to which long reads lead from an end."""

    arc: int
    reads: int
    gap: int


class ReadsAtEnd(NamedTuple):
    candidates: list[Candidate]
    """Nearest first."""
    is_conflict: bool
    is_closable: bool
    """Whether ``--close-gaps`` would join the end."""


class ReadsAtEnds(NamedTuple):
    """Arcs are those of the input graph."""

    by_arc: Mapping[int, ReadsAtEnd]
    """By the last arc before the end that lies in just one place."""
    is_marker: Array
    """Marks the arcs that lie in just one place."""
    is_withheld: Array
    """Marks the arcs after which a join is in doubt."""
