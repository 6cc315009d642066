"""Estimates how noisy depths are from how badly they balance. docs/depths.md has the model.

Noise is a sum of parts. A part's variance grows with depth (sampling) or its square (bias), and
its correlation falls linearly to 0 over a reach, as that of overlapping reads does. Neighbours
share most of their noise, so imbalances alone would understate it several times over.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, frozen, offsets_of, stable_order
from assemble_post.base.parallel import parallel_map
from assemble_post.depth._kernels import imbalances
from assemble_post.depth.balance_equations import Balance

# (power of the depth, reach in bases). Reach 0 is noise that each segment has for itself.
PARTS = (
    *((1, reach) for reach in (0, 32, 64, 128, 256, 1024, 4096)),
    *((2, reach) for reach in (0, 256, 1024, 4096)),
)
_PARTS = np.array(PARTS, np.float64)

# What is assumed of a graph that is too small to tell, and how many junctions that is worth.
PRIOR_READS = 30
PRIOR_REACH = 256
PRIOR_BIAS = 0.1
PRIOR_JUNCTIONS = 20

# Bias that changes too slowly to show at a junction, as a share of the depth.
UNSEEN_BIAS = 0.03

# Depths are compared over at least this many bases, however short the segments are.
SHORTEST_SPAN = 256

FALSE_ALARM_RATE = 0.05
MOST_JUNCTIONS = 30_000
JUNCTIONS_PER_TASK = 1 << 14
ROUNDS = 300
MEDIAN_OF_CHI_SQUARED = 0.455


@dataclass(frozen=True)
class Measurements:
    """One entry per segment."""

    depths: Array
    lengths: Array
    spans: Array
    """The segment's length plus that of its longest neighbour."""
    sibling_depths: Array
    """The greatest depth among the segments that branch off with it."""
    known_variances: Array
    is_telling: Array
    """Whether its depth was measured, so that an imbalance beside it shows the noise."""
    typical_depth: float

    def contested(self, levels: Array) -> Array:
        """Raise the level of a lesser branch towards its deepest sibling's.

        Noise that grows with the level is understated on a branch that measured low by chance,
        and that is just the case which fakes an excess.
        """
        return np.sqrt(levels * np.clip(self.sibling_depths, levels, 4 * levels))


class Noise(NamedTuple):
    variances: Array
    """For each segment."""
    broken: Array
    """For each equation, whether its imbalance is too large to be noise."""
    junctions: int
    """How many imbalances the estimate rests on."""


def typical_depth(depths: Array, lengths: Array) -> float:
    """Return the median over bases, leaving out depths of 0."""
    order = np.argsort(depths)
    bases = np.cumsum((lengths * (depths > 0)).take(order))
    return float(depths[order[np.searchsorted(bases, bases[-1] / 2)]]) or 1.0


def prior_variances(measured: Measurements, levels: Array) -> Array:
    typical = measured.typical_depth
    sampling = typical / PRIOR_READS * levels * imbalances.averaged(measured.lengths, PRIOR_REACH)
    bias = (PRIOR_BIAS * measured.contested(levels)) ** 2
    # A depth of 0 may stand for "unknown", so it says next to nothing.
    return np.where(measured.depths > 0, sampling + bias, typical**2 / 4)


def estimate_noise(balance: Balance, measured: Measurements, levels: Array) -> Noise:
    """Find the mix of parts most likely to give these imbalances, given true depths ``levels``."""
    depths, segments = measured.depths, balance.matrix.columns
    telling = np.flatnonzero(balance.total(~measured.is_telling[segments]) == 0)
    trust = len(telling) / (len(telling) + PRIOR_JUNCTIONS)
    prior = prior_variances(measured, levels)
    rounding = 1 / 12 if (depths == np.rint(depths)).all() else 0
    fixed = np.maximum((1 - trust) * prior + rounding, measured.known_variances)

    squares = balance.imbalance(depths)[telling] ** 2
    units = _UnitVariances(balance, measured.lengths, levels)
    floors = balance.total(fixed[segments])[telling]
    alarm = NormalDist().inv_cdf(1 - FALSE_ALARM_RATE / 2 / max(len(telling), 1)) ** 2
    sample = slice(None, None, len(telling) // MOST_JUNCTIONS + 1)
    expected = balance.total(prior[segments])[telling]
    sampled = units.of(telling[sample])
    amounts = _starting_amounts(squares[sample], sampled, expected[sample])
    seen, floor = squares[sample].copy(), floors[sample].copy()
    amounts = imbalances.most_likely(amounts, seen, sampled, floor, alarm, ROUNDS)
    amounts *= trust

    broken = np.zeros(balance.count, np.bool_)
    scores = squares / (floors + units.mixed(amounts, telling))
    broken[telling] = scores > alarm
    variances = fixed + (UNSEEN_BIAS * levels) ** 2
    spans, bias_sizes = SHORTEST_SPAN + measured.spans, measured.contested(levels) ** 2
    imbalances.add_parts(variances, amounts, _PARTS, measured.lengths, spans, levels, bias_sizes)
    # In a small graph, what looks broken may instead be noise above the prior.
    variances *= max(1, np.minimum(scores, 2 * alarm).sum() / max(len(scores), 1))
    # As in Student's t, an estimate from few junctions needs a wider margin.
    variances *= 1 + 8 / (len(telling) + PRIOR_JUNCTIONS)
    return Noise(np.where(depths > 0, variances, prior), broken, len(telling))


def _starting_amounts(squares: Array, unit_variances: Array, expected: Array) -> Array:
    """Give all parts an equal share of a total that outliers cannot move."""
    if not len(squares):
        return np.zeros(len(PARTS))
    ratios = np.append(squares / expected / MEDIAN_OF_CHI_SQUARED, np.ones(PRIOR_JUNCTIONS))
    scale = max(float(np.median(ratios)), 1e-6)
    return scale * np.median(expected / unit_variances, axis=1) / len(PARTS)


class _UnitVariances:
    """The variance that one unit of each part gives to the imbalance of an equation."""

    def __init__(self, balance: Balance, lengths: Array, levels: Array) -> None:
        order = stable_order(balance.matrix.rows)
        segments = balance.matrix.columns[order]
        offsets = offsets_of(np.bincount(balance.matrix.rows, minlength=balance.count))
        self._ends = offsets, lengths[segments], levels[segments], balance.matrix.values[order]

    def of(self, equations: Array) -> Array:
        """Return a row for each part."""
        return imbalances.unit_variances(frozen(equations, np.int64), *self._ends, _PARTS)

    def mixed(self, amounts: Array, equations: Array) -> Array:
        def mix(some: Array) -> Array:
            return np.einsum("p,pj->j", amounts, self.of(some))

        tasks = np.array_split(equations, len(equations) // JUNCTIONS_PER_TASK + 1)
        return np.concatenate(list(parallel_map(mix, tasks)))
