"""Sparse matrices, and a solver for signed graph Laplacians in near-linear time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import Array, frozen
from assemble_post.depth._kernels import elimination

MOST_ITERATIONS = 500


class Sparse(NamedTuple):
    """A matrix as a list of entries. It multiplies matrices that have one column per problem."""

    rows: Array
    columns: Array
    values: Array

    @classmethod
    def of(cls, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> "Sparse":
        return cls(frozen(rows, np.int32), frozen(columns, np.int32), frozen(values, np.float64))

    def times(self, matrix: Array, row_count: int) -> Array:
        return self.add_to(np.zeros((row_count, matrix.shape[1])), matrix)

    def add_to(self, out: Array, matrix: Array) -> Array:
        """Add the product entry by entry. With ``out is matrix``, that is a triangular solve."""
        elimination.add_rows(out, self.rows, matrix, self.columns, self.values)
        return out


class _Factor:
    """One run of Gaussian elimination."""

    def __init__(self, eliminator: elimination.Eliminator, size: int, exactly: bool) -> None:
        self.nodes, pivots, columns, rows, multipliers = eliminator.eliminate(exactly)
        self._forward = Sparse.of(rows, columns, multipliers)
        self._backward = Sparse.of(columns[::-1], rows[::-1], multipliers[::-1])
        # A pivot of 0 ends a component with no ground, whose solution is free up to a constant.
        self._scale = np.ones((size, 1))
        self._scale[self.nodes, 0] = np.divide(1, pivots, np.zeros(len(pivots)), where=pivots > 0)

    def forward(self, values: Array) -> Array:
        self._forward.add_to(values, values)
        values *= self._scale
        return values

    def backward(self, values: Array) -> Array:
        return self._backward.add_to(values, values)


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
        diagonal = ground + np.bincount(ends, np.tile(abs(weights), 2), len(ground))
        self._diagonal = diagonal[:, None]
        self._off_diagonal = Sparse.of(ends, np.concatenate((right, left)), np.tile(-weights, 2))

    def solve(self, values: Array, tolerance: float) -> Array:
        """Replace each column of ``values`` with its solution, to a relative ``tolerance``."""
        self._exact.forward(values)
        values[self._core] = self._conjugate_gradients(values[self._core], tolerance)
        return self._exact.backward(values)

    def _conjugate_gradients(self, residual: Array, tolerance: float) -> Array:
        def precondition() -> tuple[Array, Array]:
            guess = self._approximate.backward(self._approximate.forward(residual.copy()))
            return guess, _dots(guess, residual)

        solution = np.zeros_like(residual)
        direction, error = precondition()
        goal = tolerance**2 * error
        for _ in range(MOST_ITERATIONS):
            active = error > goal
            if not active.any():
                break
            image = self._off_diagonal.add_to(self._diagonal * direction, direction)
            step = _ratio(error * active, _dots(direction, image))
            solution += step * direction
            residual -= step * image
            previous = error
            guess, error = precondition()
            direction *= _ratio(error, previous)
            direction += guess
        return solution


def _dots(left: Array, right: Array) -> Array:
    return np.einsum("ij,ij->j", left, right)


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, np.zeros_like(top), where=bottom > 0)
