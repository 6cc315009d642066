"""Reads as walks through a graph."""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import Array, frozen
from assemble_post.base.summary_notes import Notes, NoteTotals
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import GAP, Walks


class ReadSource(NamedTuple):
    """Files of reads that were placed, and how to read them again."""

    files: list[Path]
    is_short: bool
    batches: Callable[[], Iterable[tuple[Texts, ...]]]
    """Yields names, bases and, for pairs, the bases of the mates."""


class ReadPaths:
    """Each of ``walks`` is a stretch of one read, without gaps. Only ``walks`` is required.

    ``unsure`` has an entry for each of ``walks.arcs``: whether the read fits another step as well
    as the one into this arc. ``leaves`` has two for each walk: whether the read goes on, by no link
    of the graph, before its first arc and after its last. ``names`` and ``spans`` are for GAF. A
    row of ``spans`` is the read's length, the start and stop in the read, and those in the walk.

    A walk with a positive entry in ``short_reads`` is instead the path of that many accurate reads
    or pairs. These must be all the reads of their libraries, since what they lack counts too.

    ``fork_bases`` counts the short reads' bases that chose each arc at a fork, and helps to tell
    errors from variants. Its shape is (arcs, 2, 4): reads that were sequenced towards the arc and
    away from it, in four classes of base quality from worst to best.

    ``long_read_bases`` and ``short_reads_given`` count the whole input, placed or not. With
    ``short_reads_placed``, they show when reads are of another sample. ``notes`` are only shown.

    ``sample_coverages`` has, for each sample of a co-assembly, its reads over a base of each arc.
    """

    _sources: tuple[ReadSource, ...] = ()

    def __init__(
        self,
        walks: Walks,
        *,
        unsure: ArrayLike | None = None,
        leaves: ArrayLike | None = None,
        names: Texts | None = None,
        spans: ArrayLike | None = None,
        short_reads: ArrayLike | None = None,
        fork_bases: ArrayLike | None = None,
        long_read_bases: int = 0,
        short_reads_given: int = 0,
        short_reads_placed: int = 0,
        sample_coverages: Mapping[str, ArrayLike] | None = None,
        notes: Notes | None = None,
    ) -> None:
        count = len(walks)

        def given(column: ArrayLike | None, shape: int | tuple[int, int]) -> ArrayLike:
            return np.zeros(shape, np.bool_) if column is None else column

        self.walks = walks
        self.unsure = frozen(given(unsure, len(walks.arcs)), np.bool_)
        self.leaves = np.array(given(leaves, (count, 2)), np.bool_)
        if names is not None:
            self.names = names
        if spans is not None:
            self.spans = np.array(spans, np.int64)
        self.short_reads = frozen(given(short_reads, count), np.int64)
        self.fork_bases = None if fork_bases is None else np.asarray(fork_bases, np.int32)
        if self.fork_bases is not None and self.fork_bases.shape != (walks.graph.arc_count, 2, 4):
            raise ValueError("fork_bases needs two strands and four qualities for each arc")
        self.long_read_bases = long_read_bases
        self.short_reads_given, self.short_reads_placed = short_reads_given, short_reads_placed
        self.sample_coverages = {
            name: frozen(column, np.float64) for name, column in (sample_coverages or {}).items()
        }
        if any(len(column) != walks.graph.arc_count for column in self.sample_coverages.values()):
            raise ValueError("each of sample_coverages needs an entry per arc")
        self.notes = dict(notes or {})
        if (walks.arcs == GAP).any():
            raise ValueError("a read's path has no gaps: give each stretch as a walk of its own")
        if (
            len(self.unsure) != len(walks.arcs)
            or self.leaves.shape != (count, 2)
            or len(self.short_reads) != count
            or (names is not None and len(names) != count)
            or (spans is not None and self.spans.shape != (count, 5))
        ):
            raise ValueError("unsure needs an entry per step, and the others a row per walk")

    # Short reads have neither names nor spans, whose defaults would take half of their memory.
    @cached_property
    def names(self) -> Texts:
        return Texts.from_numbers(np.arange(len(self)) + 1)

    @cached_property
    def spans(self) -> Array:
        return self.walks.lengths[:, None] * np.array([1, 0, 1, 0, 1])

    @property
    def _columns(self) -> tuple[Array, Array, Array, Array]:
        """The arcs, ``unsure``, the offsets and ``short_reads``, as kernels take them."""
        return self.walks.arcs, self.unsure.view(np.uint8), self.walks.offsets, self.short_reads

    @property
    def _is_named(self) -> bool:
        return "names" in vars(self) or "spans" in vars(self) or not self.short_reads.all()

    @staticmethod
    def concatenate(parts: Iterable["ReadPaths"]) -> "ReadPaths":
        """Join one or more lists of paths through the same graph. Their notes are added up."""
        lists = list(parts)
        if len(lists) == 1:
            return lists[0]
        forks = [part.fork_bases for part in lists if part.fork_bases is not None]
        is_named = any(part._is_named for part in lists)
        joined = ReadPaths(
            Walks.concatenate(part.walks for part in lists),
            unsure=np.concatenate([part.unsure for part in lists]),
            leaves=np.concatenate([part.leaves for part in lists]),
            names=Texts.concatenate(part.names for part in lists) if is_named else None,
            spans=np.concatenate([part.spans for part in lists]) if is_named else None,
            short_reads=np.concatenate([part.short_reads for part in lists]),
            fork_bases=np.sum(forks, axis=0) if forks else None,
            long_read_bases=sum(part.long_read_bases for part in lists),
            short_reads_given=sum(part.short_reads_given for part in lists),
            short_reads_placed=sum(part.short_reads_placed for part in lists),
            sample_coverages={k: v for part in lists for k, v in part.sample_coverages.items()},
            notes=NoteTotals(part.notes for part in lists).total(),
        )
        joined._sources = tuple(source for part in lists for source in part._sources)
        return joined

    def _take(self, marks: Array) -> "ReadPaths":
        """Return the marked paths, with the totals and notes of all."""
        if marks.all():
            return self
        reads, rows, offsets = copy(self), np.flatnonzero(marks), self.walks.offsets
        chosen: Array | slice = rows
        if len(rows) and rows[-1] - rows[0] < len(rows):  # a run of paths needs no copy
            chosen = slice(rows[0], rows[-1] + 1)
            unsure = self.unsure[offsets[chosen.start] : offsets[chosen.stop]]
        else:
            unsure = self.unsure[np.repeat(marks, self.walks.sizes)]
        reads.walks, reads.unsure = self.walks.take(chosen), frozen(unsure, np.bool_)
        reads.leaves = self.leaves[chosen]
        reads.short_reads = frozen(self.short_reads[chosen], np.int64)
        if self._is_named:
            reads.names, reads.spans = self.names.take(rows), self.spans[chosen]
        return reads

    def _along(self, walks: Walks, old_arcs: Array) -> "ReadPaths":
        """Copy with the same paths, as walks of a renumbered graph whose arcs were ``old_arcs``."""
        reads = copy(self)
        reads.walks = walks
        reads.fork_bases = None if self.fork_bases is None else self.fork_bases[old_arcs]
        reads.sample_coverages = {k: v[old_arcs] for k, v in self.sample_coverages.items()}
        return reads

    def __len__(self) -> int:
        return len(self.walks)
