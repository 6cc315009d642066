"""How far depths disagree at junctions that have lost nothing.

``depth/noise.py`` models how neighbours share their noise, which a flow needs. A cleaned graph does
not follow that model: its short segments are far off, and make long ones look as noisy. So here
each segment's noise is its own, and has heavy tails, so that lost branches do not inflate it.
"""

from collections.abc import Iterator

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.depth.balance_equations import Balance
from assemble_post.depth.noise import MOST_JUNCTIONS, PRIOR_JUNCTIONS
from assemble_post.model.graph import Graph

# (power of the depth, length at which it has halved) for each part of a segment's variance.
PARTS = (2, np.inf), (2, 256), (1, np.inf), (1, 256), (1, 32)

# What is assumed of a graph that is too small to tell.
PRIOR_AMOUNTS = np.square([0.08, 0.15, 0, 0, 0])

LEAST_NOISE = 0.05
DEGREES_OF_FREEDOM = 4  # must be even
ROUNDS = 100


class JunctionNoise:
    """``depth`` has 0 where it is unknown."""

    variances: Array
    """Of each segment arc's depth."""
    confidence: float
    """From 0 for a graph too small for any statistics, to 1."""

    def __init__(self, graph: Graph, depth: Array) -> None:
        balance = Balance.of(graph)
        arcs = np.flatnonzero(graph.is_forward)
        depths, lengths = depth.take(arcs), graph.net_length.take(arcs)
        rows, segments, signs = balance.matrix
        is_telling = np.ones(balance.count, np.bool_)
        is_telling[rows[(depths == 0).take(segments)]] = False
        telling = np.flatnonzero(is_telling)
        self.confidence = len(telling) ** 2 / (len(telling) ** 2 + PRIOR_JUNCTIONS**2)

        amounts = (1 - self.confidence) * PRIOR_AMOUNTS
        if len(telling):
            sample = _sample(balance, telling, depths, lengths)
            ends = np.isin(rows, sample, kind="table")
            rows, segments, signs = rows[ends], segments[ends], signs[ends]
            terms = signs * depths[segments], *_parts(depths[segments], lengths[segments])
            totals = np.array([np.bincount(rows, term)[sample] for term in terms])
            amounts += self.confidence * _most_likely(totals[0] ** 2, totals[1:])
        rounding = 1 / 12 if (depths == np.rint(depths)).all() else 0
        variances = (LEAST_NOISE * depths) ** 2 + rounding
        if graph.segments.variances is not None:
            variances += graph.segments.variances
        for amount, part in zip(amounts, _parts(depths, lengths), strict=True):
            variances += amount * part
        self.variances = variances.take(graph.oriented_segment >> 1)


def _parts(depths: Array, lengths: Array) -> Iterator[Array]:
    return (depths**power / (1 + lengths / half) for power, half in PARTS)


def _sample(balance: Balance, equations: Array, depths: Array, lengths: Array) -> Array:
    """Choose equations at even steps of a size that seldom ties, so not by the order of a file."""
    weighted = depths * np.log(lengths + 1)
    totals = balance.total(weighted.take(balance.matrix.columns)) + abs(balance.imbalance(depths))
    return equations[np.argsort(totals[equations])[:: len(equations) // MOST_JUNCTIONS + 1]]


def likelihood(errors: Array, variances: Array) -> Array:
    """Return the density of Student's t, up to a factor that depends only on the variance."""
    spread = 1 + errors**2 / (DEGREES_OF_FREEDOM * variances)
    return 1 / (spread ** (DEGREES_OF_FREEDOM // 2) * np.sqrt(spread))  # faster than one power


def _most_likely(squares: Array, units: Array) -> Array:
    """Fit the amount of each part to the squared imbalances, by steps that keep it positive."""
    floors = 1e-12 * units[0]
    amounts = np.mean(squares / units, axis=1) / len(units)
    for _ in range(ROUNDS):
        variances = np.einsum("p,pj->j", amounts, units) + floors
        weights = (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + squares / variances)
        seen = np.einsum("pj,j->p", units, weights * squares / variances / variances)
        amounts = amounts * seen / np.einsum("pj,j->p", units, 1 / variances)
    return amounts
