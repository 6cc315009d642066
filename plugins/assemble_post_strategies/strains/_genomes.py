"""Settles which genomes each part of the graph holds, or why that cannot be told."""

from enum import Enum
from itertools import combinations
from typing import NamedTuple

import numpy as np

from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._copy_numbers import (
    CopyNumbers,
    exact_copies,
    lone_copies,
    measured_copies,
)
from assemble_post_strategies.strains._forks import Forks, fork_branches, forks_of
from assemble_post_strategies.strains._network import Network
from assemble_post_strategies.strains._noise import Noise, typical_depths
from assemble_post_strategies.strains._parameters import FORKS, GENOMES


class Obstacle(Enum):
    """Why the genomes of a part cannot be told apart."""

    TOO_CLOSE = "their depths are too close"
    TOO_LOW = "their depths are too low"
    TOO_MANY = "no few genomes explain the depths, so the strains may be too many"


class Part(NamedTuple):
    network: Network
    noise: Noise
    gc: Array
    is_exact: bool

    def with_genomes(self, depths: Array) -> CopyNumbers | Obstacle:
        """Find the copy numbers in genomes whose depths are known."""
        if self.is_exact:
            return exact_copies(self.network, depths) or Obstacle.TOO_MANY
        if len(depths) == 1:
            return lone_copies(self.network, depths)
        return measured_copies(self.network, depths, self.noise, self.gc)

    def find_genomes(self) -> CopyNumbers | Obstacle:
        """Take the fewest genomes that explain the forks, less those that are no whole genome."""
        network, pooled = self.network, self.network.pooled()
        branches, depths = fork_branches(pooled, self.noise), typical_depths(network)[None]
        least, is_crowded = GENOMES.min_reads * self.noise.depth_per_read, False
        if len(branches) >= FORKS.min_count:
            fit = Forks(pooled, branches, self.noise).fit(depths[0])
            fitted = _without_twins(fit.depths, least)
            is_clear = fit.certainty >= FORKS.min_certainty
            is_crowded = len(fitted) > 2 and not is_clear
            # The forks of one genome are those of its repeats, which say little of its depth.
            depths = fitted if len(fitted) > 1 and is_clear else depths
        if network.sizes.sum() > len(depths) * GENOMES.max_bases:
            return Obstacle.TOO_MANY
        while len(depths) > 1:
            found = measured_copies(network, depths, self.noise, self.gc)
            if len(depths := _without_twins(found.depths, least)) < len(found.depths):
                continue
            sizes, is_false, is_faint = self._judged(found)
            if not (is_false | is_faint).any():
                return self._obstacle(found) or self._sharpened(found)
            if len(depths) == 2 and not is_false.any():
                return Obstacle.TOO_LOW
            depths = np.delete(depths, np.where(is_false | is_faint, sizes, np.inf).argmin(), 0)
        found = lone_copies(network, depths)
        if obstacle := self._hidden_strains(pooled) or self._obstacle(found):
            return Obstacle.TOO_MANY if is_crowded else obstacle
        return found

    def are_strains(self, found: CopyNumbers) -> Array:
        """Mark the genomes that share much sequence with others, up to forks at which they part.

        Depth alone does not show that: the origin of a genome can be as deep as two termini.
        """
        if found.is_proved or len(found.depths) == 1:
            return np.full(len(found.depths), found.is_proved)
        pooled, has = self.network.pooled(), found.present > 0.5
        stems = np.unique(forks_of(pooled, self.noise)[0])
        shared = (pooled.sizes * (has.sum(1) > 1))[stems] @ (found.chances[stems, :, 1] > 0.5)
        return shared >= GENOMES.min_shared_share * (self.network.sizes @ has)

    def _judged(self, found: CopyNumbers) -> tuple[Array, Array, Array]:
        """Return each genome's bases, whether it is false, and whether it is too faint to trace."""
        bases, has, totals = self.network.sizes, found.present > 0.5, found.depths.sum(1)
        sizes, is_alone = bases @ has, has.sum(1) == 1
        is_strain = self.are_strains(found)
        # A plasmid or a family of repeats is small beside a chromosome.
        is_false = sizes < min(GENOMES.min_size_share * sizes.max(), GENOMES.min_chromosome_bases)
        # The origin and the terminus of one chromosome differ in depth, but share no sequence.
        is_near = np.abs(np.log(totals[:, None] / totals)) < np.log(GENOMES.max_gradient_ratio)
        is_false |= (is_near.sum(1) > 1) & ~is_strain

        doubtful = bases @ (np.abs(found.present - 0.5) < 0.5 - GENOMES.doubtful_chance)
        is_faint = totals < GENOMES.min_reads * self.noise.depth_per_read
        is_faint |= doubtful > GENOMES.max_doubtful_share * sizes

        # Recurring errors and stray foreign reads have no long segments of their own.
        stems, branches = forks_of(self.network, self.noise)
        has_own_branch = (has[branches] & is_alone[branches, None]).any(1)
        forks = (has_own_branch & has[stems] & ~is_alone[stems, None]).sum(0)
        is_suspect = is_strain & (forks <= GENOMES.min_forks_per_leak * found.leaves.sum((0, 1)))
        is_suspect |= is_faint | (totals < GENOMES.max_error_share * totals.sum())
        own = (bases * (is_alone & (bases >= GENOMES.own_segment_bases))) @ has
        return sizes, is_false | (is_suspect & (own < GENOMES.min_own_bases)), is_faint

    def _obstacle(self, found: CopyNumbers) -> Obstacle | None:
        # What is far shallower than any genome disturbs none of them.
        sizes = self.network.sizes * (2 * self.network.totals > found.depths.sum(1).min())
        if sizes @ found.strangers > GENOMES.max_unexplained_share * sizes.sum():
            return Obstacle.TOO_MANY
        if (self.network.sizes @ found.present).max() > GENOMES.max_bases:
            return Obstacle.TOO_MANY
        # Two strains of one depth look like one genome with most of its bases in repeats.
        is_double = sizes @ found.repeated > GENOMES.max_repeated_share * (sizes @ found.present)
        return Obstacle.TOO_CLOSE if is_double.any() else None

    def _hidden_strains(self, pooled: Network) -> Obstacle | None:
        """Tell whether variants lie all along a part in which only one genome was found."""
        (stems, branches), totals = forks_of(pooled, self.noise), pooled.totals
        shares = totals[branches] / totals[stems, None].clip(1e-30)
        is_variant = shares.min(1) > FORKS.min_variant_share
        is_variant &= np.abs(shares.sum(1) - 1) < 2 * FORKS.level_noise
        sizes = self.network.sizes
        share = sizes[np.unique(stems[is_variant])].sum() / sizes.sum()
        if is_variant.sum() < GENOMES.min_variant_forks or share < GENOMES.min_stem_share:
            return None
        rare, common = np.median(np.sort(totals[branches[is_variant]]), 0)
        if rare < GENOMES.min_reads * self.noise.depth_per_read:
            return Obstacle.TOO_LOW
        return Obstacle.TOO_CLOSE if common < 2 * rare else Obstacle.TOO_MANY

    def _sharpened(self, found: CopyNumbers) -> CopyNumbers | Obstacle:
        """With exact depths, take each genome's from its own segments, and prove the copies."""
        if not self.is_exact:
            return found
        copies, depths = found.chances.argmax(2), found.depths.copy()
        is_single = (copies.sum(1) == 1) & ~self.network.is_blind
        for genome in range(len(depths)):
            if len(own := self.network.depths[is_single & (copies[:, genome] == 1)]):
                depths[genome] = np.quantile(own, 0.5, axis=0, method="lower")
        if (proved := exact_copies(self.network, depths)) is None:
            return Obstacle.TOO_MANY
        # Little is proved if one depth is a multiple of another, as two equal strains' sum is.
        sizes = self.network.sizes
        is_weak = 2 * sizes @ (proved.present == 1) < sizes @ found.present
        return Obstacle.TOO_CLOSE if is_weak.any() else proved


def _without_twins(depths: Array, least_depth: float) -> Array:
    """Merge genomes whose depths no sample tells apart. They may be one, at two places."""
    for one, other in combinations(range(len(depths)), 2):
        low, high = np.sort(depths[[one, other]], 0)
        is_telling = high >= min(least_depth, high.max())
        if (high < GENOMES.min_depth_ratio * low)[is_telling].all():
            merged = np.delete(depths, other, 0)
            merged[one] = (low + high) / 2
            return _without_twins(merged, least_depth)
    return depths
