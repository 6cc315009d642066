"""Finds the bridges whose reads agree on a path of the graph, so that they need no patch."""

from collections.abc import Iterator, Sequence

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.bridges.choice import Neighbour
from assemble_post.evidence.bridges.joins import Join
from assemble_post.evidence.bridges.visits import length_slack, read_numbers
from assemble_post.evidence.long_reads.votes import ReadIndex
from assemble_post.evidence.parameters import CROSSINGS
from assemble_post.model.read_paths import ReadPaths


def joins_in_graph(
    bridges: Sequence[Neighbour], reads: ReadPaths, backbones: Backbones, is_error: Array
) -> Iterator[Join]:
    """``is_error`` marks the segments that no join may pass."""
    graph, walks = reads.walks.graph, backbones.walks
    assert graph.mirror is not None
    spanning = [one.read for bridge in bridges for one in bridge.spanning]
    index = ReadIndex(
        reads._take(np.isin(read_numbers(reads), spanning) | reads.leaves.any(1)),
        np.isin(np.arange(graph.arc_count), walks.last_arcs),
    )

    def elected(end: int, target: int, bridge: Neighbour) -> list[int] | None:
        """Return the arcs between the two, if most of the spanning reads have them."""
        arcs: list[int] = []
        before, last = walks.last_arcs[end], walks.first_arcs[target]
        gap, slack = 0, length_slack(bridge.gap)
        for step in index.consensus(before, backbones.may_hold_two[end]):
            gap -= graph.overlaps(np.array([before]), np.array([step.arc]))[0]
            if step.arc == last and abs(gap - bridge.gap) <= slack:
                has_majority = step.reads > CROSSINGS.majority_ratio * (bridge.reads - step.reads)
                has_majority &= step.left < CROSSINGS.majority_ratio * step.reads
                return arcs if has_majority and step.reads >= CROSSINGS.min_reads else None
            if is_error[graph.oriented_segment[step.arc] >> 1] or gap > bridge.gap + slack:
                break
            arcs.append(before := step.arc)
            gap += graph.length[step.arc]
        return None

    for bridge in bridges:
        arcs = elected(bridge.end, bridge.target, bridge)
        back = elected(bridge.target ^ 1, bridge.end ^ 1, bridge)
        if arcs is not None and back == graph.mirror[arcs[::-1]].tolist():
            yield Join(bridge.end, bridge.target, bridge.reads, tuple(arcs))
