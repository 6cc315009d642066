"""What short reads say about the joins that the resolved graph's shape forces."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.abundance import has_room_for_two
from assemble_post.evidence.chains import ChainGraph, per_arc
from assemble_post.evidence.lost_branches.risk import ReadSigns
from assemble_post.evidence.parameters import (
    DOMINANT,
    LOST_BRANCHES,
    RARE_STRAINS,
    SHORT_READ_JOINS,
)
from assemble_post.evidence.short_reads.rare_strains import missed_variants
from assemble_post.evidence.short_reads.resolution import ShortReadResolution


def read_signs(short: ShortReadResolution) -> ReadSigns:
    rules, graph, arc_count = SHORT_READ_JOINS, short.chained, short.graph.arc_count
    chains, (sources, targets, *_) = graph.chains, graph.links
    may_be_error = _may_be_errors(short)[sources >> 1]
    may_leave = _rare_genome_may_leave(short) | may_be_error
    in_target, beyond = missed_variants(graph, short.cleaned)
    may_leave |= in_target + beyond > LOST_BRANCHES.max_risk
    may_leave &= graph.fan[targets ^ 1] > 1
    # A pair reads no base between its mates, nor beyond the target, so it can pass a lost variant.
    unread = beyond + in_target * (chains.size[targets >> 1] > rules.read_through_bases)
    vouching = short.reads_through_targets * ((unread <= LOST_BRANCHES.max_risk) & ~may_be_error)
    following = np.bincount(sources, vouching, arc_count)
    is_beside_cut = (np.arange(len(graph)) >= len(short.layers[0])) & (chains.lost_depth > 0)
    errors_per_megabase = 1e6 * short.cleaned.is_error.sum() / short.layers[0].chains.size.sum()

    def on_arcs(marks: Array) -> Array:
        return per_arc(short.graph, np.repeat(marks, 2))

    return ReadSigns(
        is_followed=following >= rules.following_reads,
        may_leave=np.bincount(sources, may_leave, arc_count) > 0,
        is_beside_cut=on_arcs(is_beside_cut),
        is_faint=on_arcs(2 * chains.depth < short.rarest),
        is_major=on_arcs(_are_major(short, is_beside_cut)),
        is_uncleaned=bool(errors_per_megabase >= rules.uncleaned_errors_per_megabase),
    )


def _rare_genome_may_leave(short: ShortReadResolution) -> Array:
    """Mark the links from the rarest genome into a chain where its own branch seems to be lost."""
    rules, graph, through = SHORT_READ_JOINS, short.chained, short.reads_through_targets
    chains, (sources, targets, *_) = graph.chains, graph.links
    is_rare = ~has_room_for_two(chains.depth, short.rarest)[sources >> 1]
    lost_a_variant = (chains.lost_depth > 0) & (chains.size < rules.near_variant_bases)
    return is_rare & (
        lost_a_variant[targets >> 1]
        | (np.bincount(targets, through)[targets] >= rules.spanning_reads)
        | _is_before_rare_tip(graph, is_rare)[targets]
    )


def _may_be_errors(short: ShortReadResolution) -> Array:
    """Mark the chains that were kept, but are no sure variant. They get no copy of their flanks."""
    chains = short.chained.chains
    chances = short.cleaned.variant_chances[chains.members >> 1]
    return np.logical_and.reduceat(chances < RARE_STRAINS.sure_variant_chance, chains.offsets[:-1])


def _are_major(short: ShortReadResolution, is_beside_cut: Array) -> Array:
    """Mark the chains whose withheld joins would show that the user's graph is too broken.

    Minor branches do not, nor do joins that are in doubt because such a branch was cut. A
    population gets a warning of its own.
    """
    graph, (sources, targets, *_) = short.chained, short.chained.links
    typical = graph.per_chain(short.cleaned.typical)
    is_minor = DOMINANT.min_depth_ratio * graph.chains.depth < typical
    is_before_cut = np.bincount(sources >> 1, is_beside_cut[targets >> 1], len(graph)) > 0
    return ~(is_minor | is_before_cut | short.is_replaced | short.is_population)


def _is_before_rare_tip(graph: ChainGraph, is_rare: Array) -> Array:
    """Mark the chains whose successor is also entered by a tip of low depth.

    A rare genome comes back by that tip, so it probably branched off earlier, in the marked chain.
    ``is_rare`` has an entry for each link.
    """
    sources, targets, *_ = graph.links
    from_tip = is_rare & (graph.fan[sources ^ 1] == 0)
    is_beside_tip = np.bincount(targets, from_tip)[targets] > from_tip
    return np.bincount(sources, is_beside_tip, 2 * len(graph)) > 0
