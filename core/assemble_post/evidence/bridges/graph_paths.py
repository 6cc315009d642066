"""The paths of the graph that a bridge's reads take. Where they agree, it needs no patch."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.bridges.choice import Neighbour
from assemble_post.evidence.bridges.joins import Join
from assemble_post.evidence.bridges.visits import length_slack
from assemble_post.evidence.long_reads.crossing_checks import CrossingChecks
from assemble_post.evidence.long_reads.molecules import read_numbers
from assemble_post.evidence.long_reads.votes import ReadIndex
from assemble_post.evidence.parameters import CROSSINGS, GAPS
from assemble_post.model.read_paths import ReadPaths


class GraphPaths:
    """``is_error`` marks the segments that no join may pass."""

    def __init__(
        self, bridges: Sequence[Neighbour], reads: ReadPaths, backbones: Backbones, is_error: Array
    ) -> None:
        self._graph = graph = reads.walks.graph
        self._backbones, self._is_error = backbones, graph._per_arc(is_error, False)
        self._firsts, self._lasts = backbones.walks.first_arcs, backbones.walks.last_arcs
        spanning = [one.read for bridge in bridges for one in bridge.spanning]
        self._index = ReadIndex(
            reads._take(np.isin(read_numbers(reads), spanning) | reads.leaves.any(1)),
            np.isin(np.arange(graph.arc_count), self._lasts),
        )
        self._checks = CrossingChecks(graph, backbones.anchors, self._index)

    def join(self, bridge: Neighbour) -> Join | None:
        """Return the join, if the reads elect the same path from both sides."""
        assert self._graph.mirror is not None
        arcs = self._elected(bridge.end, bridge.target, bridge)
        back = self._elected(bridge.target ^ 1, bridge.end ^ 1, bridge)
        if arcs is None or back != self._graph.mirror[arcs[::-1]].tolist():
            return None
        return Join(bridge.end, bridge.target, bridge.reads, tuple(arcs))

    def shows_two_genomes(self, bridge: Neighbour) -> bool:
        """Tell whether both ends have room for two genomes, and their reads part on the way.

        A consensus would then be a mosaic of the two.
        """
        backbones, share = self._backbones, GAPS.second_genome_share
        if not backbones.may_hold_two[[bridge.end, bridge.target ^ 1]].all():
            return False
        last, total = self._firsts[bridge.target], 0
        branches: dict[int, Counter[int]] = defaultdict(Counter)
        for path, place in self._index.places.get(self._lasts[bridge.end], ()):
            if last in path.arcs[place + 1 :]:
                total += path.reads
                for at in range(place + 1, path.arcs.index(last, place + 1) + 1):
                    branches[path.arcs[at - 1]][path.arcs[at]] += path.reads * (not path.unsure[at])
        least_reads = max(CROSSINGS.min_reads, share * total)
        is_deep = backbones.anchors.depth >= share * backbones.depths[bridge.end]
        for votes in branches.values():
            rivals = [arc for arc, reads in votes.items() if reads >= least_reads and is_deep[arc]]
            # Reads of all kinds miscount a homopolymer, so a small indel shows no second genome.
            if len(rivals) > 1 and not 0 < np.ptp(self._graph.length[rivals]) <= GAPS.slip_bases:
                return True
        return False

    def _elected(self, end: int, target: int, bridge: Neighbour) -> list[int] | None:
        """Return the arcs between the two, if most of the spanning reads have them."""
        graph, arcs = self._graph, [int(self._lasts[end])]
        gap, slack = 0, length_slack(bridge.gap)
        for step in self._index.consensus(arcs[0], self._backbones.may_hold_two[end]):
            gap -= graph.overlaps(np.array(arcs[-1:]), np.array([step.arc]))[0]
            arcs.append(step.arc)
            if step.arc == self._firsts[target] and abs(gap - bridge.gap) <= slack:
                is_agreed = step.reads > CROSSINGS.majority_ratio * (bridge.reads - step.reads)
                is_agreed &= step.left < CROSSINGS.majority_ratio * step.reads
                is_agreed &= step.reads >= CROSSINGS.min_reads
                return (
                    arcs[1:-1] if is_agreed and not self._checks.passes_tip(tuple(arcs)) else None
                )
            if self._is_error[step.arc] or gap > bridge.gap + slack:
                break
            gap += graph.length[step.arc]
        return None
