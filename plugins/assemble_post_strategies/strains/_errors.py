"""How common sequencing errors are among a part's short segments, and how deep they get.

A graph straight from the assembler has many, and one that reads have cleaned has almost none. So a
shallow branch is an error in the first, and in the second a variant of the rarest genome.
"""

from typing import NamedTuple

import numpy as np

from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._network import Network
from assemble_post_strategies.strains._noise import Noise
from assemble_post_strategies.strains._parameters import ERRORS


class Errors(NamedTuple):
    heights: Array
    """How many deviations each segment is above the cut-off, or infinity if it is no error."""
    is_tip: Array
    mean_height: float
    """The heights of errors fall off exponentially, with this mean."""
    odds: float
    """The errors in bubbles, over the variants of the rarest genome."""

    @classmethod
    def of(cls, network: Network, noise: Noise, sampling: Array) -> "Errors":
        above = 2 * (np.sqrt(network.totals) - np.sqrt(noise.cut_off)).clip(0) / np.sqrt(sampling)
        heights = np.where(noise.may_be_errors(network) & ~network.is_blind, above, np.inf)
        return cls(heights, network.are_tips(), ERRORS.mean_height, 1)

    def fits(self) -> Array:
        """Return each segment's likelihood as an error, where a genome's perfect fit has 1."""
        density = np.exp(-self.heights / self.mean_height) / self.mean_height
        return np.where(self.is_tip, max(self.odds, 1), self.odds) * np.sqrt(2 * np.pi) * density

    def refitted(self, chances: Array) -> "Errors":
        """``chances`` are those of each segment's copy numbers in each genome, the rarest last."""
        rows = np.flatnonzero((self.heights < ERRORS.max_height) & ~self.is_tip)
        absent = chances[rows, :, 0]
        errors, prior = absent.prod(1), ERRORS.prior_segments
        is_variant = np.isfinite(self.heights) & ~self.is_tip
        variants = chances[is_variant, :-1, 0].prod(1) @ chances[is_variant, -1, 1]
        mean = (errors @ self.heights[rows] + prior * ERRORS.mean_height) / (errors.sum() + prior)
        odds = (errors.sum() + prior) / (variants + prior)
        return self._replace(mean_height=max(mean, ERRORS.min_mean_height), odds=odds)
