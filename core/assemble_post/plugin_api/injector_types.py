"""A finished run of an assembler, as an injector presents it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks


@dataclass(frozen=True, eq=False, kw_only=True)
class Extension:
    """New contigs, and where the old ones lie in them. Arrays have one entry per old contig."""

    old: Walks
    new: Walks
    """Longest first. Each is on the strand of the longest old contig that it holds."""
    home: Array
    """The row of ``new`` that holds it."""
    step: Array
    """The place in that walk at which it starts or, if reversed, ends."""
    is_reversed: Array
    scaffolds: "Extension | None" = None
    """The same for the assembly's ``scaffolds``, if it has any."""

    def members(self) -> list[list[int]]:
        """List the old contigs in each new one, longest first."""
        order = np.lexsort((-self.old.lengths, self.home)).tolist()
        bounds = offsets_of(np.bincount(self.home, minlength=len(self.new))).tolist()
        return [order[start:stop] for start, stop in pairwise(bounds)]


class Renamed(NamedTuple):
    """Where one of the assembler's contigs went."""

    old_name: str
    old_length: int
    new_name: str
    new_length: int
    strand: str = "+"


@dataclass(frozen=True, kw_only=True)
class Destination:
    """Where and with what an assembly is written."""

    path: Path
    """An empty folder. It gets the user's name for it once it is complete."""
    reads: Sequence[Path] = ()
    threads: int = 1
    notes: dict[str, str | int | float] = field(default_factory=dict)
    """What the injector has to say goes here, and into the summary."""
    scaffolds: list[Renamed] = field(default_factory=list)
    """Where the old scaffolds went, if any were extended."""


class Assembly(ABC):
    """Made from a folder. The main job needs only ``graph``, so the rest should be read later."""

    graph: Graph
    """A bidirected graph."""
    closes_circles: bool = False
    """Whether ``write`` can take new contigs that are ``circular``. An old contig may then go on
    past the last step of its circle, into the first."""

    @abstractmethod
    def contigs(self) -> Walks:
        """Return the contigs that may be extended, as walks. The others must be written as is."""

    def scaffolds(self) -> Walks | None:
        """Return a second set of walks, to be extended apart from the contigs."""
        return None

    @abstractmethod
    def write(self, extension: Extension, destination: Destination) -> Sequence[Renamed]:
        """Write the new contigs in the assembler's own form, and account for every old one."""
