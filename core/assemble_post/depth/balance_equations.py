"""The equations that make depths a flow: one for each junction and its mirror image."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.depth._kernels import columns
from assemble_post.depth.flow import junction_pairs
from assemble_post.depth.laplacian_solver import Laplacian, Sparse, conjugate_gradients
from assemble_post.model.graph import Graph

# Each round of a rough fit carries an imbalance one junction further.
ROUGH_ROUNDS = 12
ROUGH_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Balance:
    """The equations of flow conservation.

    ``matrix`` has a row per equation and a column per segment: 1 if it enters, -1 if it leaves.

    Dead ends have no equation, and nor do hairpins, which balance whatever the depths.
    """

    matrix: Sparse
    count: int
    of_node: Array
    """Each node's equation, or -1."""

    @classmethod
    def of(cls, graph: Graph) -> Self:
        pair, sign = junction_pairs(graph)
        bound = (sign != 0) & ~graph.is_dead_end
        used = np.zeros(graph.node_count, np.bool_)
        used[pair[bound]] = True
        of_node = np.where(bound, np.cumsum(used, dtype=np.int32).take(pair) - 1, -1)

        arcs = np.flatnonzero(graph.is_forward)
        ends = np.stack((graph.head.take(arcs), graph.tail.take(arcs)), 1)
        counts = bound.take(ends)
        if graph.mirror is not None:  # the two ends of a palindrome are one and the same
            counts[graph.mirror.take(arcs) == arcs, 1] = False
        signs = sign.take(ends) * np.array([1, -1], np.int8)
        kept = np.flatnonzero(counts)
        matrix = Sparse.of(of_node.take(ends.take(kept)), kept >> 1, signs.take(kept))
        return cls(matrix, int(used.sum()), of_node)

    def without(self, equations: Array) -> "Balance":
        """Drop the marked equations."""
        if not equations.any():
            return self
        number = np.append(
            np.where(equations, 0, np.cumsum(~equations, dtype=np.int32)) - 1, np.int64(-1)
        )
        rows, segments, signs = self.matrix
        kept = ~equations.take(rows)
        matrix = Sparse.of(number.take(rows[kept]), segments[kept], signs[kept])
        return Balance(matrix, int((~equations).sum()), number.take(self.of_node))

    def roughly_met(self, depths: Array, variances: Array) -> Array:
        """Approximate the flow that ``Projection`` would give, from nearby junctions alone."""
        rows, segments, signs = self.matrix
        spread = Sparse.of(segments, rows, signs * variances.take(segments))
        inverse = 1 / self.total(abs(spread.values))

        def times(out: Array, potentials: Array) -> Array:
            out[:] = 0
            return self.matrix.add_to(out, spread.times(potentials, len(depths)))

        def precondition(out: Array, residual: Array) -> Array:
            return np.multiply(residual, inverse[:, None], out)

        residual = self.matrix.times(depths[:, None], self.count)
        potentials, _ = conjugate_gradients(
            times, precondition, residual, ROUGH_TOLERANCE, ROUGH_ROUNDS
        )
        return depths - spread.times(potentials, len(depths))[:, 0]

    def total(self, per_end: Array) -> Array:
        """Add up, for each equation, a value given for each entry of ``matrix``."""
        return np.bincount(self.matrix.rows, per_end, self.count).astype(np.float64, copy=False)

    def imbalance(self, depths: Array) -> Array:
        return self.total(self.matrix.values * depths.take(self.matrix.columns))


class Projection:
    """Moves depths to the nearest flow, by least squares weighted with ``1 / variances``."""

    def __init__(self, balance: Balance, variances: Array) -> None:
        self._balance = balance
        rows, segments, signs = balance.matrix
        ends = variances.take(segments)
        self._correction = Sparse.of(segments, rows, -signs * ends)
        self._laplacian = Laplacian(*_edges_and_ground(balance, ends))

    def apply(self, depths: Array, tolerance: float) -> Array:
        """Balance each column of ``depths``, in place."""
        imbalance = self._balance.matrix.times(depths, self._balance.count)
        return self._correction.add_to(depths, self._laplacian.solve(imbalance, tolerance))

    def noise(self, bits: Array, deviations: Array, tolerance: float, row_count: int) -> Array:
        """Balance ``columns.WIDTH`` draws of noise. ``bits`` has each segment's signs.

        Rows past the segments' are left for the caller to fill.
        """
        rows, segments, signs = self._balance.matrix
        imbalance = np.zeros((self._balance.count, columns.WIDTH))
        columns.add_noise(imbalance, rows, segments, signs, bits, deviations)
        potentials = self._laplacian.solve(imbalance, tolerance)
        out, weights = np.empty((row_count, columns.WIDTH), np.float32), self._correction.values
        columns.corrected_noise(out, potentials, rows, segments, weights, bits, deviations)
        return out

    @property
    def has_converged(self) -> bool:
        return self._laplacian.has_converged


def _edges_and_ground(balance: Balance, variances: Array) -> tuple[Sparse, Array]:
    """Return the normal equations as a signed graph, given a variance for each matrix entry."""
    rows, segments, signs = balance.matrix
    # Entries are in segment order, so a segment with an equation at both ends has two in a row.
    is_pair = segments[1:] == segments[:-1]
    alone = np.ones(len(segments))
    alone[:-1][is_pair] = alone[1:][is_pair] = 0
    loops = np.flatnonzero(is_pair & (rows[1:] == rows[:-1]))
    alone[loops] = (signs[loops] + signs[loops + 1]) ** 2
    is_pair[loops] = False
    weights = (-signs[:-1] * signs[1:] * variances[1:])[is_pair]
    edges = Sparse.of(rows[:-1][is_pair], rows[1:][is_pair], weights)
    return edges, balance.total(alone * variances)
