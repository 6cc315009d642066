"""The chance of each copy number of each segment in each genome, given the genomes' depths."""

from typing import NamedTuple

import numpy as np

from assemble_post_strategies._kernels.copy_beliefs import Beliefs, likelihoods
from assemble_post_strategies._kernels.rival_cycles import RivalCycles
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._errors import Errors
from assemble_post_strategies.strains._levels import Levels
from assemble_post_strategies.strains._network import Network
from assemble_post_strategies.strains._noise import Noise
from assemble_post_strategies.strains._parameters import COPIES

# Exact depths balance to within this share, as in the core's exact flow.
ROUNDING = 1e-6

Columns = tuple[Array, Array, Array, Array]
"""The first arguments of both kernels."""


class CopyNumbers(NamedTuple):
    depths: Array
    """Each genome's mean depth in each sample."""
    chances: Array
    """For each segment and genome, the chances of 0, 1, 2 and more copies."""
    present: Array
    """For each segment and genome, the chance of at least one copy."""
    leaves: Array
    """For each segment, end and genome, the chance that a copy leaves the graph at that end."""
    strangers: Array
    """For each segment, the chance that some of its depth is of none of these genomes."""
    is_proved: bool
    """Whether only chances of 0 and 1 mean anything, as on exact depths."""

    @property
    def repeated(self) -> Array:
        """For each segment and genome, the chance of several copies."""
        return self.chances[..., 2:].sum(2)


def measured_copies(network: Network, depths: Array, noise: Noise, gc: Array) -> CopyNumbers:
    """Estimate copy numbers, local levels of coverage and the rate of errors, in turn."""
    genomes, columns = len(depths), _kernel_columns(network)
    beliefs, sampling = Beliefs(*columns, genomes, False), network.sampling(noise.depth_per_read)
    levels, errors = Levels.even(network, depths), Errors.of(network, noise, sampling)
    # The more reads a genome has, the less likely it is that it, and not another, lost a branch.
    rarity = (COPIES.rare_reads * noise.depth_per_read / depths.sum(1)).clip(max=1) ** 2
    if_open = COPIES.leak_odds + COPIES.open_end_odds * rarity
    leaks = _leaks(
        network, COPIES.leak_odds, if_open, COPIES.leak_odds + COPIES.dead_end_odds * rarity
    )
    for passes_left in reversed(range(COPIES.passes)):
        table, of_genomes = _likelihoods(network, levels, errors, sampling)
        power = COPIES.early_power if passes_left else COPIES.final_power
        rounds = COPIES.early_rounds if passes_left else COPIES.final_rounds
        beliefs.settle(table, leaks, rounds, power)
        chances, totals = beliefs.copy_chances(table)
        if passes_left:
            levels = levels.refitted(network, sampling, gc, chances)
            errors = errors.refitted(chances)
    return CopyNumbers(
        depths=levels.depths,
        chances=chances,
        present=_presence(network, columns, table, chances),
        leaves=np.vstack((beliefs.leak_chances(leaks), np.zeros(genomes)))[network.sides],
        strangers=(1 - beliefs.copy_chances(of_genomes)[1] / totals).clip(0),
        is_proved=False,
    )


def _likelihoods(
    network: Network, levels: Levels, errors: Errors, sampling: Array
) -> tuple[Array, Array]:
    # A run of very short segments has the same reads all along, so each counts for less.
    weights = ((network.sizes + COPIES.least_kmers) / COPIES.full_weight_kmers).clip(max=1)
    tables = likelihoods(
        network.depths,
        np.ascontiguousarray(levels.local).reshape(len(weights), -1),
        sampling / weights,
        levels.noise / np.sqrt(weights),
        COPIES.extra_copy_odds / (1 + network.sizes / COPIES.repeat_bases),
        COPIES.dip_fit / (1 + network.sizes / COPIES.dip_kmers),
        np.where(errors.is_tip, COPIES.tip_stranger_fit, COPIES.stranger_fit),
        COPIES.many_fit,
        COPIES.tail,
    )
    for table in tables:
        table[:, 0] += errors.fits()
    return tables


