"""Weighs the risk that a join looks forced only because the graph has lost a branch.

Where an arc has one successor, every genome in the arc seems to go on through all of that
successor. But if a branch off the successor was cleaned away, or never covered, some genome leaves
it early. The graph's shape gives a prior chance of that, and the depths then raise or lower it.
See docs/lost-branches.md.
"""

from enum import Enum
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.base.parallel import both
from assemble_post.evidence.abundance import may_be_error
from assemble_post.evidence.lost_branches.bridges import chimeric_bridges
from assemble_post.evidence.lost_branches.dead_ends import cut_tip_depths, dead_end_rates
from assemble_post.evidence.lost_branches.junction_noise import JunctionNoise, likelihood
from assemble_post.evidence.parameters import LOST_BRANCHES
from assemble_post.model.graph import Graph


class Cause(Enum):
    """Why a join is withheld. In the summary, each value follows a count."""

    STATED = "where the assembler's files show a doubtful link"
    BRIDGE = "through a short segment of low coverage between two long ones"
    FOLD = "that would fold a segment back on itself"
    DEPTH = "where the next segment has too little coverage"
    CUT_TIP = "where a nearby dead end suggests a missing link"
    DEAD_ENDS = "where the graph has many dead ends, and coverage cannot exclude a missing branch"


class ForcedJoins(NamedTuple):
    """The arcs that have one successor, and that successor."""

    sources: Array
    targets: Array

    @classmethod
    def of(cls, graph: Graph) -> "ForcedJoins":
        successor = graph.sole_successors()
        sources = np.flatnonzero(successor >= 0)
        return cls(sources, successor[sources])

    def totals(self, per_join: Array) -> Array:
        """Give each join the sum over all joins into its target."""
        return np.bincount(self.targets, per_join)[self.targets]


class ReadSigns(NamedTuple):
    """What short reads have shown. Arrays have one entry per arc."""

    is_followed: Array
    """The arc's reads go on through all of its only successor."""
    may_leave: Array
    """A rare genome may leave that successor by a branch that is missing or was dropped."""
    is_beside_cut: Array
    """A branch that may be in a genome was dropped beside the arc."""
    is_faint: Array
    """The arc is shallower than any genome."""
    is_major: Array
    """The arc is where a genome of typical depth gets its contigs from."""
    is_uncleaned: bool
    """The graph still had its errors, so nearly every lost branch left a tip."""


class _Shape(NamedTuple):
    """What the graph's shape says. Arrays have one entry per forced join."""

    is_bridge: Array
    has_cut_tip: Array
    dead_end_rates: Array


class _Deficits(NamedTuple):
    """For each forced join, the depth that enters its target less the target's own."""

    depths: Array
    variances: Array


def doubtful_joins(graph: Graph, signs: ReadSigns | None = None) -> dict[Cause, Array]:
    """Return the arcs whose forced join is withheld, each under its main cause."""
    assert graph.depth is not None
    depth, joins = np.nan_to_num(graph.depth), ForcedJoins.of(graph)
    sources = joins.sources
    if not len(sources) or not depth.any():
        return {}
    noise, shape = both(
        lambda: JunctionNoise(graph, depth), lambda: _shape(graph, joins, depth, signs)
    )
    is_uncleaned = bool(signs and signs.is_uncleaned)
    prior = _priors(graph, joins, shape, noise.confidence, is_uncleaned)
    deficits = _deficits(joins, depth, noise)
    risk = _posteriors(graph, joins, depth, prior, deficits)
    is_plain = _has_plain_deficit(graph, joins, depth, shape, deficits) & (not is_uncleaned)

    is_doubtful, has_cut_tip = is_plain | (risk > LOST_BRANCHES.max_risk), shape.has_cut_tip
    if signs:
        has_cut_tip = has_cut_tip | signs.may_leave[sources]
        is_doubtful = (is_doubtful | signs.may_leave[sources]) & ~signs.is_followed[sources]
    causes = {
        Cause.BRIDGE: shape.is_bridge,
        Cause.DEPTH: is_plain | (risk > 2 * prior),
        Cause.CUT_TIP: has_cut_tip,
        Cause.DEAD_ENDS: is_doubtful,
    }
    first = np.argmax(list(causes.values()), axis=0)
    return {cause: sources[is_doubtful & (first == n)] for n, cause in enumerate(causes)}


