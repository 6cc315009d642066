"""Finds how many genomes a part of the graph has, and how deep each is, from its forks.

                 ---- 40x ----
    ---- 55x ---<
                 ---- 15x ----

Coverage rises and falls along a genome, but both branches of a fork rise and fall together, so
their ratio stays. A fork is of one of these kinds: two sets of genomes part, the copies of a repeat
part, or one branch is a sequencing error.
"""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from assemble_post_strategies._kernels.fork_mixture import explain
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._network import Network
from assemble_post_strategies.strains._noise import Noise
from assemble_post_strategies.strains._parameters import FORKS


class Fit(NamedTuple):
    depths: Array
    """A row for each genome, and a column for each sample."""
    shares: Array
    """The share of the forks that is of each kind."""
    log_likelihood: float = 0
    certainty: float = 0
    """The mean chance that a fork is of its likeliest kind."""


class _Kinds(NamedTuple):
    copies: Array
    """Each row gives the copies of a branch in each genome."""
    branches: Array
    """Two rows of ``copies`` for each kind. The row after its last stands for an error."""
    families: Array
    """The kinds of one family are equally common."""


def fork_branches(network: Network, noise: Noise) -> Array:
    """Return a row with the two branches of each fork. A bubble counts once."""
    keys = np.sort(forks_of(network, noise)[1] @ [1 << 32, 1])
    return np.stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], 1 << 32), 1)


def forks_of(network: Network, noise: Noise) -> tuple[Array, Array]:
    """Return the stem and the two branches of each fork that is no plain sequencing error."""
    sides, degrees = network.sides.ravel(), np.append(network.degrees(), [0, 0])
    ends = np.flatnonzero((degrees[sides] == 2) & (degrees[sides ^ 1] == 1))
    pairs = ends[np.argsort(sides[ends], kind="stable")].reshape(-1, 2)
    segment_on = np.empty(len(degrees), np.int64)
    segment_on[sides] = np.arange(len(sides)) >> 1
    stems, branches = segment_on[sides[pairs[:, 0]] ^ 1], pairs >> 1
    is_useless = network.is_blind | noise.are_surely_errors(network)
    is_fork = ~is_useless[branches].any(1) & (branches[:, 0] != branches[:, 1])
    return stems[is_fork], branches[is_fork]


class Forks:
    """A sample of a part's forks, chosen by depth so that the file's order does not count."""

    def __init__(self, network: Network, branches: Array, noise: Noise) -> None:
        totals = network.totals
        branches = np.take_along_axis(branches, np.argsort(totals[branches], 1), 1)
        branches = branches[np.lexsort(totals[branches].T)]
        rows = branches[:: len(branches) // FORKS.max_count + 1].ravel()
        self._depths = network.depths[rows]
        self._roots = np.sqrt(self._depths)
        sampling = network.sampling(noise.depth_per_read)[rows, None]
        self._precisions = 2 / np.sqrt(sampling + FORKS.branch_noise**2 * self._depths)
        self._may_be_error = noise.may_be_errors(network)[rows].view(np.uint8)
        self._error_depth = noise.cut_off

    def __len__(self) -> int:
        return len(self._depths) // 2

    def fit(self, typical: Array) -> Fit:
        """Add genomes while each explains the forks much better. The deepest comes first."""
        best = self._best([typical[None], *self._examples()[:, 0, None]])
        least_gain = FORKS.min_gain + FORKS.min_gain_per_fork * len(self)
        while len(best.depths) < FORKS.max_genomes:
            fit = self._best(self._starts(best.depths))
            if fit.log_likelihood - best.log_likelihood < least_gain:
                break
            best = fit
        return best._replace(depths=best.depths[np.argsort(-best.depths.sum(1), kind="stable")])

    def _examples(self) -> Array:
        """Return the depths of a few forks, spread over all, with the shallower branch first."""
        pairs = self._depths.reshape(len(self), 2, -1)
        pairs = pairs[np.argsort(pairs[:, 0].sum(1), kind="stable")]
        return pairs[((np.arange(FORKS.examples) + 0.5) * len(pairs) / FORKS.examples).astype(int)]

    def _starts(self, known: Array) -> list[Array]:
        """Add a fork's shallower branch as a genome: a new one, or one split off a known one."""
        starts = []
        for pair in self._examples():
            starts.append(pair if len(known) == 1 else np.vstack((known, pair[0])))
            for row in np.flatnonzero(known.sum(1) > pair[0].sum()):
                starts.append(np.vstack((known, pair[0])))
                starts[-1][row] = np.maximum(known[row] - pair[0], known[row] / 10)
        return starts

    def _best(self, starts: list[Array]) -> Fit:
        """Improve all starts a little on few forks, and the best of them on all."""
        kinds = len(_kinds(len(starts[0])).branches)
        fits = [Fit(depths, np.full(kinds, 1 / kinds)) for depths in starts]
        for kept, forks, rounds in FORKS.search:
            rows = np.arange(2 * len(self)).reshape(-1, 2)[:: len(self) // forks + 1].ravel()
            fits = [self._improved(fit, rows, rounds) for fit in fits]
            fits = sorted(fits, key=lambda fit: -fit.log_likelihood)[:kept]
        return fits[0]

    def _improved(self, fit: Fit, rows: Array, rounds: int) -> Fit:
        depths, shares, log_likelihood, certainty = fit
        copies, branches, families = _kinds(len(depths))
        forks = self._roots[rows], self._precisions[rows], self._may_be_error[rows]
        background = FORKS.background * FORKS.background_per_sample ** (depths.shape[1] - 1)
        for _ in range(rounds):
            whole = depths.sum(0)
            error = whole * (self._error_depth / whole.sum() + FORKS.error_share)
            means = np.vstack((copies @ depths, error))
            log_likelihood, certainty, counts, weights, sums = explain(
                *forks, means, branches.ravel(), shares, FORKS.level_noise, background
            )
            counts = (np.bincount(families, counts + 0.1) / np.bincount(families))[families]
            shares = counts / counts.sum()
            # Least squares for each sample, in which the variance of a depth grows with its mean.
            scaled = copies[None] / (means[:-1].T[..., None] + self._error_depth)
            anchor = np.eye(len(depths)) * 1e-3 / whole.sum()
            normal = np.einsum("srg,rs,rh->sgh", scaled, weights[:-1], copies) + anchor
            right = np.einsum("srg,rs->sg", scaled, sums[:-1]) + depths.T @ anchor
            depths = np.linalg.solve(normal, right[..., None])[..., 0].T.clip(1e-3 * whole.sum())
        return Fit(depths, shares, log_likelihood, 2 * certainty / len(rows))


@cache
def _kinds(genomes: int) -> _Kinds:
    sets = np.arange(1, 1 << genomes)
    copies = np.vstack((sets[:, None] >> np.arange(genomes) & 1, np.full(genomes, 2)))
    everyone, twice, error = len(sets) - 1, len(sets), len(sets) + 1
    parting = [(a - 1, b - 1) for a, b in combinations(sets.tolist(), 2) if not a & b]
    repeats = {(row, row) for row in range(len(sets))} | {(everyone, twice)}
    repeats |= {((1 << genome) - 1, everyone) for genome in range(genomes)}
    errors = [(row, error) for row in range(len(sets))]
    families = [*range(2, 2 + len(parting)), *[0] * len(repeats), *[1] * len(errors)]
    branches = np.array([*parting, *sorted(repeats), *errors], np.int32)
    return _Kinds(copies.astype(np.float64), branches, np.array(families))
