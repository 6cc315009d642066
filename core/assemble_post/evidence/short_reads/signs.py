"""What short reads say about the joins that the resolved graph's shape forces."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.abundance import has_room_for_two
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.lost_branches.risk import ReadSigns
from assemble_post.evidence.parameters import SHORT_READ_JOINS
from assemble_post.evidence.short_reads.resolution import ShortReadResolution


def read_signs(short: ShortReadResolution) -> ReadSigns:
    rules, graph, arc_count = SHORT_READ_JOINS, short.chained, short.graph.arc_count
    chains, (sources, targets, *_) = graph.chains, graph.links
    through = short.reads_through_targets
    is_rare = ~has_room_for_two(chains.depth, short.rarest)[sources >> 1]
    may_leave = (chains.lost_variant & (chains.size < rules.near_variant_bases))[targets >> 1]
    may_leave |= np.bincount(targets, through)[targets] >= rules.spanning_reads
    may_leave |= _is_before_rare_tip(graph, is_rare)[targets]
    may_leave &= is_rare & (graph.fan[targets ^ 1] > 1)
    is_faint = np.repeat(2 * chains.depth < short.rarest, 2)
    megabases = chains.size.sum() / 1e6
    return ReadSigns(
        is_followed=np.bincount(sources, through, arc_count) >= rules.following_reads,
        may_leave=np.bincount(sources, may_leave, arc_count) > 0,
        is_faint=np.pad(is_faint, (0, arc_count - len(is_faint))),
        is_uncleaned=bool(short.error_segments >= rules.uncleaned_errors_per_megabase * megabases),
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
