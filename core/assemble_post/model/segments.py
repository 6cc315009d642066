"""What a reader finds in a file: segments, and the links between their ends."""

from collections.abc import Mapping
from functools import cached_property
from operator import index
from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import Array, frozen, indices
from assemble_post.base.errors import InputError
from assemble_post.model.sequences import Sequences
from assemble_post.model.string_array import Texts

INT32_END = 2**31


class Segments:
    """One row per segment, in file order. All arrays are read-only.

    Give ``lengths`` (int64), ``sequences`` or both; an empty sequence is an unknown one.
    ``depths`` (float64) is None if no segment has a depth, and NaN for a segment without one.
    Set ``measured`` if they are known to be noisy, so that a chance balance is not taken as exact.
    ``variances`` (float64) is the least variance of each depth, where a reader knows it.
    ``inferred`` marks depths that were worked out from those of neighbours. They balance by design,
    so they say nothing about the noise.
    ``borrowed`` marks those of them that are just a neighbour's, as a copy's is after long reads.
    ``sample_depths`` has, for each named sample of a co-assembly, its part of ``depths``.
    ``file`` and ``lines`` let later errors point into the input.
    """

    def __init__(
        self,
        names: Texts,
        *,
        sequences: Sequences | None = None,
        lengths: ArrayLike | None = None,
        depths: ArrayLike | None = None,
        variances: ArrayLike | None = None,
        measured: bool = False,
        inferred: ArrayLike | None = None,
        borrowed: ArrayLike | None = None,
        sample_depths: Mapping[str, ArrayLike] | None = None,
        file: str | None = None,
        lines: ArrayLike | None = None,
    ) -> None:
        if lengths is None:
            if sequences is None:
                raise ValueError("segments need lengths or sequences")
            lengths = sequences.lengths
        self.names = names
        self.sequences = sequences
        self.lengths = indices(lengths, np.int64, 0, 2**53, "lengths")
        self.depths = None if depths is None else frozen(depths, np.float64)
        self.variances = None if variances is None else frozen(variances, np.float64)
        self.measured = measured
        self.inferred = None if inferred is None else frozen(inferred, np.bool_)
        self.borrowed = None if borrowed is None else frozen(borrowed, np.bool_)
        self.sample_depths = {
            name: frozen(column, np.float64) for name, column in (sample_depths or {}).items()
        }
        self.file = file
        self.lines = None if lines is None else frozen(lines, np.int64)

        columns = (self.sequences, self.lengths, self.depths, self.variances, self.lines)
        by_sample = self.sample_depths.values()
        marks = self.inferred, self.borrowed
        if any(c is not None and len(c) != len(names) for c in (*columns, *marks, *by_sample)):
            raise ValueError("every column must have one row per name")
        if any(c is not None and ((c < 0) | np.isinf(c)).any() for c in (self.depths, *by_sample)):
            raise ValueError("depths must be finite and not negative")
        if by_sample and self.depths is None:
            raise ValueError("sample_depths need depths")
        if sequences is not None and sequences.lengths[sequences.lengths != self.lengths].any():
            raise ValueError("lengths must agree with sequences")

    @cached_property
    def unspelled(self) -> Array:
        """The rows that have no sequence."""
        if self.sequences is None:
            return frozen(np.arange(len(self)), np.int64)
        return frozen(np.flatnonzero(self.sequences.lengths != self.lengths), np.int64)

    def error(self, row: SupportsIndex, problem: str, way_out: str) -> InputError:
        """Return an error about one segment. ``problem`` continues "segment 'name' ..."."""
        line = None if self.lines is None else int(self.lines[index(row)])
        return InputError(f"segment {self.names[row]!r} {problem}", way_out, self.file, line)

    def __len__(self) -> int:
        return len(self.names)


class Links:
    """Link ``i`` says that oriented segment ``sources[i]`` is followed by ``targets[i]``.

    Oriented segment ``2 * s`` is segment ``s``, and ``2 * s + 1`` is its reverse complement. A link
    implies its mirror, from ``targets[i] ^ 1`` to ``sources[i] ^ 1``. ``overlaps`` counts the
    shared bases on the source, for all links or for each; ``target_overlaps`` counts them on the
    target, where insertions and deletions make that differ. All arrays are int32.
    """

    def __init__(
        self,
        sources: ArrayLike,
        targets: ArrayLike,
        overlaps: ArrayLike = 0,
        target_overlaps: ArrayLike | None = None,
    ) -> None:
        self.sources = indices(sources, np.int32, 0, INT32_END, "sources")
        self.targets = indices(targets, np.int32, 0, INT32_END, "targets")
        if len(self.sources) != len(self.targets):
            raise ValueError("every link needs a source and a target")
        self.overlaps, self.target_overlaps = (
            np.broadcast_to(indices(sizes, np.int32, 0, INT32_END, "overlaps"), len(self))
            for sizes in (overlaps, overlaps if target_overlaps is None else target_overlaps)
        )

    @property
    def common_overlap(self) -> int | None:
        """The overlap that all links have on both sides, or None if they differ."""
        first = int(self.overlaps[0]) if len(self) else 0
        common = (self.overlaps == first).all() and (self.target_overlaps == first).all()
        return first if common else None

    def __len__(self) -> int:
        return len(self.sources)
