"""Sparse matrices, and a solver for signed graph Laplacians in near-linear time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import Array, frozen
from assemble_post.depth._kernels import columns, elimination

MOST_ITERATIONS = 500

# A linear map: it takes the output matrix and the input matrix, and returns the output.
Step = Callable[[Array, Array], Array]


class Sparse(NamedTuple):
    """A matrix as a list of entries. It multiplies matrices that have one column per problem."""

    rows: Array
    columns: Array
    values: Array

    @classmethod
    def of(cls, rows: ArrayLike, sources: ArrayLike, values: ArrayLike) -> "Sparse":
        return cls(frozen(rows, np.int32), frozen(sources, np.int32), frozen(values, np.float64))

    def times(self, matrix: Array, row_count: int) -> Array:
        return self.add_to(np.zeros((row_count, matrix.shape[1])), matrix)

    def add_to(self, out: Array, matrix: Array) -> Array:
        """Add the product entry by entry. With ``out is matrix``, that is a triangular solve."""
        columns.add_rows(out, self.rows, matrix, self.columns, self.values)
        return out


class _Factor:
    """One run of Gaussian elimination."""

    def __init__(self, eliminator: elimination.Eliminator, size: int, exactly: bool) -> None:
        self.nodes, pivots, removed, neighbours, multipliers = eliminator.eliminate(exactly)
        self._forward = Sparse.of(neighbours, removed, multipliers)
        # A pivot of 0 ends a component with no ground, whose solution is free up to a constant.
        self._scale = np.ones(size)
        self._scale[self.nodes] = _ratio(np.ones(len(pivots)), pivots)

    def forward(self, values: Array) -> Array:
        self._forward.add_to(values, values)
        columns.scale_rows(values, values, self._scale)
        return values

    def backward(self, values: Array) -> Array:
        neighbours, removed, multipliers = self._forward
        columns.add_rows(values, removed, values, neighbours, multipliers, backwards=True)
        return values


class Laplacian:
    """Solves the system that ``_kernels/elimination.py`` describes. Edges must not be self-loops.

    Most of an assembly graph is chains and bubbles, which are eliminated exactly. The tangled core
    that is left would fill in, so it gets conjugate gradients with an approximate factor.
    """

    def __init__(self, edges: Sparse, ground: Array) -> None:
        eliminator = elimination.Eliminator(*edges, ground)
        self._exact = _Factor(eliminator, len(ground), exactly=True)
        left, right, weights, ground = eliminator.remainder()
        in_core = np.ones(len(ground), np.bool_)
        in_core[self._exact.nodes] = False
        self._core = np.flatnonzero(in_core)
        number = np.cumsum(in_core, dtype=np.int32) - 1
        left, right, ground = number[left], number[right], ground[in_core]
        eliminator = elimination.Eliminator(left, right, weights, ground)
        self._approximate = _Factor(eliminator, len(ground), exactly=False)

        ends = np.concatenate((left, right))
        self._diagonal = ground + np.bincount(ends, np.tile(abs(weights), 2), len(ground))
        self._off_diagonal = Sparse.of(ends, np.concatenate((right, left)), np.tile(-weights, 2))
        self.has_converged = True
        """Whether every solution so far has met its tolerance."""

    def solve(self, values: Array, tolerance: float) -> Array:
        """Replace each column of ``values`` with its solution, to a relative ``tolerance``."""
        self._exact.forward(values)
        if len(self._core):
            values[self._core], has_converged = conjugate_gradients(
                self._times,
                self._precondition,
                values.take(self._core, 0),
                tolerance,
                MOST_ITERATIONS,
            )
            if not has_converged:
                self.has_converged = False
        return self._exact.backward(values)

    def _times(self, out: Array, values: Array) -> Array:
        columns.scale_rows(out, values, self._diagonal)
        return self._off_diagonal.add_to(out, values)

    def _precondition(self, out: Array, residual: Array) -> Array:
        out[:] = residual
        return self._approximate.backward(self._approximate.forward(out))


def conjugate_gradients(
    times: Step, precondition: Step, residual: Array, tolerance: float, most_iterations: int
) -> tuple[Array, bool]:
    """Solve for each column of ``residual``, which is overwritten, and tell whether all converged.

    ``times`` multiplies by the matrix, and ``precondition`` by an approximation of its inverse.
    """
    solution, direction, spare = np.zeros((3, *residual.shape))
    ones = np.ones(residual.shape[1])
    error, goal = 0 * ones, None
    for _ in range(most_iterations):
        change = precondition(spare, residual)
        previous, error = error, columns.dots(change, residual)
        goal = tolerance**2 * error if goal is None else goal
        if not (active := error > goal).any():
            return solution, True
        columns.combine(direction, _ratio(error, previous), change, ones)
        image = times(spare, direction)
        step = _ratio(error * active, columns.dots(direction, image))
        columns.combine(solution, ones, direction, step)
        columns.combine(residual, ones, image, -step)
    return solution, False


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, np.zeros_like(top), where=bottom > 0)
