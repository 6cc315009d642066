"""The graph as the model sees it: each segment once for both strands, between two junctions."""

from typing import NamedTuple

import numpy as np

from assemble_post import Graph, weak_components
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._parameters import NOISE


class Network(NamedTuple):
    """Arrays have a row for each segment, and a link arc counts as a segment without a depth.

    Junction ``j`` has the sides ``2 * j`` and ``2 * j + 1``. A genome that comes in on one side
    goes out on the other.
    """

    arcs: Array
    """One arc of each segment."""
    sides: Array
    """The sides at the arc's tail and at its head, or -1 where its copies need not balance."""
    is_open: Array
    """For the same two ends, whether a genome may leave there by a link that the graph lacks."""
    sizes: Array
    """Net lengths: in a de Bruijn graph, the k-mers."""
    depths: Array
    """A column for each sample."""
    variances: Array
    """What the sharing out of a repeat's depth has added to the variance of the total depth."""
    is_blind: Array
    """Marks the segments whose depth is unknown, or was only copied from a neighbour."""

    @classmethod
    def of(cls, graph: Graph) -> "Network":
        """Leave out the arcs that ``restate`` others."""
        every = np.arange(graph.arc_count, dtype=np.int32)
        mirror = mirror_of(graph)
        is_first = every <= mirror
        arcs = every[is_first if graph.restates is None else is_first & ~_is_restated(graph)]
        is_open = np.zeros((len(arcs), 2), np.bool_)
        if graph.open_ends is not None:
            is_open = graph.open_ends[np.stack((mirror[arcs], arcs), 1)]

        rows, is_link, segments = (
            graph.oriented_segment[arcs] >> 1,
            graph.is_link[arcs],
            graph.segments,
        )
        columns = list(graph.sample_depths.values()) or [graph.require_depth()]
        depths = np.nan_to_num(np.stack([column[arcs] for column in columns], 1))
        variances = np.zeros(len(arcs)) if segments.variances is None else segments.variances[rows]
        is_blind = is_link | (depths.sum(1) == 0)
        if segments.borrowed is not None:
            is_blind |= segments.borrowed[rows]
        sizes = np.where(is_link, 0, graph.net_length[arcs])
        return cls(arcs, _sides(graph, arcs), is_open, sizes, depths, variances, is_blind)

    @property
    def side_count(self) -> int:
        return int(self.sides.max(initial=-1) | 1) + 1

    @property
    def totals(self) -> Array:
        """The depths of all samples together."""
        return self.depths.sum(1)

    def rows_of_arcs(self, graph: Graph) -> Array:
        """Return the segment of each arc, or -1."""
        rows = np.full(graph.arc_count, -1, np.int32)
        rows[self.arcs] = rows[mirror_of(graph)[self.arcs]] = np.arange(len(self.arcs))
        return rows

    def degrees(self) -> Array:
        """Count the ends on each side."""
        return np.bincount(self.sides.ravel() + 1, minlength=self.side_count + 1)[1:]

    def are_tips(self) -> Array:
        """Mark the segments that lead nowhere at one of their ends."""
        degrees = np.append(self.degrees(), [1, 1])
        return (degrees[self.sides ^ 1] == 0).any(1)

    def sampling(self, depth_per_read: float) -> Array:
        """Return each depth's variance over its mean. A long segment averages over more reads."""
        reads = self.sizes.clip(1) / NOISE.read_kmers
        averaged = np.where(reads < 1, 1 - reads / 3, (1 - 1 / (3 * reads)) / reads)
        return depth_per_read * averaged + self.variances / self.totals.clip(1e-30)

    def pooled(self) -> "Network":
        """Give each segment the size and the mean depth of the unbranched run that it is in.

        Long reads copy a repeat for one genome, but the copy has no depth of its own.
        """
        ends, degrees = self.sides.ravel(), np.append(self.degrees(), [0, 0])
        plain = np.flatnonzero((degrees[ends] == 1) & (degrees[ends ^ 1] == 1))
        pairs = plain[np.argsort(ends[plain], kind="stable")].reshape(-1, 2) >> 1
        runs = weak_components(len(self.sizes), *pairs.T)
        weights = self.sizes * ~self.is_blind
        sizes = np.bincount(runs, weights)[runs]
        shares = weights / sizes.clip(1)
        return self._replace(
            sizes=sizes,
            depths=np.stack([np.bincount(runs, shares * d)[runs] for d in self.depths.T], 1),
            variances=np.bincount(runs, shares**2 * self.variances)[runs],
            is_blind=sizes == 0,
        )

    def split(self, parts: Array, wanted: Array) -> list[tuple[Array, "Network"]]:
        """Return the rows and the network of each wanted part. Junctions between parts are free."""
        ends = self.sides.ravel()
        lowest, highest = np.full((2, self.side_count // 2 + 1), [[len(parts)], [-1]])
        np.minimum.at(lowest, ends >> 1, parts.repeat(2))
        np.maximum.at(highest, ends >> 1, parts.repeat(2))
        inner = np.where((lowest == highest)[self.sides >> 1], self.sides, -1)
        order = np.argsort(parts, kind="stable")
        bounds = np.searchsorted(parts[order], np.stack((wanted, wanted + 1), 1))
        networks = []
        for start, stop in bounds.tolist():
            rows = order[start:stop]
            sides = inner[rows]
            junctions = np.unique(sides[sides >= 0] >> 1, return_inverse=True)[1]
            sides[sides >= 0] = 2 * junctions + (sides[sides >= 0] & 1)
            networks.append((rows, Network(*(c[rows] for c in self))._replace(sides=sides)))
        return networks


def mirror_of(graph: Graph) -> Array:
    """In a directed graph, each arc stands for itself."""
    return np.arange(graph.arc_count, dtype=np.int32) if graph.mirror is None else graph.mirror


def _is_restated(graph: Graph) -> Array:
    assert graph.restates is not None
    at_node = np.zeros(graph.node_count, np.bool_)
    at_node[graph.head[graph.restates >= 0]] = True
    return (graph.restates >= 0) | (graph.is_link & at_node[graph.tail])


def _sides(graph: Graph, arcs: Array) -> Array:
    nodes = np.stack((graph.tail[arcs], graph.head[arcs]), 1)
    sides = 2 * nodes + np.array([0, 1], np.int32)
    # A loop adds as much to one side as to the other.
    is_free = np.repeat(nodes[:, :1] == nodes[:, 1:], 2, axis=1)
    if graph.mirror is not None:
        turned = graph.mirror[arcs]
        mirrors = np.stack((graph.head[turned], graph.tail[turned]), 1)
        sides = np.where(mirrors < nodes, 2 * mirrors + np.array([1, 0], np.int32), sides)
        # Any copies balance at a hairpin, and the two ends of a palindrome are one.
        is_free |= mirrors == nodes
        is_free[:, 0] |= turned == arcs
    return np.where(is_free, np.int32(-1), sides)
