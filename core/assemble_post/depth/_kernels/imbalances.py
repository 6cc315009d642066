"""The variance that each part of the noise gives to an imbalance. See ``noise.py``."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Floats,
    Int64s,
    Matrix,
    OutFloats,
    OutMatrix,
    f64,
    i64,
)
from cython.cimports.libc.math import fabs

from assemble_post.base.arrays import Array

# Covariance is summed only within windows of this many segment ends, to bound a junction's cost.
MOST_ENDS = cython.declare(i64, 8)


def unit_variances(
    equations: Int64s,
    offsets: Int64s,
    lengths: Floats,
    levels: Floats,
    signs: Floats,
    parts: Matrix,
) -> Array:
    """Return a row for each part, given as power and reach, and a column for each equation.

    The ends of equation ``e`` are ``offsets[e]:offsets[e + 1]`` in the three arrays.
    """
    variances = np.empty((parts.shape[0], equations.shape[0]))
    out: OutMatrix = variances
    place: i64
    part: i64
    i: i64
    j: i64
    with cython.nogil:
        for place in range(equations.shape[0]):
            start: i64 = offsets[equations[place]]
            stop: i64 = offsets[equations[place] + 1]
            through: f64 = 0
            for i in range(start, stop):
                through += levels[i] / 2
            for part in range(parts.shape[0]):
                is_bias: cython.bint = parts[part, 0] == 2
                reach: f64 = parts[part, 1]
                own: f64 = 0
                pairs: f64 = 0
                for i in range(start, stop):
                    size: f64 = levels[i] * levels[i] if is_bias else levels[i]
                    own += size * _averaged(lengths[i], reach)
                    for j in range(i + 1, min(i + MOST_ENDS, stop) if reach else 0):
                        # A read that enters a junction leaves by its other side, in proportion to
                        # depth. So segments on the same side share bias, but no sampling noise.
                        is_across: cython.bint = signs[i] != signs[j]
                        if is_bias or is_across:
                            shared: f64 = _covariance(lengths[i], lengths[j], is_across, reach)
                            pairs += shared * levels[i] * levels[j] / (1 if is_bias else through)
                out[part, place] = max(own + 2 * pairs, 1e-6 * own)
    return variances


def most_likely(
    amounts: Array,
    squares: Floats,
    units: Matrix,
    floors: Floats,
    broken_threshold: f64,
    rounds: i64,
) -> Array:
    """Maximise the likelihood by multiplicative updates, which keep the amounts positive.

    ``squares`` are squared imbalances, and ``units`` is ``unit_variances`` of their equations. A
    junction whose square is over ``broken_threshold`` times its variance is left out.
    """
    amounts = amounts.copy()
    amount: OutFloats = amounts
    by_equation: Matrix = np.ascontiguousarray(np.transpose(units))
    seen: OutFloats = np.empty(len(amounts))
    predicted: OutFloats = np.empty(len(amounts))
    count: i64 = amount.shape[0]
    equation: i64
    part: i64
    _: i64
    with cython.nogil:
        for _ in range(rounds):
            seen[:] = 0
            predicted[:] = 0
            for equation in range(squares.shape[0]):
                unit = cython.address(by_equation[equation, 0])
                variance: f64 = floors[equation]
                for part in range(count):
                    variance += amount[part] * unit[part]
                weight: f64 = (squares[equation] <= broken_threshold * variance) / variance
                share: f64 = weight * squares[equation] * weight
                for part in range(count):
                    seen[part] += unit[part] * share
                    predicted[part] += unit[part] * weight
            for part in range(count):
                amount[part] *= seen[part] / predicted[part] if predicted[part] > 0 else 1
    return amounts


def add_parts(
    variances: OutFloats,
    amounts: Floats,
    parts: Matrix,
    lengths: Floats,
    spans: Floats,
    sampling_sizes: Floats,
    bias_sizes: Floats,
) -> None:
    """Add each part's variance, times its amount, to each segment's variance."""
    part: i64
    i: i64
    with cython.nogil:
        for part in range(parts.shape[0]):
            reach: f64 = parts[part, 1]
            sizes = cython.address(sampling_sizes[0])
            if parts[part, 0] == 2:
                sizes = cython.address(bias_sizes[0])
            for i in range(variances.shape[0]):
                # Noise whose reach exceeds the span of the compared segments cancels between them.
                exposed: f64 = min(1.0, spans[i] / max(reach, 1.0))
                variances[i] += amounts[part] * exposed * sizes[i] * _averaged(lengths[i], reach)


def averaged(lengths: Floats, reach: f64) -> Array:
    """Return the variance of unit noise averaged over each stretch."""
    variances = np.empty(lengths.shape[0])
    out: OutFloats = variances
    i: i64
    with cython.nogil:
        for i in range(lengths.shape[0]):
            out[i] = _averaged(lengths[i], reach)
    return variances


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _covariance(one: f64, other: f64, is_across: cython.bint, reach: f64) -> f64:
    together: f64 = one + other if is_across else fabs(one - other)
    return (_summed(one, reach) + _summed(other, reach) - _summed(together, reach)) / (one * other)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _averaged(length: f64, reach: f64) -> f64:
    return 2 * _summed(length, reach) / (length * length) if reach else 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _summed(length: f64, reach: f64) -> f64:
    """Half the variance of unit noise summed over a stretch."""
    near: f64 = min(length, reach)
    return near * near * (0.5 - near * (1 / (6 * reach))) + reach * (length - near) / 2
