"""Fits genome depths to the depths of the two branches at forks, by expectation-maximisation."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Floats,
    Int32s,
    Matrix,
    OutFloats,
    OutMatrix,
    f64,
    i32,
    i64,
)
from cython.cimports.libc.math import exp, log

from assemble_post_strategies._types import Array

# A kind that is this many squared deviations from a fork adds nothing to the background.
FAR = cython.declare(f64, 40)


def explain(
    roots: Matrix,
    precisions: Matrix,
    may_be_error: Bytes,
    means: Matrix,
    kinds: Int32s,
    shares: Floats,
    level_noise: f64,
    background: f64,
) -> tuple[f64, f64, Array, Array, Array]:
    """Return the log-likelihood, the sum of the forks' chances to be of their likeliest kind, the
    forks of each kind, and two sums for each row of ``means``.

    Rows ``2 * f`` and ``2 * f + 1`` of ``roots`` have the square roots of the depths of fork ``f``,
    by sample, and ``precisions`` the inverse of their deviations. Kind ``k`` gives the branches the
    rows ``kinds[2 * k]`` and ``kinds[2 * k + 1]`` of ``means``, in either order. Its last row is
    that of an error. The sums are the branches' weights, and their weighted depths after the
    fork's level of coverage is taken out.
    """
    samples: i64 = roots.shape[1]
    rows: i64 = means.shape[0]
    counts, sums = np.zeros(shares.shape[0]), np.zeros((2, rows, samples))
    count: OutFloats = counts
    weight_sums: OutMatrix = sums[0]
    depth_sums: OutMatrix = sums[1]
    mean_roots: Matrix = np.sqrt(means)
    deviations: OutMatrix = np.empty((2 * rows, samples))
    fits: OutFloats = np.empty(kinds.shape[0])
    levels: OutMatrix = np.empty((kinds.shape[0], samples))
    log_likelihood: f64 = 0
    certainty: f64 = 0
    f: i64
    s: i64
    k: i64
    b: i64
    row: i64
    with cython.nogil:
        for f in range(0, roots.shape[0], 2):
            for b in range(2):
                for row in range(rows):
                    for s in range(samples):
                        z: f64 = (roots[f + b, s] - mean_roots[row, s]) * precisions[f + b, s]
                        deviations[b * rows + row, s] = z
            total: f64 = background
            for k in range(kinds.shape[0]):
                fits[k] = 0
                one: i32 = kinds[k]
                other: i32 = kinds[k ^ 1]
                if (one == rows - 1 and not may_be_error[f]) or (
                    other == rows - 1 and not may_be_error[f + 1]
                ):
                    continue
                squares: f64 = 0
                for s in range(samples):
                    # Both branches share the level, so it is integrated out.
                    x: f64 = deviations[one, s]
                    y: f64 = deviations[rows + other, s]
                    p: f64 = level_noise / 2 * roots[f, s] * precisions[f, s]
                    q: f64 = level_noise / 2 * roots[f + 1, s] * precisions[f + 1, s]
                    levels[k, s] = (x * p + y * q) / (1 + p * p + q * q)
                    squares += x * x + y * y - levels[k, s] * (x * p + y * q)
                if squares < FAR + 4 * samples:
                    fits[k] = shares[k >> 1] * exp(-squares / 2)
                    total += fits[k]
            log_likelihood += log(total)
            best: f64 = 0
            for k in range(kinds.shape[0]):
                if fits[k] > 0:
                    best = max(best, fits[k] + fits[k ^ 1])
                    count[k >> 1] += fits[k] / total
                    for b in range(2):
                        row = kinds[k ^ b]
                        for s in range(samples):
                            root: f64 = roots[f + b, s] * (1 - level_noise / 4 * levels[k, s])
                            weight_sums[row, s] += fits[k] / total
                            depth_sums[row, s] += fits[k] / total * root * root
            certainty += best / total
    return log_likelihood, certainty, counts, sums[0], sums[1]
