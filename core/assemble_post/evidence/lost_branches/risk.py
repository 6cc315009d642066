"""Finds the joins that look forced only because the graph has lost a branch.

Where an arc has one successor, every genome in the arc seems to go on through all of it. But if a
branch off that successor was cleaned away, or never covered, some genome leaves it early. The shape
gives the odds of that, and the depths then raise or lower them. See docs/lost-branches.md.
"""

from enum import Enum
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.base.parallel import both
from assemble_post.depth.flow import junctions
from assemble_post.evidence.lost_branches.dead_ends import dead_end_rates, stump_depths
from assemble_post.evidence.lost_branches.junction_noise import JunctionNoise, likelihood
from assemble_post.model.graph import Graph
from assemble_post.model.strand_doubling import pair_keys

# A join is withheld if a genome in its source has more than this chance not to follow it.
MOST_RISK = 0.03

# The chance of a lost branch before depths are seen: with no sign of one, for each share of dead
# ends (about half of all ends lead into a repeat), and where a sign points at this very join.
BASE_CHANCE = 0.005
CHANCE_PER_DEAD_END = 2
CHANCE_AT_A_SIGN = 0.3
MOST_CHANCE = 0.5

# The share of lost branches that leave no stump in a graph that was not cleaned. It rises
# with the share of dead ends, as gaps in coverage get longer, up to all at this one.
LEAST_WITHOUT_STUMP, ALL_WITHOUT_STUMP = 0.1, 0.15

# A successor of this length has half the room of a long one for a branch to be lost in.
HALF_ROOM = 200

# (share of the source's depth that goes missing, weight). It is less than all if the source has
# several copies, or if the branch left late in the successor.
LOSSES = (1, 1 / 2), (0.75, 1 / 6), (0.5, 1 / 6), (0.25, 1 / 6)

# In a longer successor, a deficit of this share and so many standard deviations is enough.
PLAIN_DEFICIT, PLAIN_DEVIATIONS = 0.25, 2

# A link is in the graph because reads cross it, so most are in some genome.
USED_LINKS = 0.8

# A stump that is so many times thinner than a join's source is a sequencing error.
STUMP_THINNESS = 4

# A bridge is so many times shorter, and thinner, than both its neighbours.
BRIDGE_SHORTNESS, BRIDGE_THINNESS = 10, 2


class Cause(Enum):
    """Why a join is withheld. The values complete "12 ..."."""

    STATED = "where the assembler's files show a doubtful link"
    BRIDGE = "through a short, thin segment between two long ones"
    DEPTH = "with too little depth ahead"
    STUMP = "into a segment that a dead end was cut from"
    DEAD_ENDS = "that depths cannot vouch for among so many dead ends"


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
        """Give each join the sum over those that share its target."""
        return np.bincount(self.targets, per_join)[self.targets]


class ReadSigns(NamedTuple):
    """What short reads have shown. Arrays have one entry per arc."""

    is_followed: Array
    """Its reads go on through all of its only successor."""
    is_before_stump: Array
    """A thin genome may have left that successor by a branch that was dropped as an error."""
    is_faint: Array
    """It is thinner than any genome."""
    is_uncleaned: bool
    """The graph still had its errors, so nearly every lost branch left a stump."""


def lost_branches(graph: Graph, signs: ReadSigns | None = None) -> dict[Cause, Array]:
    """Return the arcs whose forced join is withheld, each under its main cause."""
    assert graph.depth is not None
    depth, joins = np.nan_to_num(graph.depth), ForcedJoins.of(graph)
    sources, targets = joins
    if not len(sources) or not depth.any():
        return {}
    noise, by_shape = both(
        lambda: JunctionNoise(graph, depth),
        lambda: (thin_bridges(graph, depth)[sources], dead_end_rates(graph, depth)[sources]),
    )
    is_bridge, rates = by_shape
    is_uncleaned = bool(signs and signs.is_uncleaned)
    if signs:
        is_bridge &= signs.is_faint[sources]
    has_stump = STUMP_THINNESS * stump_depths(graph, depth)[targets] > depth[sources]
    is_merge = graph.in_degree[graph.tail[targets]] > 1

    # In a small graph, dead ends are as likely to be the ends of molecules.
    rates *= noise.confidence * is_merge
    lengths = graph.net_length[targets]
    chance = (BASE_CHANCE + CHANCE_PER_DEAD_END * rates) * lengths / (lengths + HALF_ROOM)
    if is_uncleaned:
        chance *= (rates / ALL_WITHOUT_STUMP).clip(LEAST_WITHOUT_STUMP, 1)
    chance = chance.clip(CHANCE_AT_A_SIGN * (is_bridge | (has_stump & is_merge)), MOST_CHANCE)

    deficits = joins.totals(depth[sources]) - depth[targets]
    variances = joins.totals(noise.variances[sources]) + noise.variances[targets]
    variances[depth[targets] == 0] = np.inf
    risk = risks(
        joins, chance, depth[sources], with_other_links(graph, joins, depth, deficits), variances
    )

    unexplained = deficits - joins.totals(depth[sources] * is_bridge)
    is_plain = unexplained > PLAIN_DEFICIT * joins.totals(depth[sources])
    is_plain &= (unexplained > PLAIN_DEVIATIONS * np.sqrt(variances)) & (lengths >= HALF_ROOM)
    is_plain &= not is_uncleaned

    causes, left = {}, is_plain | (risk > MOST_RISK)
    if signs:
        has_stump |= signs.is_before_stump[sources]
        left = (left | signs.is_before_stump[sources]) & ~signs.is_followed[sources]
    for cause, applies in (
        (Cause.BRIDGE, is_bridge),
        (Cause.DEPTH, is_plain | (risk > 2 * chance)),
        (Cause.STUMP, has_stump),
        (Cause.DEAD_ENDS, left),
    ):
        causes[cause], left = sources[left & applies], left & ~applies
    return causes


