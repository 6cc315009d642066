"""Cuts exons into pieces, and makes a graph of the steps that chains take between them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from assemble_post import CountedPaths, Exons, Graph, Segments, StatedPath, Texts, weak_components
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.blocks import (
    REFERENCE_SIZE,
    STRAND_SIZE,
    STRANDS,
    Blocks,
    distinct,
    holding,
    runs,
)

TERMINALS = "start", "end"
BEFORE, AFTER = -2, -1
"""Stand in for a piece at the outer end of an edge that enters or leaves a locus."""


class Pieces:
    """Exons, cut at every splice site, transcript end and gap in coverage.

    Piece ``i`` is ``bounds[i]:bounds[i + 1]``. A chain *visits* the pieces that it overlaps.
    """

    def __init__(self, blocks: Blocks, cuts: Array) -> None:
        self.bounds = distinct(cuts, blocks.bounds)
        self.count = len(self.bounds)
        first = holding(self.bounds, blocks.starts)
        sizes = holding(self.bounds, blocks.stops - 1) - first + 1
        ends = np.cumsum(sizes)
        self.block = np.repeat(np.arange(len(sizes)), sizes)
        self.visits = np.arange(ends[-1]) + (first + sizes - ends)[self.block]
        self.opens = np.zeros(len(self.visits), np.bool_)
        self.opens[ends - sizes] = blocks.opens
        self.closes = np.roll(self.opens, -1)

    def steps(self, weights: Array | None = None) -> tuple[Array, Array, Array]:
        """Return the tail, head and total weight of each step, given a weight for each visit."""
        keys = self.visits[~self.closes] * self.count + self.visits[~self.opens]
        steps = distinct(keys)
        taken = None if weights is None else weights[~self.opens]
        totals = np.bincount(np.searchsorted(steps, keys), taken, len(steps))
        return steps // self.count, steps % self.count, totals

    def tally(self, chosen: Array | slice, weights: Array | None = None) -> Array:
        """Add up the chosen visits for each piece."""
        taken = None if weights is None else weights[chosen]
        return np.bincount(self.visits[chosen], taken, self.count)


class Edges(NamedTuple):
    """Steps along the line, between pieces or from ``BEFORE`` or to ``AFTER``."""

    tails: Array
    heads: Array
    weights: Array

    @classmethod
    def of(cls, steps: tuple[Array, Array, Array], opening: Array, closing: Array) -> "Edges":
        """Build the splice graph's edges.

        ``opening`` and ``closing`` are the weights of each piece's edge from ``BEFORE`` and to
        ``AFTER``, or NaN if it has none.
        """
        firsts, lasts = (np.flatnonzero(~np.isnan(weights)) for weights in (opening, closing))
        return cls(
            np.concatenate((np.full(len(firsts), BEFORE), steps[0], lasts)),
            np.concatenate((firsts, steps[1], np.full(len(lasts), AFTER))),
            np.concatenate((opening[firsts], steps[2], closing[lasts])),
        )


class Loci:
    """The connected sets of pieces, in order along the genome."""

    def __init__(self, pieces: Pieces, edges: Edges, references: Sequence[str]) -> None:
        self._pieces, self._edges = pieces, edges
        inner = (edges.tails >= 0) & (edges.heads >= 0)
        component = weak_components(pieces.count, edges.tails[inner], edges.heads[inner])
        self._used = used = distinct(edges.tails[edges.tails >= 0], edges.heads[edges.heads >= 0])
        self._starts, self._stops = (pieces.bounds[used + side] % STRAND_SIZE for side in (0, 1))

        _, firsts, label = np.unique(component[used], return_index=True, return_inverse=True)
        reference, rest = np.divmod(pieces.bounds[used[firsts]], REFERENCE_SIZE)
        order = np.lexsort((self._starts[firsts], reference))
        self.of_piece = np.full(pieces.count, -1)
        self.of_piece[used] = np.argsort(order)[label]
        stops = np.zeros(len(order), np.int64)
        np.maximum.at(stops, self.of_piece[used], self._stops)

        self._references = Texts.from_strings(references).take(reference[order])
        strand = rest[order] // STRAND_SIZE
        self._strands = Texts.from_strings(STRANDS).take(strand)
        self._is_reverse = strand == STRANDS.index("-")
        spans = _spans(self._starts[firsts][order], stops)
        self._names = Texts.paste(self._references, ":", spans, ":", self._strands)

    def graph(
        self,
        file: str,
        notes: Mapping[str, str | int],
        *,
        has_weights: bool = True,
        variances: Array | None = None,
        piece_depths: Array | None = None,
        paths: Iterable[StatedPath] = (),
        read_paths: tuple[Array, Array, Array] | None = None,
    ) -> Graph:
        """Return the splice graphs.

        Edges run from 5' to 3'. Nodes are the pieces, then a start and an end for each locus.
        ``read_paths`` has edges along the line, offsets and counts of reads.
        """
        tails, heads, weights = self._edges
        locus = self.of_piece[np.maximum(tails, heads)]
        is_reverse = self._is_reverse[locus]

        def nodes(pieces: Array) -> Array:
            terminal = len(self._used) + 2 * locus + ((pieces == AFTER) != is_reverse)
            return np.where(pieces < 0, terminal, np.searchsorted(self._used, pieces))

        ends = np.stack((nodes(tails), nodes(heads)))
        order = np.argsort(locus, kind="stable")
        ends = np.where(is_reverse, ends[::-1], ends)[:, order]
        present, ends = np.unique(ends, return_inverse=True)

        def per_node(column: Array, at_terminals: float) -> Array:
            return np.append(column, np.full(2 * len(self._names), at_terminals))[present]

        exons = Exons(
            per_node(self._starts, 0),
            per_node(self._stops, 0),
            references=self._references,
            strands=self._strands,
            depths=None if piece_depths is None else per_node(piece_depths[self._used], np.nan),
        )
        names = [
            _spans(self._starts, self._stops),
            Texts.from_strings(TERMINALS * len(self._names)),
        ]
        node_names = Texts.concatenate(names).take(present)
        segments = Segments(
            Texts.paste(
                self._names.take(locus[order]),
                *(text for end in ends for text in ("/", node_names.take(end))),
            ),
            lengths=(exons.stops - exons.starts)[ends].sum(axis=0),
            depths=weights[order] if has_weights else None,
            variances=None if variances is None else variances[order],
            file=file,
        )
        return Graph.from_flows(
            segments,
            ends[0],
            ends[1],
            node_names,
            part_names=self._names,
            part_sizes=np.bincount(locus, minlength=len(self._names)),
            notes={"graphs": len(self._names), **notes},
            paths=paths,
            exons=exons,
            counted_paths=read_paths and _along_arcs(*read_paths, np.argsort(order), is_reverse),
        )

    def chains(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the locus of each chain, and its nodes from start to end."""
        names = list(_spans(self._starts, self._stops))
        for visits in np.split(self._pieces.visits, np.flatnonzero(self._pieces.opens)[1:]):
            locus = int(self.of_piece[visits[0]])
            nodes = np.searchsorted(self._used, visits[::-1] if self._is_reverse[locus] else visits)
            yield locus, [TERMINALS[0], *(names[node] for node in nodes), TERMINALS[1]]


def _along_arcs(
    edges: Array, offsets: Array, reads: Array, arc_of: Array, is_reverse: Array
) -> CountedPaths:
    rows, step = runs(np.diff(offsets))
    places = np.where(is_reverse[edges], offsets[rows + 1] - 1 - step, offsets[rows] + step)
    return CountedPaths(arc_of[edges[places]], offsets, reads)


def _spans(starts: Array, stops: Array) -> Texts:
    return Texts.paste(Texts.from_numbers(starts + 1), "-", Texts.from_numbers(stops))
