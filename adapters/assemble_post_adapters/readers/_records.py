"""The records of a file as columns, and the checks that all formats of segments need."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from assemble_post import (
    LIMITS,
    InputError,
    InputWarning,
    Segments,
    Sequences,
    StatedPath,
    Texts,
    parallel_map,
)
from assemble_post_adapters._types import Array

CUT_SHORT = "The file may be cut short or edited: get it from the assembler again."
INEXACT = "an inexact overlap, so bases near that join may be wrong"


@dataclass
class Records:
    """The columns of a file. ``Scanner`` says what the link columns hold."""

    file: str
    names: Texts
    sequences: Sequences
    lines: Array
    reversed: Array
    tags: dict[str, Array]
    ends: list[Texts]
    end_reversed: Array
    link_sources: Array
    link_lines: Array
    overlaps: Array
    edge_places: Array
    ends_with_newline: bool
    paths: list[StatedPath]
    long_names: Texts | None = None
    """The names as the file has them, if ``names`` were shortened."""

    @classmethod
    def of(cls, file: str, names: Texts, lines: list[int]) -> "Records":
        """Start the records of a format that the scanner does not read."""
        empty, sequences = np.empty(0, np.int32), Sequences.concatenate([])
        return cls(
            file,
            names,
            sequences,
            np.array(lines),
            empty,
            {},
            [],
            empty,
            empty,
            empty,
            empty,
            empty,
            True,
            [],
        )

    def error(self, row: int | np.integer, problem: str, way_out: str = CUT_SHORT) -> InputError:
        cause = f"segment {self.names[row]!r} {problem}"
        return InputError(cause, way_out, self.file, int(self.lines[row]))

    def warn(self, cause: str, line: int | None = None) -> None:
        warnings.warn(InputWarning(cause, self.file, line), stacklevel=2)

    def warn_of_links(self, lines: Array, problem: str) -> None:
        if len(lines):
            others = f" ({len(lines):,} links in all)" if len(lines) > 1 else ""
            self.warn(f"this link has {problem}{others}.", int(lines.min()))

    def names_like(self, others: Texts) -> Texts:
        """Return the segments' names in the form that another file uses."""
        if self.long_names is not None and (self.long_names.find(others) >= 0).any():
            return self.long_names
        return self.names

    def without_descriptions(self, names: Texts) -> Texts:
        """Cut whole FASTA headers at their first blank, unless a segment has that whole name."""
        if ord(" ") not in names.data:
            return names
        is_known = (self.names.find(names) >= 0).tolist()
        pairs = zip(names, is_known, strict=True)
        return Texts.from_strings(n if known else n.partition(" ")[0] for n, known in pairs)

    def require_sequences(self) -> None:
        for row in np.flatnonzero(self.sequences.lengths == 0):
            raise self.error(row, "has no sequence.")

    def require_distinct(self, keys: Texts) -> None:
        first = keys.find(keys)
        for row in np.flatnonzero(first != np.arange(len(keys), dtype=np.int32)):
            problem = f"was already defined on line {self.lines[first[row]]}."
            raise self.error(row, problem, "Give each segment a name of its own.")

    def lengths(self) -> Array:
        """Return the length of each sequence, or its LN tag where it has none."""
        actual = self.sequences.lengths
        stated = self.tags.pop("LN", np.full(len(actual), np.nan))
        tagged = ~np.isnan(stated)
        for row in np.flatnonzero(tagged & ((stated < 0) | (stated % 1 != 0))):
            raise self.error(row, "has an LN tag that is not a length.")
        for row in np.flatnonzero(stated >= LIMITS.segment_bases):
            limit = f"the limit is {LIMITS.segment_bases - 1:,}"
            raise self.error(row, f"has an LN tag that is not a length: {limit}.", "Correct it.")
        for row in np.flatnonzero(tagged & (actual > 0) & (actual != stated)):
            raise self.error(row, f"has {actual[row]} bases, but LN says {stated[row]:.0f}.")
        for row in np.flatnonzero((actual == 0) & ~tagged):
            way_out = "Give the graph file that has sequences, or add them with --sequences."
            raise self.error(row, "has neither a sequence nor a length.", way_out)
        return actual if actual.all() else np.where(actual > 0, actual, stated).astype(np.int64)

    def oriented_ends(
        self, line_of: Callable[[np.integer], int], keys: Texts | None = None
    ) -> Array:
        """Look up each named link end among ``keys``, by default the segments' names."""
        keys = keys or self.names
        self.require_distinct(keys)
        rows = np.concatenate(list(parallel_map(keys.find, self.ends)))
        for end in np.flatnonzero(rows < 0):
            cause = f"a link names the unknown segment {Texts.concatenate(self.ends)[end]!r}."
            raise InputError(cause, CUT_SHORT, self.file, int(line_of(end)))
        self.ends.clear()
        return 2 * rows + self.end_reversed

    def segments(
        self,
        lengths: Array,
        depths: Array | None,
        measured: bool = False,
        sample_depths: Mapping[str, Array] | None = None,
    ) -> Segments:
        return Segments(
            Texts(self.names.data, self.names.offsets),  # without the look-up table
            sequences=self.sequences,
            lengths=lengths,
            depths=depths,
            measured=measured,
            sample_depths=sample_depths,
            file=self.file,
            lines=self.lines,
        )
