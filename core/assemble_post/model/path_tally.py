"""Counts distinct paths, so that memory grows with the graph and not with the number of reads."""

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import Array, checked_offsets, frozen


class PathTally:
    """A path is any row of 32-bit numbers, such as arcs. One thread uses a tally at a time."""

    def __init__(self) -> None:
        from assemble_post.model._kernels.tally import Tally  # most runs count no paths

        self._tally = Tally()

    def add(self, steps: ArrayLike, offsets: ArrayLike, counts: ArrayLike = 1) -> None:
        """Add ``counts[i]`` to the count of the path ``steps[offsets[i]:offsets[i + 1]]``."""
        numbers = frozen(steps, np.int32)
        bounds = checked_offsets(offsets, len(numbers))
        self._tally.add(numbers, bounds, frozen(np.broadcast_to(counts, len(bounds) - 1), np.int64))

    def totals(self) -> tuple[Array, Array, Array]:
        """Hand over the steps, offsets and counts of the distinct paths, in the order first seen.

        The tally is empty afterwards, so the paths are never held twice.
        """
        full, self._tally = self._tally, type(self._tally)()
        return full.totals()
