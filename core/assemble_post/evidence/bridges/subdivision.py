"""Divides segments into parts that follow each other, so that a bridge can start inside one."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from assemble_post.base.arrays import Array, frozen, offsets_of, ranges
from assemble_post.evidence.chains import arcs_of, per_arc
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.segments import Links, Segments
from assemble_post.model.strand_doubling import pair_keys, split_keys
from assemble_post.model.walks import Walks


@dataclass(frozen=True)
class Subdivision:
    """Arrays have an entry for each part. The first part of a segment keeps the segment's number.

    Parts overlap as the graph's segments do, if those all overlap alike.
    """

    whole: Graph
    origins: Array
    starts: Array
    stops: Array

    @classmethod
    def of(cls, whole: Graph, segments: Array, places: Array) -> Self:
        """Start a new part at each of these places of these segments."""
        segments, places = split_keys(np.unique(pair_keys(segments, places)))
        count = len(whole.segments)
        origins = np.append(np.arange(count), segments)
        starts, order = (
            np.append(np.zeros(count, np.int64), places),
            np.argsort(origins, stable=True),
        )
        stops = whole.segments.lengths[origins]
        has_next = origins[order[:-1]] == origins[order[1:]]
        stops[order[:-1][has_next]] = starts[order[1:][has_next]] + (whole.overlap or 0)
        return cls(whole, origins, starts, stops)

    @cached_property
    def _parts(self) -> tuple[Array, Array]:
        """The oriented parts of each oriented segment, end to end, and their offsets."""
        numbers = 2 * np.arange(len(self.origins))
        owners = np.append(2 * self.origins, 2 * self.origins + 1)
        order = np.lexsort((np.append(self.starts, -self.starts), owners))
        return np.append(numbers, numbers + 1)[order], offsets_of(np.bincount(owners))

    @property
    def is_divided(self) -> Array:
        """Marks the parts that are not a whole segment."""
        return self.stops - self.starts < self.whole.segments.lengths[self.origins]

    @cached_property
    def graph(self) -> Graph:
        whole, (parts, offsets) = self.whole, self._parts
        if not self.is_divided.any():
            return whole
        old, firsts, lasts = whole.links(), parts[offsets[:-1]], parts[offsets[1:] - 1]
        inner = np.setdiff1d(np.flatnonzero(parts & 1 == 0), offsets[1:] - 1)
        overlaps = np.full(len(inner), whole.overlap or 0)
        links = Links(
            np.append(lasts[old.sources], parts[inner]),
            np.append(firsts[old.targets], parts[inner + 1]),
            np.append(old.overlaps, overlaps),
            np.append(old.target_overlaps, overlaps),
        )
        graph = Graph.from_links(self._segments(), links, _palindromes=palindromes_of(whole))
        graph = replace(graph, _palindrome_factor=whole._palindrome_factor)
        if whole.restates is not None:
            arcs = self._whole_arcs[graph.oriented_segment]
            restates = np.where(graph.is_link, -1, whole.restates[arcs])
            graph = replace(graph, restates=frozen(restates, np.int32))
        return replace(
            graph,
            open_ends=self.at_ends(whole.open_ends, graph),
            lost_links=self.at_ends(whole.lost_links, graph),
        )

    @cached_property
    def _whole_arcs(self) -> Array:
        return arcs_of(self.whole).reshape(-1, 2)[self.origins].ravel()

    def whole_arcs(self, arcs: Array) -> Array:
        """Return the arcs of ``whole`` that these arcs of ``graph`` are part of."""
        return self._whole_arcs[self.graph.oriented_segment[arcs]]

    def are_last(self, arcs: Array) -> Array:
        """Tell whether these arcs of ``graph`` stop where their segments do."""
        parts, offsets = self._parts
        return np.isin(self.graph.oriented_segment[arcs], parts[offsets[1:] - 1])

    def at_ends(self, marks: Array | None, graph: Graph) -> Array | None:
        """Move marks on the ends of arcs to the last part of each, in ``graph``."""
        if marks is None:
            return None
        parts, offsets = self._parts
        lasts = parts[offsets[1:] - 1][marks[arcs_of(self.whole)]]
        return per_arc(graph, np.isin(np.arange(len(parts)), lasts))

    def divided(self, walks: Walks) -> tuple[Walks, Array]:
        """Return the walks through the parts, and the old step behind each new one."""
        (parts, offsets), oriented = self._parts, self.whole.oriented_segment[walks.arcs]
        sizes = np.diff(offsets)[oriented]
        arcs = arcs_of(self.graph)[parts[ranges(offsets[oriented], sizes)]]
        steps = np.arange(len(sizes)).repeat(sizes)
        return Walks(self.graph, arcs, offsets_of(sizes)[walks.offsets]), steps

    def divided_reads(self, reads: ReadPaths) -> ReadPaths:
        """Return the paths of long reads through the parts that they reach."""
        if self.graph is self.whole:
            return reads
        walks, steps = self.divided(reads.walks)
        rows, before = np.arange(len(walks)).repeat(walks.sizes), offsets_of(walks.spans())
        starts = before[:-1] - before[walks.offsets[:-1]][rows]
        start, stop = reads.spans[rows, 3:].T
        is_first = np.diff(steps, prepend=-1) > 0
        is_last = np.diff(steps, append=len(steps)) > 0
        is_kept = is_last | (starts + self.graph.length[walks.arcs] > start)
        is_kept &= is_first | (starts < np.maximum(stop, start + 1))
        offsets, spans = offsets_of(is_kept)[walks.offsets], reads.spans.copy()
        spans[:, 3:] -= starts[is_kept][offsets[:-1], None]
        divided = ReadPaths(
            Walks(self.graph, walks.arcs[is_kept], offsets),
            unsure=(reads.unsure[steps] & is_first)[is_kept],
            leaves=reads.leaves,
            names=reads.names,
            spans=spans,
        )
        divided._sources = reads._sources
        return divided

    def _segments(self) -> Segments:
        old, rows = self.whole.segments, self.origins

        def taken(column: Array | None) -> Array | None:
            return None if column is None else column[rows]

        # The parts of a segment have one depth, which must not pass for a lack of noise.
        inferred = self.is_divided | (False if old.inferred is None else old.inferred[rows])
        spelled = old.sequences if self.whole.has_sequence else None
        return Segments(
            old.names.take(rows),
            sequences=None if spelled is None else spelled._parts(rows, self.starts, self.stops),
            lengths=self.stops - self.starts,
            depths=taken(old.depths),
            variances=taken(old.variances),
            measured=old.measured,
            inferred=inferred,
            borrowed=taken(old.borrowed),
            sample_depths={name: column[rows] for name, column in old.sample_depths.items()},
            file=old.file,
        )


def palindromes_of(graph: Graph) -> Array:
    """Return the segments that are one arc."""
    arcs = arcs_of(graph)
    return np.flatnonzero(arcs[::2] == arcs[1::2])


def longest_overlap(graph: Graph) -> int:
    if graph.overlap is not None:
        return graph.overlap
    links = graph.links()
    return int(max(links.overlaps.max(initial=0), links.target_overlaps.max(initial=0)))
