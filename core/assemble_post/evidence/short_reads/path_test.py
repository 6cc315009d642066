"""Judges the ways through a repeat or a junction by the reads that show them, and those that don't.

Ways form a table, with a row for each way in and a column for each way out.
"""

from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.model.strand_doubling import pair_keys

# A way is ruled out if its reads would be so few with a chance of e to the minus this.
EVIDENCE = 5

# The share of a row's or column's reads that a genome on a missing way would have. It is that of
# the thinnest genome about, but a depth is too noisy to prove that there is room for just one.
MOST_SHARE = 2 / 3

# The share of reads that errors put on another way. Against that, a way is proved by this much
# evidence and two reads, and it cannot be ruled out with that much.
STRAY_SHARE = 0.005
PROOF, LEAST_READS, DOUBT = 6, 2, 3

# Depths are noisy, so it takes that of so many genomes, and half of a row's, to call it lacking.
LACKING_GENOMES = 1.5

# Reads show ways equally well if these differ in length by no more than so many bases.
SAME_SPAN = 20


class Side(NamedTuple):
    """The rows or the columns, with an entry for each way."""

    groups: Array
    depth: Array


class Ways(NamedTuple):
    rows: Side
    columns: Side
    reads: Array
    spans: Array
    """How much longer a read must be to show this way, than to show any way of its table."""
    thinnest: Array
    """The depth of the thinnest genome that may be there."""

    def others(self, side: Side) -> Array:
        """Count the reads of the other ways in each way's row or column."""
        return np.bincount(side.groups, self.reads)[side.groups] - self.reads

    def surprise(self) -> Array:
        """Return the evidence that each way has more reads than errors make."""
        strays = STRAY_SHARE * (1 + self.others(self.rows) + self.others(self.columns))
        reads = np.maximum(self.reads, strays)
        return reads * np.log(reads / strays) - reads + strays

    def are_proved(self) -> Array:
        return (self.reads >= LEAST_READS) & (self.surprise() >= PROOF)

    def are_possible(self) -> Array:
        """A row or column whose depth has nowhere to go lacks reads, so it keeps all its ways."""
        genome = np.minimum(self.thinnest, np.minimum(self.rows.depth, self.columns.depth))
        sides = self.rows, self.columns
        shares = [(genome / (side.depth + 1e-30)).clip(STRAY_SHARE, MOST_SHARE) for side in sides]
        against = -self.reads * np.log(np.maximum(*shares) / STRAY_SHARE)
        for side, across, share in zip(sides, sides[::-1], shares, strict=True):
            # A way's reads may be hidden, as by a bubble between mates. Then few show across, too.
            seen = self.others(across) + self.reads + 1
            most = (seen + 2 * np.sqrt(seen)) * side.depth / (across.depth + 1e-30)
            witnesses = np.minimum(self._witnesses(side), most)
            against += witnesses * np.log((1 - STRAY_SHARE) / (1 - share))
        possible = (against < EVIDENCE) | (self.surprise() >= DOUBT)
        is_short = [self._lacks_depth(possible, *sides), self._lacks_depth(possible, *sides[::-1])]
        return possible | is_short[0] | is_short[1]

    def _lacks_depth(self, possible: Array, side: Side, across: Side) -> Array:
        """Mark the rows, or columns, whose possible ways cannot take all their genomes."""
        room = np.bincount(side.groups, possible * across.depth)[side.groups]
        is_empty = np.bincount(side.groups, possible)[side.groups] == 0
        return is_empty | (side.depth - room > np.maximum(room, LACKING_GENOMES * self.thinnest))

    def _witnesses(self, side: Side) -> Array:
        """Like ``others``, but only the reads that are long enough to have shown this way."""
        spans = self.spans.clip(max=2**30).astype(np.int64)
        keys = pair_keys(side.groups, spans + SAME_SPAN)
        order = np.argsort(keys)
        totals = offsets_of(self.reads[order].astype(np.int64))
        start = np.searchsorted(keys[order], keys - SAME_SPAN)
        stop = np.searchsorted(keys[order], pair_keys(side.groups + 1, 0 * spans))
        return totals[stop] - totals[start] - self.reads