def lone_copies(network: Network, depths: Array) -> CopyNumbers:
    """Tell a lone genome's segments and repeats from the rest, by their depths alone.

    Its contigs are flowtigs, so nothing finer is needed. A shallow segment with a deeper sibling is
    an error or a stranger's. Without one, it may as well be a dip in the genome's coverage.
    """
    totals, sides = network.totals, network.sides
    deepest = np.zeros(network.side_count + 1)
    np.maximum.at(deepest, sides, np.where(sides < 0, 0, totals[:, None]))
    copies = totals / depths.sum()
    is_shallow = (copies < COPIES.min_lone_share) & ~network.is_blind
    is_absent = is_shallow & (totals < COPIES.min_lone_share * deepest[sides].max(1))
    present = np.where(is_absent, 0, np.where(is_shallow, 0.5, 1))[:, None]
    chances = np.eye(4)[np.rint(copies).clip(1, 3).astype(np.int64) * ~is_absent][:, None]
    leaves, strangers = np.zeros((len(totals), 2, 1)), np.zeros(len(totals))
    return CopyNumbers(depths, chances, present, leaves, strangers, is_proved=False)


def exact_copies(network: Network, depths: Array) -> CopyNumbers | None:
    """Find the copy numbers that exact depths allow. None if these genomes cannot give them.

    A chance of 0 is then a proof, and any other chance only says that the number was not excluded.
    """
    genomes = len(depths)
    copies = np.arange(4**genomes)[:, None] >> 2 * np.arange(genomes) & 3
    is_many, table = copies == 3, np.ones((len(network.sizes), len(copies)), np.float32)
    for seen, own in zip(network.depths.T, depths.T, strict=True):
        # What is left over must be whole copies of a genome with many. Two such can make up any.
        left, slack = seen[:, None] - copies @ own, ROUNDING * seen[:, None]
        unit = np.where(is_many.sum(1) == 1, is_many @ own, np.inf)
        is_whole = np.abs(left - np.rint(left / unit) * (is_many @ own)) <= slack
        table *= (left >= -slack) & (is_whole | (is_many.sum(1) > 1))
    table[network.is_blind] = 1
    beliefs = Beliefs(*_kernel_columns(network), genomes, True)
    beliefs.settle(table, _leaks(network, 0, np.ones(genomes), 1), COPIES.max_exact_rounds, 1)
    chances, totals = beliefs.copy_chances(table)
    if not totals.all():
        return None
    is_possible = chances > 0
    chances = is_possible / is_possible.sum(2, keepdims=True)
    return CopyNumbers(
        depths=depths,
        chances=chances,
        present=1 - chances[..., 0],
        leaves=np.repeat(network.is_open[..., None], genomes, 2).astype(np.float64),
        strangers=np.zeros(len(totals)),
        is_proved=True,
    )


def _presence(network: Network, columns: Columns, table: Array, chances: Array) -> Array:
    """Take the greatest of the doubts of the beliefs, of short cycles, and of a segment's depth."""
    genomes, copies = chances.shape[1], chances.argmax(2)
    states = (copies << 2 * np.arange(genomes)).sum(1).astype(np.int32)
    odds = RivalCycles(*columns, table, states, genomes).best_odds(
        COPIES.least_rival_odds, COPIES.max_cycle_segments, COPIES.max_cycle_steps
    )
    # The beliefs in a tangle of repeats can be sure and wrong. So they may overrule the depth of a
    # long segment only so far.
    rows = np.flatnonzero((network.sizes >= COPIES.telling_kmers) & ~network.is_blind)
    has = np.arange(table.shape[1])[:, None] >> 2 * np.arange(genomes) & 3 > 0
    for genome in range(genomes):
        is_rival = has[:, genome] != has[states[rows], genome, None]
        own_odds = (table[rows] * is_rival).max(1) / (table[rows, states[rows]] + 1e-30)
        odds[rows, genome] = np.maximum(odds[rows, genome], own_odds / COPIES.max_overruled_odds)
    doubts, present = np.minimum(odds / (1 + odds), 0.5), chances[..., 1:].sum(2)
    return np.where(copies > 0, np.minimum(present, 1 - doubts), np.maximum(present, doubts))


def _kernel_columns(network: Network) -> Columns:
    sides = network.sides.ravel()
    ends = np.argsort(sides, kind="stable")[np.count_nonzero(sides < 0) :].astype(np.int32)
    offsets = np.append(0, np.cumsum(network.degrees()))
    return sides, ends, offsets, network.is_blind.view(np.uint8)


def _leaks(network: Network, plain: float, if_open: Array, if_dead: Array | float) -> Array:
    """Return, for each side and genome, the odds that a copy ends there and does not go on."""
    odds = np.full((network.side_count, len(if_open)), plain, np.float64)
    odds[network.sides[network.is_open & (network.sides >= 0)]] = if_open
    odds[network.degrees().reshape(-1, 2)[:, ::-1].ravel() == 0] = if_dead
    return odds