def _shape(graph: Graph, joins: ForcedJoins, depth: Array, signs: ReadSigns | None) -> _Shape:
    sources, targets = joins
    is_bridge = chimeric_bridges(graph, depth) & (signs.is_faint if signs else True)
    tips = cut_tip_depths(graph, depth)[targets]
    has_cut_tip = (tips > 0) & ~may_be_error(tips, depth[sources])
    if signs:
        has_cut_tip |= signs.is_beside_cut[targets]
    return _Shape(is_bridge[sources], has_cut_tip, dead_end_rates(graph, depth)[sources])


def _priors(
    graph: Graph, joins: ForcedJoins, shape: _Shape, confidence: float, is_uncleaned: bool
) -> Array:
    """Return the chance of a lost branch at each join, before its depths are seen."""
    rules, lengths = LOST_BRANCHES, graph.net_length[joins.targets]
    is_merge = graph.in_degree[graph.tail[joins.targets]] > 1
    # In a small graph, dead ends are as likely to be the ends of molecules.
    rates = shape.dead_end_rates * (confidence * is_merge)
    chance = rules.base_chance + rules.chance_per_dead_end_share * rates
    chance = chance * lengths / (lengths + rules.half_room_bases)
    if is_uncleaned:
        chance *= (rates / rules.dead_end_share_without_tips).clip(rules.min_share_without_tip, 1)
    has_sign = shape.is_bridge | (shape.has_cut_tip & is_merge)
    return chance.clip(rules.chance_at_a_sign * has_sign, rules.max_chance)


def _deficits(joins: ForcedJoins, depth: Array, noise: JunctionNoise) -> _Deficits:
    sources, targets = joins
    variances = joins.totals(noise.variances[sources]) + noise.variances[targets]
    variances[depth[targets] == 0] = np.inf
    return _Deficits(joins.totals(depth[sources]) - depth[targets], variances)


def _posteriors(
    graph: Graph, joins: ForcedJoins, depth: Array, prior: Array, deficits: _Deficits
) -> Array:
    """Return the chance that a genome in each join's source leaves it, given the deficit there.

    The alternatives are that nothing is lost, or that another source of the same target lost it.
    """
    cases, used = _with_other_links(graph, joins, depth, deficits), LOST_BRANCHES.used_link_share

    def fit(missing: Array | float) -> Array:
        rows = likelihood(cases - missing, deficits.variances)
        return (1 - used) * rows[0] + used * rows[-1]

    odds, depths = prior / (1 - prior), depth[joins.sources]
    lost, leaves = np.zeros((2, len(odds)))
    for share, weight in LOST_BRANCHES.losses:
        support = odds * weight * fit(share * depths)
        lost += support
        leaves += share * support
    elsewhere = fit(0) + (joins.totals(lost) - lost).clip(0)
    return leaves / (lost + elsewhere / (1 + joins.totals(odds) - odds))


def _with_other_links(graph: Graph, joins: ForcedJoins, depth: Array, deficits: _Deficits) -> Array:
    """Return two rows of deficits: if a target's other links are unused, and if they are used.

    Such a link comes from an arc with several successors. If used, it brings one more genome, or
    as many as explain a surplus. A graph without such links gets one row.
    """
    (sources, targets), if_unused = joins, deficits.depths
    optional = np.flatnonzero(graph.is_link & (graph.out_degree[graph.tail] > 1))
    if not len(optional):
        return if_unused[None]
    entering = np.zeros(graph.node_count)
    entering[graph.head[~graph.is_link]] = depth[~graph.is_link]
    one_genome = np.full(graph.node_count, np.inf)
    np.minimum.at(one_genome, graph.tail[targets], depth[sources])
    carried = np.minimum(entering[graph.tail[optional]], one_genome[graph.head[optional]])
    node = graph.tail[targets]
    extra = np.bincount(graph.head[optional], carried, graph.node_count)[node]
    if_used = np.where(np.isin(node, graph.head[optional]), (if_unused + extra).clip(0), if_unused)
    return np.stack((if_unused, if_used))


def _has_plain_deficit(
    graph: Graph, joins: ForcedJoins, depth: Array, shape: _Shape, deficits: _Deficits
) -> Array:
    """Mark the joins into a long target that lacks so much depth that any source may have left."""
    rules, entering = LOST_BRANCHES, depth[joins.sources]
    unexplained = deficits.depths - joins.totals(entering * shape.is_bridge)
    return (
        (unexplained > rules.plain_deficit_share * joins.totals(entering))
        & (unexplained > rules.plain_deficit_deviations * np.sqrt(deficits.variances))
        & (graph.net_length[joins.targets] >= rules.half_room_bases)
    )
