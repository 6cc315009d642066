"""What a graph's depths say about their own noise, before any genome is known."""

from typing import NamedTuple

import numpy as np

from assemble_post import Graph
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._network import Network
from assemble_post_strategies.strains._parameters import NOISE


class Noise(NamedTuple):
    depth_per_read: float
    """It is 1 if depths count reads, as most do. Some assemblers scale them to about 1 instead."""
    cut_off: float
    """The least depth that the assembler kept. Most sequencing errors are just above it."""
    error_kmers: int
    """The longest segment that sequencing errors make."""

    @classmethod
    def of(cls, graph: Graph, network: Network) -> "Noise":
        totals = network.totals[~network.is_blind]
        typical = float(typical_depths(network).sum())
        depth_per_read = 1 if typical >= NOISE.min_counted_depth else typical / NOISE.assumed_reads
        cut_off = min(totals.min(initial=typical), NOISE.max_cut_off_share * typical)
        k = (graph.overlap or NOISE.default_overlap_bases) + 1
        return cls(depth_per_read, float(cut_off), NOISE.errors_in_a_row * k)

    def may_be_errors(self, network: Network) -> Array:
        return network.sizes <= self.error_kmers

    def are_surely_errors(self, network: Network) -> Array:
        is_faint = network.totals < self.cut_off + self.depth_per_read
        return self.may_be_errors(network) & (is_faint | network.are_tips())


def typical_depths(network: Network) -> Array:
    """Return the depths, by sample, of the segment at the median depth of the bases."""
    pooled = network.pooled()
    order = np.argsort(pooled.totals, kind="stable")
    bases = np.cumsum((network.sizes * ~pooled.is_blind)[order])
    return pooled.depths[order[np.searchsorted(bases, bases[-1] / 2)]]
