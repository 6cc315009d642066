"""How much a branch's reads look like an artefact: on one strand only, or of low base quality.

A true variant is read like the other bases at its site. So each sign compares the branch's reads
with those of its siblings, and reads without qualities simply show no sign of the second kind.
"""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.parameters import ERRORS
from assemble_post.evidence.sequencing_errors.branches import Branches


def strand_log_ratios(branches: Branches) -> Array:
    """Return the log-likelihood ratio of errors that occur on one strand, against a variant."""
    own, rivals = branches.bases.sum(2), branches.rival_bases.sum(2)
    like_rivals = _log_likelihoods(own, _shares(rivals, np.full(2, 0.5)), ERRORS.variant_steadiness)
    one_sided = np.array([ERRORS.one_strand_share, 1 - ERRORS.one_strand_share])
    either = [
        _log_likelihoods(own, shares, ERRORS.error_steadiness)
        for shares in (one_sided, one_sided[::-1])
    ]
    return np.logaddexp(*either) - np.log(2) - like_rivals


def quality_log_ratios(branches: Branches, of_errors: Array) -> Array:
    """Return the log-likelihood ratio of errors, whose classes of quality have the counts
    ``of_errors`` in this run, against a variant.
    """
    own, rivals = branches.bases.sum(1), branches.rival_bases.sum(1)
    overall = _shares(own.sum(0) + rivals.sum(0), np.full(4, 1e-9))
    like_errors = _log_likelihoods(own, _shares(of_errors, overall), ERRORS.error_steadiness)
    return like_errors - _log_likelihoods(own, _shares(rivals, overall), ERRORS.variant_steadiness)


def _shares(counts: Array, usual: Array) -> Array:
    """Turn counts into shares, which few counts leave near the ``usual`` ones."""
    padded = counts + ERRORS.pseudocount_reads * usual
    return padded / padded.sum(-1, keepdims=True)


def _log_likelihoods(counts: Array, shares: Array, steadiness: float) -> Array:
    """Dirichlet-multinomial, without the factor that depends on the counts alone."""
    prior = steadiness * shares
    by_class = log_gamma(counts + prior) - log_gamma(prior)
    return by_class.sum(-1) - log_gamma(counts.sum(-1) + steadiness) + log_gamma(steadiness)


def log_gamma(values: Array | float) -> Array:
    """Stirling's series, which is good to five decimals after a shift by 2. NumPy has no lgamma."""
    x = np.add(values, 2.0)
    series = (x - 0.5) * np.log(x) - x + 0.5 * np.log(2 * np.pi)
    series += 1 / (12 * x) - 1 / (360 * x**3) + 1 / (1260 * x**5)
    return series - np.log(values) - np.log(x - 1)
