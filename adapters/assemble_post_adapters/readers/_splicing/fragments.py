"""Reads as chains of blocks that can be corrected and cut. Overlapping mates are merged."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.alignments import Alignments
from assemble_post_adapters.readers._splicing.blocks import Blocks, holding, runs


@dataclass(frozen=True)
class Fragments(Blocks):
    """The chains of one fragment are next to each other, in order."""

    origin: Array
    """For each block, the block of the alignments that it comes from."""
    fragment: Array
    """For each block, the first read of its fragment."""
    is_cut: Array
    """True where a chain opens only because its read was cut."""

    @classmethod
    def of(cls, alignments: Alignments) -> "Fragments":
        """Count each fragment once: a second mate keeps only what lies beyond the first."""
        blocks, mates = alignments.blocks, alignments.mates
        rows, is_cut = np.arange(len(blocks.opens)), np.zeros(len(blocks.opens), np.bool_)
        mate = mates[blocks.chain]
        fragment = np.where(mate < 0, blocks.chain, mate)
        reached = np.where(mate < 0, -1, blocks.stops[blocks.closes][mate])
        order = np.argsort(fragment, kind="stable")
        order = order[(blocks.stops >= reached)[order]]
        starts, goes_on = (
            np.maximum(blocks.starts, reached)[order],
            (blocks.starts <= reached)[order],
        )
        # If the first mate ends in an intron of the second, the two disagree and stay apart.
        opens = blocks.opens[order] | (np.diff(blocks.chain[order], prepend=-1) != 0)
        stops = blocks.stops[order]
        stops[np.flatnonzero(goes_on) - 1] = stops[goes_on]
        merged = cls(starts, stops, opens, rows[order], fragment[order], is_cut[order])
        return merged.take(np.flatnonzero(~goes_on))

    @cached_property
    def is_read_start(self) -> Array:
        return self.opens & ~self.is_cut

    @cached_property
    def is_read_end(self) -> Array:
        return np.roll(self.is_read_start, -1)

    def take(self, rows: Array) -> "Fragments":
        columns = self.starts, self.stops, self.opens, self.origin, self.fragment, self.is_cut
        return Fragments(*(column[rows] for column in columns))

    def cut_before(self, marks: Array) -> "Fragments":
        return replace(self, opens=self.opens | marks, is_cut=self.is_cut | (marks & ~self.opens))

    def crossings(self, places: Array) -> Array:
        """Count the sorted ``places`` that lie inside each block."""
        return holding(places, self.stops - 1) - holding(places, self.starts)

    def cut_at(self, places: Array) -> "Fragments":
        """Cut the chains that cross any of the sorted ``places``."""
        if not len(places):
            return self
        rows, part = runs(self.crossings(places) + 1)
        parts = self.take(rows)
        starts = np.where(
            part > 0, places.take(holding(places, parts.starts) + part, mode="clip"), parts.starts
        )
        stops = np.where(np.roll(part, -1) > 0, np.roll(starts, -1), parts.stops)
        is_new = part > 0
        return replace(
            parts,
            starts=starts,
            stops=stops,
            opens=parts.opens | is_new,
            is_cut=parts.is_cut | is_new,
        )
