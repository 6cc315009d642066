"""Estimates how noisy depths are from how badly they balance. docs/methods.md has the model.

Noise is a sum of variance components, called *parts*. A part's variance grows with depth (sampling)
or its square (bias). Its correlation falls linearly to 0 over a distance, its *reach*, as that of
overlapping reads does. Neighbouring segments share most of their noise, so a model without
correlation would understate the noise several times over.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, frozen, offsets_of, stable_order
from assemble_post.base.parallel import parallel_map
from assemble_post.depth._kernels import imbalances
from assemble_post.depth.balance_equations import Balance

# (power of the depth, reach in bases). Noise of reach 0 is independent between segments.
PARTS = (
    *((1, reach) for reach in (0, 32, 64, 128, 256, 1024, 4096)),
    *((2, reach) for reach in (0, 256, 1024, 4096)),
)
_PARTS = np.array(PARTS, np.float64)

# The prior, for graphs with few junctions: sampling noise as if the typical depth were this many
# reads, its reach, and bias as a share of the depth. The prior's weight is a pseudocount.
PRIOR_READS = 30
PRIOR_REACH_BASES = 256
PRIOR_BIAS_SHARE = 0.1
PRIOR_JUNCTIONS = 20

# Bias that changes too slowly to show at a junction, as a share of the depth.
UNSEEN_BIAS_SHARE = 0.03

# Depths are compared over at least this many bases, however short the segments are.
MIN_SPAN_BASES = 256

# The chance that noise alone makes any junction of a fit look broken.
FALSE_ALARM_RATE = 0.05

# The likelihood is maximised on a sample of at most this many junctions, in this many rounds.
MOST_JUNCTIONS = 30_000
LIKELIHOOD_ROUNDS = 300

JUNCTIONS_PER_TASK = 1 << 14
MEDIAN_OF_CHI_SQUARED = 0.455


@dataclass(frozen=True)
class Measurements:
    """One entry per segment."""

    depths: Array
    lengths: Array
    spans: Array
    """The segment's length plus that of its longest neighbour."""
    sibling_depths: Array
    """The greatest depth among the segments that enter or leave a junction with this one."""
    known_variances: Array
    is_telling: Array
    """Whether the segment's depth was measured, so that an imbalance beside it shows the noise."""
    typical_depth: float

    def raised_towards_siblings(self, levels: Array) -> Array:
        """Raise each estimated depth towards its deepest sibling's, by at most a factor of 2.

        Noise grows with depth, so it is understated on a branch whose depth is low by chance.
        That is just the case in which the sibling gets a false excess.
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
    """Return the median depth, weighted by length, leaving out depths of 0."""
    order = np.argsort(depths)
    bases = np.cumsum((lengths * (depths > 0)).take(order))
    return float(depths[order[np.searchsorted(bases, bases[-1] / 2)]]) or 1.0


def prior_variances(measured: Measurements, levels: Array) -> Array:
    typical = measured.typical_depth
    sampling = (
        typical / PRIOR_READS * levels * imbalances.averaged(measured.lengths, PRIOR_REACH_BASES)
    )
    bias = (PRIOR_BIAS_SHARE * measured.raised_towards_siblings(levels)) ** 2
    # A depth of 0 may stand for "unknown", so it gets a very large variance.
    return np.where(measured.depths > 0, sampling + bias, typical**2 / 4)


def estimate_noise(balance: Balance, measured: Measurements, levels: Array) -> Noise:
    """Fit the parts to the imbalances by maximum likelihood. ``levels`` estimate true depths."""
    depths, segments = measured.depths, balance.matrix.columns
    informative = np.flatnonzero(balance.total(~measured.is_telling[segments]) == 0)
    data_weight = len(informative) / (len(informative) + PRIOR_JUNCTIONS)
    prior = prior_variances(measured, levels)
    rounding = 1 / 12 if (depths == np.rint(depths)).all() else 0
    fixed = np.maximum((1 - data_weight) * prior + rounding, measured.known_variances)

    squares = balance.imbalance(depths)[informative] ** 2
    units = _UnitVariances(balance, measured.lengths, levels)
    floors = balance.total(fixed[segments])[informative]
    broken_threshold = (
        NormalDist().inv_cdf(1 - FALSE_ALARM_RATE / 2 / max(len(informative), 1)) ** 2
    )
    sample = slice(None, None, len(informative) // MOST_JUNCTIONS + 1)
    expected = balance.total(prior[segments])[informative]
    sampled = units.of(informative[sample])
    amounts = _starting_amounts(squares[sample], sampled, expected[sample])
    seen, floor = squares[sample].copy(), floors[sample].copy()
    amounts = imbalances.most_likely(
        amounts, seen, sampled, floor, broken_threshold, LIKELIHOOD_ROUNDS
    )
    amounts *= data_weight

    broken = np.zeros(balance.count, np.bool_)
    scores = squares / (floors + units.mixed(amounts, informative))
    broken[informative] = scores > broken_threshold
    variances = fixed + (UNSEEN_BIAS_SHARE * levels) ** 2
    spans, bias_sizes = (
        MIN_SPAN_BASES + measured.spans,
        measured.raised_towards_siblings(levels) ** 2,
    )
    imbalances.add_parts(variances, amounts, _PARTS, measured.lengths, spans, levels, bias_sizes)
    # In a small graph, what looks broken may instead be noise above the prior.
    variances *= max(1, np.minimum(scores, 2 * broken_threshold).sum() / max(len(scores), 1))
    # As in Student's t, an estimate from few junctions needs a wider margin.
    variances *= 1 + 8 / (len(informative) + PRIOR_JUNCTIONS)
    return Noise(np.where(depths > 0, variances, prior), broken, len(informative))


def _starting_amounts(squares: Array, unit_variances: Array, expected: Array) -> Array:
    """Give all parts an equal share of the variance, estimated by a median to resist outliers."""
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
