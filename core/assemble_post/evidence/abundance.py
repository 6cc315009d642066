"""What depths say about genomes: how deep the rarest one is, and what is too shallow to be one."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.parameters import ABUNDANCE


def rarest_depths(component: Array, depth: Array, bases: Array, are_exact: bool = False) -> Array:
    """Give each row the depth of the rarest genome in its component, or 0 if that is unknown.

    Rows count by their ``bases``, so 0 leaves a row out.
    """
    percentile = 0 if are_exact else ABUNDANCE.rarest_percentile
    return depth_percentiles(component, depth, bases, percentile)


def depth_percentiles(component: Array, depth: Array, bases: Array, percentile: float) -> Array:
    """Give each row this percentile of depth in its component, weighted by ``bases``."""
    rows = np.flatnonzero(bases)
    rows = rows[np.lexsort((depth[rows], component[rows]))]
    totals = np.bincount(component, bases)
    wanted = np.cumsum(totals) - (1 - percentile / 100) * totals
    place = np.searchsorted(np.cumsum(bases[rows]), wanted, "right")
    return np.where(totals > 0, np.append(depth[rows], 0)[place], 0)[component]


def has_room_for_two(depth: Array, rarest: Array) -> Array:
    """Mark the depths that may be those of two genomes."""
    return depth >= ABUNDANCE.two_genomes_ratio * rarest


def may_be_error(depth: Array, sibling_depth: Array) -> Array:
    """Mark the branches that are shallow enough, beside a sibling, to be sequencing errors."""
    return ABUNDANCE.error_sibling_ratio * depth < sibling_depth
