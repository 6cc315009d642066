"""Tells sequencing errors from the variants of rare strains, by a mixture fitted to the run.

A branch comes from one of many *sources*, and each source makes some number of branches per base.

    errors      The rate differs from site to site, so low counts are always the commonest. An error
                may also keep to one strand, or have low qualities. It seldom shares reads with
                another error.
    strains     A strain has about the same depth, or the same share of the depth, at all its
                variants, so their counts form a peak. Near variants share reads.

The fit finds how many branches each source makes. So errors in 6 % of the reads are taken for
errors where lower rates are commoner still, and for a strain where dozens of clean branches agree.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import ERRORS
from assemble_post.evidence.sequencing_errors.artefact_signs import (
    log_gamma,
    quality_log_ratios,
    strand_log_ratios,
)
from assemble_post.evidence.sequencing_errors.branches import Branches

FITTING_ROUNDS = 100
MOST_FITTED = 20_000
BRANCHES_PER_BLOCK = 1 << 13

# A source of errors has a mean rate. It may keep to one strand, may have low qualities, and may act
# only at homopolymers.
_RATES, _ONE_STRAND, _LOW_QUALITY, _SLIPS = np.array(
    [
        (rate, *signs, slips)
        for slips, rates in enumerate((ERRORS.mean_rates, ERRORS.slippage_rates))
        for rate, *signs in product(rates, (False, True), (False, True))
        if slips or any(signs) or rate <= ERRORS.max_clean_rate
    ]
).T
_NEEDS_SIGN = (_SLIPS == 0) & (ERRORS.max_clean_rate < _RATES)

# A strain has a depth in reads, or a share of the depth. Both go in steps of the square root of 2.
_DEPTHS = ERRORS.min_strain_reads * np.sqrt(2) ** np.arange(16)
_SHARES = ERRORS.min_strain_share * np.sqrt(2) ** np.arange(11)


@dataclass(frozen=True, kw_only=True)
class ErrorModel:
    reads_per_depth: float
    least_reads: int
    """The assembler's abundance cut-off. The graph has no branch with fewer reads."""
    error_qualities: Array
    """How often each class of quality occurs in this run's errors."""
    densities: Array
    """The branches per base that each source makes, those below the cut-off included."""

    @classmethod
    def fit(
        cls,
        graph: ChainGraph,
        branches: Branches,
        is_linked: Array,
        reads_per_depth: float,
        least_reads: int,
    ) -> "ErrorModel":
        is_lowest = np.rint(reads_per_depth * branches.depth) <= least_reads + 1
        sources = len(_RATES) + len(_DEPTHS) + len(_SHARES)
        model = cls(
            reads_per_depth=reads_per_depth,
            least_reads=least_reads,
            error_qualities=branches.bases[is_lowest].sum((0, 1)),
            densities=np.ones(sources),
        )
        # Without siblings, the depth at a branch's site is a guess, which must not shape the fit.
        arms = np.flatnonzero(branches.has_siblings)
        step = len(arms) // MOST_FITTED + 1
        likelihoods = model._likelihoods(branches, is_linked, arms[::step])
        is_usual = np.pad(ERRORS.max_usual_rate >= _RATES, (0, sources - len(_RATES)))
        exposures, densities = model._exposures(graph) / step, model.densities
        for _ in range(FITTING_ROUNDS):
            totals = np.einsum("bs,s->b", likelihoods, densities)
            made = densities * np.einsum("bs,b->s", likelihoods, 1 / totals)
            # One branch is taken off, so that none is the only evidence for its own source. Every
            # run has errors at low rates, so those sources need no such evidence.
            densities = (np.maximum(made - ~is_usual, 0) + ERRORS.pseudocount_branches) / exposures
        return replace(model, densities=densities)

    def variant_chances(self, branches: Branches, is_linked: Array) -> Array:
        """Return the chance that each branch is in a genome."""
        chances = np.zeros(len(branches.chains))
        for start in range(0, len(chances), BRANCHES_PER_BLOCK):
            rows = slice(start, start + BRANCHES_PER_BLOCK)
            weights = self._likelihoods(branches, is_linked, rows) * self.densities
            chances[rows] = weights[:, len(_RATES) :].sum(1) / weights.sum(1)
        return chances

    def _likelihoods(self, branches: Branches, is_linked: Array, rows: Array | slice) -> Array:
        """Return a row for each branch and a column for each source, up to a factor in each row."""
        some = Branches(*(column[rows] for column in branches))
        reads = np.rint(self.reads_per_depth * some.depth).clip(self.least_reads)[:, None]
        site = reads + self.reads_per_depth * some.rival_depth[:, None]
        errors = _log_geometric(reads, _RATES * site)
        signs = _ONE_STRAND * strand_log_ratios(some)[:, None]
        signs += _LOW_QUALITY * quality_log_ratios(some, self.error_qualities)[:, None]
        # Reads without qualities fit a source of poor bases too, which must not excuse a high rate.
        errors += np.where(_NEEDS_SIGN & (signs < ERRORS.min_sign_log_ratio), -np.inf, signs)
        slipping = np.where(some.at_homopolymer, -np.log(ERRORS.variants_at_homopolymers), -np.inf)
        errors += np.where(_SLIPS, slipping[:, None], 0)
        means = _strain_means(site)
        strains = np.where(
            _is_minor(means, site),
            _log_negative_binomial(reads, means, ERRORS.strain_depth_noise),
            -np.inf,
        )
        for logs, chance in (errors, ERRORS.linked_errors), (strains, ERRORS.linked_variants):
            logs += np.log(np.where(is_linked[rows], chance, 1 - chance))[:, None]
        logs = np.hstack((errors, strains))
        return np.exp(logs - logs.max(1, keepdims=True))

    def _exposures(self, graph: ChainGraph) -> Array:
        """Count, for each source, the bases at which its branches would pass the cut-off."""
        levels = np.rint(4 * np.log2((self.reads_per_depth * graph.chains.depth).clip(1)))
        bases = np.bincount(levels.astype(np.int64), graph.chains.size)[:, None]
        site = 2 ** (np.arange(len(bases))[:, None] / 4)
        means = _strain_means(site)
        errors = (_RATES * site / (1 + _RATES * site)) ** self.least_reads
        strains = 1 - chance_below(self.least_reads, means, ERRORS.strain_depth_noise)
        seen = np.hstack((errors, strains.clip(0) * _is_minor(means, site)))
        return (bases * seen).sum(0) + ERRORS.pseudocount_bases


