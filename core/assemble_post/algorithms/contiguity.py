"""Figures that describe a graph and its walks."""

from typing import Self

import numpy as np

from assemble_post.algorithms.canonical_walks import with_circles_marked
from assemble_post.algorithms.disjoint import split_at_gaps
from assemble_post.algorithms.unitigs import unitigs
from assemble_post.base.arrays import Array, distinct
from assemble_post.model._kernels import walk_totals
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks


def size_of(graph: Graph) -> dict[str, int]:
    return {
        "segments": len(graph.segments),
        "bases": int(graph.segments.lengths.sum()),
        "arcs": graph.arc_count,
        "nodes": graph.node_count,
    }


def at_shares(lengths: Array, credit: Array) -> list[int]:
    """Return the length that 1 to 100 % of the credit reaches. ``lengths`` must rise."""
    covered = np.cumsum(credit[::-1])
    return lengths[::-1][np.searchsorted(100 * covered, covered[-1] * np.arange(1, 101))].tolist()


class Contiguity:
    """Measures walks in a way that their overlaps cannot inflate.

    Each base of the graph is credited with the longest walk that holds it. Half of the bases get
    at least ``span50``, and three quarters at least ``span75``. A gap ends a span. Segments that
    are known to be errors are in no genome, so they do not count.
    """

    def __init__(self, walks: Walks) -> None:
        graph, self._contigs = walks.graph, len(walks)
        self._circles = int(walks.circular.sum())
        own_bases = np.maximum(graph.segments.lengths - (graph.overlap or 0), 1)
        if walks.is_error is not None:
            own_bases[walks.is_error] = 0
        if (patches := walks._patches) is not None:  # its parts stand for a segment that was cut
            is_part = ~patches.is_patch & (patches.origins != np.arange(len(own_bases)))
            own_bases[patches.origins[is_part]] = 0
        walks = split_at_gaps(walks)
        spans = distinct(np.append(0, walks.lengths))
        rank = np.searchsorted(spans, walks.lengths)
        columns = walks.arcs, walks.offsets, rank, graph.oriented_segment
        self._bases = int(walks.lengths.sum())
        self._spans = spans
        self._credit = walk_totals.credit(*columns, own_bases, len(spans))

    @classmethod
    def of_unitigs(cls, walks: Walks) -> Self:
        """Measure the unitigs of the walks' graph, over the same bases as the walks."""
        graph = walks._input_graph
        baseline = with_circles_marked(unitigs(graph))
        if walks.is_error is not None:
            baseline.is_error = walks.is_error[: len(graph.segments)]
        return cls(baseline)

    def add(self, other: Self) -> None:
        """Count in the walks of another graph."""
        self._contigs += other._contigs
        self._circles += other._circles
        self._bases += other._bases
        self._spans, rank = np.unique(np.append(self._spans, other._spans), return_inverse=True)
        self._credit = np.bincount(rank, np.append(self._credit, other._credit))

    def curve(self) -> list[int]:
        return at_shares(self._spans, self._credit)

    def figures(self) -> dict[str, int]:
        curve = self.curve()
        return {
            "contigs": self._contigs,
            "bases": self._bases,
            "longest": int(self._spans[-1]),
            "span50": curve[49],
            "span75": curve[74],
            "circular": self._circles,
        }
