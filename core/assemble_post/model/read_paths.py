"""Reads as walks through a graph."""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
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
        count, lengths = len(walks), walks.lengths
        if spans is None:
            spans = np.stack((lengths, 0 * lengths, lengths, 0 * lengths, lengths), 1)
        self.walks = walks
        self.unsure = frozen(np.zeros(len(walks.arcs)) if unsure is None else unsure, np.bool_)
        self.leaves = np.array(np.zeros((count, 2)) if leaves is None else leaves, np.bool_)
        self.names = Texts.from_numbers(np.arange(count) + 1) if names is None else names
        self.spans = np.array(spans, np.int64)
        self.short_reads = frozen(np.zeros(count) if short_reads is None else short_reads, np.int64)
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
        shapes = len(self.unsure), self.leaves.shape, len(self.names), self.spans.shape
        if (*shapes, len(self.short_reads)) != (
            len(walks.arcs),
            (count, 2),
            count,
            (count, 5),
            count,
        ):
            raise ValueError("unsure needs an entry per step, and the others a row per walk")

    @staticmethod
    def concatenate(parts: Iterable["ReadPaths"]) -> "ReadPaths":
        """Join one or more lists of paths through the same graph. Their notes are added up."""
        lists = list(parts)
        if len(lists) == 1:
            return lists[0]
        forks = [part.fork_bases for part in lists if part.fork_bases is not None]
        joined = ReadPaths(
            Walks.concatenate(part.walks for part in lists),
            unsure=np.concatenate([part.unsure for part in lists]),
            leaves=np.concatenate([part.leaves for part in lists]),
            names=Texts.concatenate(part.names for part in lists),
            spans=np.concatenate([part.spans for part in lists]),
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
        reads = copy(self)
        reads.walks, reads.names = self.walks.take(marks), self.names.take(np.flatnonzero(marks))
        reads.unsure = frozen(self.unsure[np.repeat(marks, self.walks.sizes)], np.bool_)
        reads.leaves, reads.spans = self.leaves[marks], self.spans[marks]
        reads.short_reads = frozen(self.short_reads[marks], np.int64)
        return reads

    def _along(self, walks: Walks, old_arcs: Array) -> "ReadPaths":
        """Copy with the same paths, as walks of a renumbered graph whose arcs were ``old_arcs``.

        A path of short reads stands for both strands, so it is put on the one that starts lower.
        """
        mirror, sizes, places = walks.graph.mirror, walks.sizes, np.arange(len(walks.arcs))
        assert mirror is not None
        turns = (self.short_reads > 0) & (mirror[walks.last_arcs] < walks.first_arcs)
        is_turned = turns.repeat(sizes)
        sources = (walks.offsets[:-1] + walks.offsets[1:] - 1).repeat(sizes) - places
        arcs = np.where(is_turned, mirror[walks.arcs[sources]], walks.arcs)
        steps_out = np.append(self.unsure[1:], False)
        steps_out[walks.offsets[1:] - 1] = False
        reads = copy(self)
        reads.walks = walks._with(arcs, walks.offsets)
        reads.unsure = frozen(np.where(is_turned, steps_out[sources], self.unsure), np.bool_)
        reads.leaves = np.where(turns[:, None], self.leaves[:, ::-1], self.leaves)
        reads.fork_bases = None if self.fork_bases is None else self.fork_bases[old_arcs]
        reads.sample_coverages = {k: v[old_arcs] for k, v in self.sample_coverages.items()}
        return reads

    def __len__(self) -> int:
        return len(self.walks)