def chance_below(reads: int, means: Array, noise: float) -> Array:
    """Return the chance that a variant of a strain with each mean has fewer than ``reads``."""
    chances, means = np.zeros(means.shape), means.clip(1e-9)
    for count in range(reads):
        chances += np.exp(_log_negative_binomial(np.array(count), means, noise))
    return chances


def cut_off(reads: Array) -> int:
    """Return the count at which segments pile up, as errors do at the assembler's cut-off. Else 1.

    Where counts come from placing the reads, some fall below the cut-off, so take the commonest.
    """
    lowest = reads.min(where=reads > 0, initial=np.inf)
    low = reads[(reads > 0) & (reads <= max(lowest, ERRORS.min_strain_reads - 1))]
    counts = np.bincount(
        np.rint(low[low <= ERRORS.max_cut_off_reads]).astype(np.int64), minlength=1
    )
    return max(int(counts.argmax()), 1) if counts.max() >= ERRORS.min_segments_at_cut_off else 1


def _strain_means(site: Array) -> Array:
    return np.hstack((np.broadcast_to(_DEPTHS, (len(site), len(_DEPTHS))), _SHARES * site))


def _is_minor(means: Array, site: Array) -> Array:
    """Mark the strains that can be seen as the shallower branch at a site."""
    return (means >= ERRORS.min_strain_reads) & (means <= np.maximum(site / 2, _DEPTHS[0]))


def _log_geometric(reads: Array, means: Array) -> Array:
    """Counts are geometric if they are Poisson with a mean that is exponential across sites."""
    return reads * np.log(means) - (reads + 1) * np.log1p(means)


def _log_negative_binomial(reads: Array, means: Array, noise: float) -> Array:
    """Counts are negative binomial if they are Poisson with a mean that varies by ``noise``."""
    shape = 1 / noise**2
    ways = log_gamma(reads + shape) - log_gamma(reads + 1) - log_gamma(shape)
    return ways + reads * np.log(means / (means + shape)) + shape * np.log(shape / (means + shape))
