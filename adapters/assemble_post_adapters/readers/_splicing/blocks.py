"""Reads and transcripts as chains of blocks, all on one line of positions.

Each strand of each reference has a stretch of that line, its *lane*. So one sorted search serves
all loci of a batch, and none needs a loop of its own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._scan.sorting import in_order

STRANDS = ".+-"
STRAND_SIZE = 1 << 36
REFERENCE_SIZE = len(STRANDS) * STRAND_SIZE


@dataclass(frozen=True)
class Blocks:
    """Chains of aligned blocks.

    Block ``i`` is the positions ``starts[i]:stops[i]``. A chain's blocks are in order.
    """

    starts: Array
    stops: Array
    opens: Array
    """True for the first block of each chain. All other blocks follow an intron."""

    @cached_property
    def closes(self) -> Array:
        return np.roll(self.opens, -1)

    @cached_property
    def chain(self) -> Array:
        return np.cumsum(self.opens) - 1

    @cached_property
    def introns(self) -> tuple[Array, Array]:
        """The start and stop of the intron before each block that has one."""
        return self.stops[~self.closes], self.starts[~self.opens]

    @cached_property
    def cover(self) -> "Cover":
        return Cover(self.starts, self.stops)

    @cached_property
    def bounds(self) -> Array:
        """The splice sites and the bounds of coverage, in order."""
        return distinct(*self.introns, self.cover.region_starts, self.cover.region_stops)

    def mirrored(self) -> "Blocks":
        """Reverse the line of positions, so that code for starts also serves for ends."""
        mirror = Blocks(-self.stops[::-1], -self.starts[::-1], self.closes[::-1])
        if "cover" in vars(self):
            vars(mirror)["cover"] = Cover(-self.cover.stops[::-1], -self.cover.starts[::-1])
        return mirror


class Cover:
    """The coverage of each position by blocks. A *region* is a stretch with no gap in coverage."""

    def __init__(self, starts: Array, stops: Array) -> None:
        self.starts, self.stops = in_order(starts), in_order(stops)
        is_gap = self.starts[1:] > self.stops[:-1]
        self.region_starts = np.append(self.starts[:1], self.starts[1:][is_gap])
        self.region_stops = np.append(self.stops[:-1][is_gap], self.stops[-1:])

    def depth(self, positions: Array) -> Array:
        return holding(self.starts, positions) - holding(self.stops, positions)

    def region(self, positions: Array) -> Array:
        return holding(self.region_starts, positions)


def holding(bounds: Array, positions: Array) -> Array:
    """Return the index of the last of the sorted ``bounds`` at or before each position, or -1."""
    return np.searchsorted(bounds, positions, "right") - 1


def distinct(*columns: Array) -> Array:
    values = in_order(np.concatenate(columns))
    return np.append(values[:1], values[1:][values[1:] != values[:-1]])


def runs(sizes: Array) -> tuple[Array, Array]:
    """Return each item's row, and its rank in that row: sizes 2, 1 give 0, 0, 1 and 0, 1, 0."""
    rows = np.repeat(np.arange(len(sizes)), sizes)
    return rows, np.arange(len(rows)) - (np.cumsum(sizes) - sizes)[rows]
