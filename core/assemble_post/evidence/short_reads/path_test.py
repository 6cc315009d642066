"""Proves or rules out the paths through a repeat, by the reads that show them and those that don't.

             to c   to d       Paths form a table, with a row for each entry and a column for each
    from a    20      0        exit. Had a genome gone from a to d, some of the 20 reads that pass
    from b     0     17        from a would show it. So that path is ruled out, and so is b to c.

A junction is judged alike, as a repeat of no length.
"""

from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.evidence.parameters import PATH_TEST
from assemble_post.model.strand_doubling import pair_keys


class Side(NamedTuple):
    """The rows or the columns. Arrays have one entry per path."""

    groups: Array
    """The number of the path's row or column."""
    depth: Array
    """The depth that enters by that row, or leaves by that column."""

    def totals(self, values: Array) -> Array:
        """Give each path the sum of the values in its row or column."""
        return np.bincount(self.groups, values)[self.groups]


class PathTable(NamedTuple):
    """The tables of many repeats at once. Arrays have one entry per path."""

    rows: Side
    columns: Side
    reads: Array
    spans: Array
    """How much longer a read must be to show this path, than to show any path of its table."""
    rarest: Array
    """The depth of the rarest genome that may be there."""
    loops: Array
    """Marks the paths that go round a tandem repeat once more."""

    def rivals(self, side: Side) -> Array:
        """Count the reads of the other paths in each path's row or column."""
        return side.totals(self.reads) - self.reads

    def log_likelihood_ratio(self) -> Array:
        """Weigh a genome on each path against errors, as the source of its reads."""
        errors = PATH_TEST.error_share * (1 + self.rivals(self.rows) + self.rivals(self.columns))
        reads = np.maximum(self.reads, errors)
        return reads * np.log(reads / errors) - reads + errors

    def are_proved(self) -> Array:
        is_strong = self.log_likelihood_ratio() >= PATH_TEST.proof_log_ratio
        return is_strong & (self.reads >= PATH_TEST.min_reads)

    def are_possible(self) -> Array:
        """Mark the paths that are not ruled out."""
        against = self._evidence_against()
        is_seen = self.log_likelihood_ratio() >= PATH_TEST.doubt_log_ratio
        by_depth = self._evidence_of_depth(is_seen | (against < 0))
        possible = is_seen | (against - by_depth < PATH_TEST.rejection_log_ratio)
        # A pair inside a tandem repeat fits several lengths and is not counted, so only depth can
        # rule out another lap.
        possible |= self.loops & (by_depth > PATH_TEST.lap_log_ratio)
        # If the depth of a row or column has nowhere to go, reads are missing, and prove nothing.
        return (
            possible
            | self._lacks_room(possible, self.rows, self.columns)
            | self._lacks_room(possible, self.columns, self.rows)
        )

    def _evidence_against(self) -> Array:
        """Return the log-likelihood ratio of errors, against the rarest genome on the path."""
        errors, sides = PATH_TEST.error_share, (self.rows, self.columns)
        genome = self._rarest_on_path()
        shares = [
            (genome / (side.depth + 1e-30)).clip(errors, PATH_TEST.max_genome_share)
            for side in sides
        ]
        against = -self.reads * np.log(np.maximum(*shares) / errors)
        for side, across, share in zip(sides, sides[::-1], shares, strict=True):
            # A bubble can hide spanning pairs, so the reads against a path are capped by those that
            # are seen at its other end.
            seen = self.rivals(across) + self.reads + 1
            cap = (seen + 2 * np.sqrt(seen)) * side.depth / (across.depth + 1e-30)
            against += np.minimum(self.long_rivals(side), cap) * np.log((1 - errors) / (1 - share))
        return against

    def _evidence_of_depth(self, is_used: Array) -> Array:
        """Return the log-likelihood ratio of a genome on each path, by depths alone.

        Such a genome leaves its row and its column with more depth than their used paths can take.
        """
        surplus, precision = np.zeros((2, len(self.reads)))
        for side, across in (self.rows, self.columns), (self.columns, self.rows):
            room = side.totals(is_used * across.depth)
            variance = side.depth + room + (PATH_TEST.depth_bias_share * side.depth) ** 2 + 1e-30
            surplus += (side.depth - room) / variance
            precision += 1 / variance
        # Flow is conserved, so the two surpluses are one measurement and not two.
        surplus, precision = surplus / precision, precision / 2
        genome = np.maximum(surplus, self._rarest_on_path())
        return (precision * genome * (surplus - genome / 2)).clip(-PATH_TEST.max_depth_log_ratio)

    def _rarest_on_path(self) -> Array:
        return np.minimum(self.rarest, np.minimum(self.rows.depth, self.columns.depth))

    def _lacks_room(self, possible: Array, side: Side, across: Side) -> Array:
        """Mark the rows, or columns, whose possible paths cannot carry all their genomes."""
        room = side.totals(possible * across.depth)
        is_empty = side.totals(possible) == 0
        tolerated = np.maximum(room, PATH_TEST.shortfall_genomes * self.rarest)
        return is_empty | (side.depth - room > tolerated)

    def long_rivals(self, side: Side) -> Array:
        """Like ``rivals``, but only the reads that are long enough to have shown this path."""
        spans, slack = self.spans.clip(max=2**30).astype(np.int64), PATH_TEST.same_span_bases
        keys = pair_keys(side.groups, spans + slack)
        order = np.argsort(keys)
        totals = offsets_of(self.reads[order].astype(np.int64))
        start = np.searchsorted(keys[order], keys - slack)
        stop = np.searchsorted(keys[order], pair_keys(side.groups + 1, 0 * spans))
        return totals[stop] - totals[start] - self.reads
