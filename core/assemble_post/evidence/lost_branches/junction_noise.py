"""How far depths disagree at junctions that have lost nothing.

``depth/noise.py`` models how neighbours share their noise, which a flow needs. A cleaned graph does
not follow that model: the depths of its short segments are far off, and would make long segments
look as noisy. So here each segment has independent noise. The noise has heavy tails, so that lost
branches do not inflate it.
"""

from collections.abc import Iterator

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.depth.balance_equations import Balance
from assemble_post.depth.noise import MOST_JUNCTIONS, PRIOR_JUNCTIONS
from assemble_post.evidence.parameters import DEPTH_NOISE
from assemble_post.model.graph import Graph

FITTING_ROUNDS = 100


class JunctionNoise:
    """``depth`` has 0 where it is unknown."""

    variances: Array
    """The variance of each arc's depth."""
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

        amounts = (1 - self.confidence) * np.square(DEPTH_NOISE.prior_deviations)
        if len(telling):
            sample = _sample(balance, telling, depths, lengths)
            ends = np.isin(rows, sample, kind="table")
            rows, segments, signs = rows[ends], segments[ends], signs[ends]
            terms = signs * depths[segments], *_variance_terms(depths[segments], lengths[segments])
            totals = np.array([np.bincount(rows, term)[sample] for term in terms])
            amounts += self.confidence * _most_likely(totals[0] ** 2, totals[1:])
        rounding = 1 / 12 if (depths == np.rint(depths)).all() else 0
        variances = (DEPTH_NOISE.min_share * depths) ** 2 + rounding
        if graph.segments.variances is not None:
            variances += graph.segments.variances
        for amount, term in zip(amounts, _variance_terms(depths, lengths), strict=True):
            variances += amount * term
        self.variances = variances.take(graph.oriented_segment >> 1)


def _variance_terms(depths: Array, lengths: Array) -> Iterator[Array]:
    return (depths**power / (1 + lengths / half) for power, half in DEPTH_NOISE.terms)


def _sample(balance: Balance, equations: Array, depths: Array, lengths: Array) -> Array:
    """Subsample junctions after sorting them by content, so that file order has no effect."""
    weighted = depths * np.log(lengths + 1)
    totals = balance.total(weighted.take(balance.matrix.columns)) + abs(balance.imbalance(depths))
    return equations[np.argsort(totals[equations])[:: len(equations) // MOST_JUNCTIONS + 1]]


def likelihood(errors: Array, variances: Array) -> Array:
    """Return the density of Student's t, up to a factor that depends only on the variance."""
    freedom = DEPTH_NOISE.degrees_of_freedom
    spread = 1 + errors**2 / (freedom * variances)
    return 1 / (spread ** (freedom // 2) * np.sqrt(spread))  # faster than one power


def _most_likely(squares: Array, units: Array) -> Array:
    """Fit the amount of each term to the squared imbalances, by steps that keep it positive."""
    floors, freedom = 1e-12 * units[0], DEPTH_NOISE.degrees_of_freedom
    amounts = np.mean(squares / units, axis=1) / len(units)
    for _ in range(FITTING_ROUNDS):
        variances = np.einsum("p,pj->j", amounts, units) + floors
        weights = (freedom + 1) / (freedom + squares / variances)
        seen = np.einsum("pj,j->p", units, weights * squares / variances / variances)
        amounts = amounts * seen / np.einsum("pj,j->p", units, 1 / variances)
    return amounts
