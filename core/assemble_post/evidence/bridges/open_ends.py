"""What long reads say about the ends that were not joined."""

from collections.abc import Container, Mapping, Sequence

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.bridges.choice import Neighbour, Neighbours
from assemble_post.evidence.bridges.resolved import Divided
from assemble_post.evidence.bridges.visits import Exit
from assemble_post.evidence.chains import arcs_of
from assemble_post.evidence.long_reads.votes import overrules
from assemble_post.evidence.parameters import CROSSINGS, GAPS
from assemble_post.model.provenance import Candidate, ReadsAtEnd, ReadsAtEnds


def reads_at_ends(
    divided: Divided,
    backbones: Backbones,
    neighbours: Neighbours,
    joined: Container[int],
    closable: Sequence[Neighbour],
) -> ReadsAtEnds:
    walks, parts, resolved = backbones.walks, divided.segments, divided.resolved
    firsts, lasts = parts.whole_arcs(walks.first_arcs).tolist(), parts.whole_arcs(walks.last_arcs)
    partners = {one.end: one.target for one in closable}
    partners |= {one.target ^ 1: one.end ^ 1 for one in closable}
    found = {}
    for end, own in neighbours.items():
        if own and end not in joined:
            listed = [own[partners[end]]] if end in partners else own.values()
            candidates = [Candidate(firsts[one.target], one.reads, one.gap) for one in listed]
            is_conflict = end not in partners and any(one.is_disputed for one in listed)
            found[int(lasts[end])] = ReadsAtEnd(candidates, is_conflict, end in partners)

    is_marker = np.zeros(parts.whole.arc_count, np.bool_)
    is_marker[parts.whole_arcs(walks.arcs[backbones.is_marker])] = True
    is_withheld = np.zeros_like(is_marker)
    if resolved.graph.open_ends is not None:
        is_open = resolved.graph.open_ends[arcs_of(resolved.graph)]
        is_withheld[parts.whole_arcs(resolved.sources.last_arcs[is_open])] = True
    return ReadsAtEnds(found, is_marker, is_withheld)


def contradicted_ends(
    backbones: Backbones,
    exits: Mapping[int, list[Exit]],
    bridges: Sequence[Neighbour],
    closable: Sequence[Neighbour],
    following: Array,
) -> Array:
    """Return the ends after which the graph goes on without a branch, and the reads do not.

    Either the reads make a bridge to another place, or next to none go on as the graph does.
    """
    ends = [end for one in closable for end in (one.end, one.target ^ 1)]
    is_settled = np.zeros(len(backbones), np.bool_)
    for one in bridges:
        is_settled[[one.end, one.target ^ 1]] = True
        is_settled.reshape(-1, 2)[list(one.passed)] = True
    for end in np.flatnonzero((following >= 0) & ~is_settled).tolist():
        ahead, own = backbones.ahead(end, following), exits.get(end, [])
        # Reads are found only on backbones with enough markers.
        if backbones.marker_bases[ahead].max() >= CROSSINGS.long_anchor_bases:
            rests = [one.rest for one in own if one.arrivals.keys().isdisjoint(ahead)]
            leaving = sum(rest > GAPS.max_missed_bases for rest in rests)
            is_left = overrules(leaving, len(own) - len(rests), CROSSINGS.stray_share)
            ends += [end] * (is_left and leaving >= CROSSINGS.overruling_reads)
    return np.array([end for end in ends if following[end] >= 0], np.int64)
