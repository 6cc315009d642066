"""What short reads say about the joins that the resolved graph's shape forces."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.abundance import has_room_for_two
from assemble_post.evidence.chains import ChainGraph, per_arc
from assemble_post.evidence.lost_branches.risk import ReadSigns
from assemble_post.evidence.parameters import DOMINANT, LOST_BRANCHES, SHORT_READ_JOINS
from assemble_post.evidence.short_reads.rare_strains import missed_variants
from assemble_post.evidence.short_reads.resolution import ShortReadResolution


def read_signs(short: ShortReadResolution) -> ReadSigns:
    rules, graph, arc_count = SHORT_READ_JOINS, short.chained, short.graph.arc_count
    chains, (sources, targets, *_) = graph.chains, graph.links
    through = short.reads_through_targets
    is_rare = ~has_room_for_two(chains.depth, short.rarest)[sources >> 1]
    may_leave = ((chains.lost_depth > 0) & (chains.size < rules.near_variant_bases))[targets >> 1]
    may_leave |= np.bincount(targets, through)[targets] >= rules.spanning_reads
    may_leave |= _is_before_rare_tip(graph, is_rare)[targets]
    may_leave |= missed_variants(graph, short.cleaned) > LOST_BRANCHES.max_risk
    may_leave &= is_rare & (graph.fan[targets ^ 1] > 1)
    is_dominant = np.arange(len(graph)) >= len(short.layers[0])
    is_minor = DOMINANT.min_depth_ratio * chains.depth < graph.per_chain(short.cleaned.typical)
    is_replaced = ~is_dominant & graph.per_chain(graph.per_segment(is_dominant))
    errors_per_megabase = 1e6 * short.cleaned.is_error.sum() / short.layers[0].chains.size.sum()

    def on_arcs(marks: Array) -> Array:
        return per_arc(short.graph, np.repeat(marks, 2))

    return ReadSigns(
        is_followed=np.bincount(sources, through, arc_count) >= rules.following_reads,
        may_leave=np.bincount(sources, may_leave, arc_count) > 0,
        is_beside_cut=on_arcs(is_dominant & (chains.lost_depth > 0)),
        is_faint=on_arcs(2 * chains.depth < short.rarest),
        is_major=on_arcs(~is_minor & ~is_replaced & (not short.is_population)),
        is_uncleaned=bool(errors_per_megabase >= rules.uncleaned_errors_per_megabase),
    )


def _is_before_rare_tip(graph: ChainGraph, is_rare: Array) -> Array:
    """Mark the chains whose successor is also entered by a tip of low depth.

    A rare genome comes back by that tip, so it probably branched off earlier, in the marked chain.
    ``is_rare`` has an entry for each link.
    """
    sources, targets, *_ = graph.links
    from_tip = is_rare & (graph.fan[sources ^ 1] == 0)
    is_beside_tip = np.bincount(targets, from_tip)[targets] > from_tip
    return np.bincount(sources, is_beside_tip, 2 * len(graph)) > 0