def with_other_links(graph: Graph, joins: ForcedJoins, depth: Array, deficits: Array) -> Array:
    """Return two rows of deficits: if a target's other links are unused, and if they are used.

    Such a link comes from an arc with several successors. If used, it brings one more genome, or
    as many as explain a surplus. A graph without such links gets one row.
    """
    sources, targets = joins
    optional = np.flatnonzero(graph.is_link & (graph.out_degree[graph.tail] > 1))
    if not len(optional):
        return deficits[None]
    entering = np.zeros(graph.node_count)
    entering[graph.head[~graph.is_link]] = depth[~graph.is_link]
    one_genome = np.full(graph.node_count, np.inf)
    np.minimum.at(one_genome, graph.tail[targets], depth[sources])
    carried = np.minimum(entering[graph.tail[optional]], one_genome[graph.head[optional]])
    node = graph.tail[targets]
    extra = np.bincount(graph.head[optional], carried, graph.node_count)[node]
    if_used = np.where(np.isin(node, graph.head[optional]), (deficits + extra).clip(0), deficits)
    return np.stack((deficits, if_used))


def risks(
    joins: ForcedJoins, chance: Array, depths: Array, deficits: Array, variances: Array
) -> Array:
    """Return the chance that a genome in each join's source leaves it, given the deficit there.

    The alternatives are that nothing is lost, or that another source of the same target lost it.
    ``deficits`` has the rows of ``with_other_links``.
    """

    def fit(missing: Array | float) -> Array:
        rows = likelihood(deficits - missing, variances)
        return (1 - USED_LINKS) * rows[0] + USED_LINKS * rows[-1]

    odds = chance / (1 - chance)
    lost, leaves = np.zeros((2, len(odds)))
    for share, weight in LOSSES:
        support = odds * weight * fit(share * depths)
        lost += support
        leaves += share * support
    elsewhere = fit(0) + (joins.totals(lost) - lost).clip(0)
    return leaves / (lost + elsewhere / (1 + joins.totals(odds) - odds))


def thin_bridges(graph: Graph, depth: Array) -> Array:
    """Mark the short, thin arcs that lead from one long arc to another, and are in no bubble.

    Chimeric reads make them, and so do errors that turn one haplotype into the other.
    """
    before, after = graph.sole_predecessors(), graph.sole_successors()
    arcs = np.flatnonzero((before >= 0) & (after >= 0))
    for neighbour in before, after:
        arcs = arcs[BRIDGE_SHORTNESS * graph.length[arcs] < graph.length[neighbour[arcs]]]
        arcs = arcs[BRIDGE_THINNESS * depth[arcs] < depth[neighbour[arcs]]]
    arcs = arcs[graph.out_degree[graph.head[before[arcs]]] > 1]
    is_bridge = np.zeros(graph.arc_count, np.bool_)
    is_bridge[arcs[graph.in_degree[graph.tail[after[arcs]]] > 1]] = True
    return is_bridge & ~in_bubble(graph, is_bridge)


def in_bubble(graph: Graph, arcs: Array) -> Array:
    """Mark those of the marked ``arcs`` that share both their junctions with another segment."""
    junction = junctions(graph)
    tails, heads = junction[graph.tail], junction[graph.head]
    beside = np.flatnonzero(np.isin(tails, tails[arcs]) & ~graph.is_link)
    keys = pair_keys(tails[beside], heads[beside])
    _, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
    marks = np.zeros(graph.arc_count, np.bool_)
    marks[beside] = counts[group] > 1
    return marks & arcs
