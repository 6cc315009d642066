"""How deep one copy of each genome is at each segment.

Coverage falls from the origin of replication to the terminus, more steeply in a strain that grows
faster, and it depends on GC content. Both show in the segments whose copy numbers are known.
"""

from typing import NamedTuple

import numpy as np

from assemble_post_strategies._kernels.neighbourhoods import nearby_sums
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._network import Network
from assemble_post_strategies.strains._parameters import LEVELS


class Levels(NamedTuple):
    depths: Array
    """Each genome's mean depth in each sample."""
    local: Array
    """The same at each segment. Its shape is (segments, genomes, samples)."""
    noise: Array
    """For each segment, the share by which its depth may stray from what ``local`` predicts."""

    @classmethod
    def even(cls, network: Network, depths: Array) -> "Levels":
        count = len(network.sizes)
        noise = np.full(count, np.hypot(LEVELS.segment_noise, LEVELS.regional_noise))
        return cls(depths, np.broadcast_to(depths, (count, *depths.shape)), noise)

    def refitted(self, network: Network, sampling: Array, gc: Array, chances: Array) -> "Levels":
        """``chances`` are those of each segment's copy numbers in each genome."""
        copies = chances.argmax(2)
        is_known = (chances.max(2).min(1) > LEVELS.min_chance) & (copies.max(1) == 1)
        expected = copies @ self.depths.sum(1) + 1e-30
        is_known &= np.abs(np.log(network.totals / expected + 1e-30)) < np.log(LEVELS.max_ratio)
        is_known &= ~network.is_blind
        if not is_known.any():
            return self
        variances = sampling / expected
        averaged = LEVELS.independent_bases / (network.sizes + LEVELS.independent_bases)
        weights = is_known / (variances + averaged * LEVELS.segment_noise**2 + LEVELS.min_noise**2)
        copies *= is_known[:, None]
        depths = self._mean_depths(network, copies, weights / expected**2)

        shares = copies[..., None] * depths
        means = shares.sum(1) + 1e-30
        shares /= means[:, None]
        # A sample in which a segment is shallow says little about that sample's level there.
        weights = weights[:, None] * np.minimum(1, len(means.T) * means / means.sum(1)[:, None])
        ratios = np.where(is_known[:, None], network.depths / means, 1).clip(0, LEVELS.max_ratio)
        by_gc = _gc_curve(gc, ratios, weights)
        ratios /= by_gc

        def spread(predicted: Array | float, least: float) -> float:
            """Return the noise, beyond that of sampling, of the known segments' total depths."""
            totals = (means * by_gc * predicted).sum(1)[is_known]
            squares = np.log(network.totals[is_known] / totals) ** 2
            return _excess_noise(squares, variances[is_known], least)

        present, smoother = 1 - chances[..., 0], _Smoother(network, chances[..., 2:].sum(2).max(1))
        gates, regional = present @ depths.sum(1) / depths.sum(), spread(1, LEVELS.regional_noise)
        # Coverage changes slowly along a chromosome, and within a kilobase along a virus.
        fields = [smoother.means(ratios, weights, gates, regional, *r) for r in LEVELS.reaches]
        common, doubt = min(fields, key=lambda field: spread(field[0], 0))
        local, ratios = depths * (by_gc * common)[:, None], ratios / common
        for genome in range(len(depths) if len(depths) > 1 else 0):
            share = shares[:, genome].clip(1e-9)
            own = 1 + (ratios - 1) / share, weights * share**2, present[:, genome]
            local[:, genome] *= smoother.means(*own, LEVELS.gradient_noise, *LEVELS.reaches[0])[0]
        variance = spread(common, LEVELS.segment_noise) ** 2 + regional**2 * doubt.mean(1)
        return Levels(depths, local, np.sqrt(variance))

    def _mean_depths(self, network: Network, copies: Array, weights: Array) -> Array:
        """Fit the genomes' depths by least squares. The earlier ones count as a few segments."""
        anchor = (LEVELS.anchor_noise * self.depths.sum(1)) ** -2.0
        weighted = copies * weights[:, None]
        normal = weighted.T @ copies + np.diag(anchor)
        right = weighted.T @ network.depths + anchor[:, None] * self.depths
        return np.linalg.solve(normal, right).clip(1e-3 * self.depths.sum(1, keepdims=True))


class _Smoother(NamedTuple):
    network: Network
    in_repeat: Array
    """The chance that each segment is a repeat, whose two sides may be far apart in a genome."""

    def means(
        self, ratios: Array, weights: Array, gates: Array, spread: float, bases: int, steps: int
    ) -> tuple[Array, Array]:
        """Return the mean of the ratios near each segment, and the share of ``spread`` squared that
        is left as its variance. Without neighbours it is 1. ``gates`` weigh the branches at forks.
        """
        network, passing = self.network, 1 - self.in_repeat
        sums = nearby_sums(
            network.sides.ravel(),
            network.side_count,
            np.hstack((weights * (ratios - 1), weights)),
            gates * passing,
            np.exp(-network.sizes / bases) * passing,
            steps,
        )
        totals, weights = np.hsplit(sums, 2)
        means = 1 + totals / (weights + spread**-2)
        return means.clip(1 / LEVELS.max_ratio, LEVELS.max_ratio), 1 / (1 + weights * spread**2)


def _excess_noise(squares: Array, variances: Array, least: float) -> float:
    """Return the deviation that squared errors have beyond their variances, by a robust mean."""
    rows = np.flatnonzero(variances <= np.median(variances))
    squares = np.minimum(squares[rows], np.quantile(squares[rows], LEVELS.kept_quantile))
    return float(np.sqrt(max((squares - variances[rows]).mean(), least**2)))


def _gc_curve(gc: Array, ratios: Array, weights: Array) -> Array:
    """Fit each sample's ratios as a parabola in GC content, and return it for each segment."""
    centred = gc - np.average(gc, weights=weights.sum(1) + 1e-30)
    centred = centred.clip(-LEVELS.max_gc_offset, LEVELS.max_gc_offset) / LEVELS.max_gc_offset
    powers = centred[:, None] ** np.arange(3)
    normal = np.einsum("vs,vi,vj->sij", weights, powers, powers) + np.eye(3) / LEVELS.gc_noise**2
    right = np.einsum("vs,vi->si", weights * (ratios - 1), powers)
    curve = 1 + powers @ np.linalg.solve(normal, right[..., None])[..., 0].T
    return curve.clip(1 / LEVELS.max_ratio, LEVELS.max_ratio)
