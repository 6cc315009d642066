"""The checks of depth and shape that a walk between two anchors must pass to be a crossing."""

from collections import Counter
from collections.abc import Container

import numpy as np

from assemble_post.base.arrays import offsets_of, stable_order
from assemble_post.evidence.abundance import has_room_for_two, may_be_error
from assemble_post.evidence.long_reads.anchors import ROUNDING, Anchors
from assemble_post.evidence.long_reads.votes import ReadIndex
from assemble_post.evidence.lost_branches.dead_ends import is_last
from assemble_post.evidence.parameters import CROSSINGS
from assemble_post.model.graph import Graph

Arcs = tuple[int, ...]


class CrossingChecks:
    def __init__(self, graph: Graph, anchors: Anchors, index: ReadIndex) -> None:
        assert graph.mirror is not None
        self._graph, self._anchors, self._index = graph, anchors, index
        self._mirror, self._depth = graph.mirror, anchors.depth
        self._by_tail, self._first_out = stable_order(graph.tail), offsets_of(graph.out_degree)
        is_tip = is_last(graph) & (graph.net_length < CROSSINGS.long_anchor_bases)
        deepest = np.zeros(graph.node_count)
        np.maximum.at(deepest, graph.tail[is_tip], self._depth[is_tip])
        self._tip_depth_after = deepest[graph.head]

    def may_have_enough_reads(self, first: int) -> bool:
        """Tell, without following them, whether an anchor's reads are enough for any crossing."""
        reads = sum(path.reads for path, _ in self._index.places[first])
        holds_two = self._anchors.may_hold_two[first]
        return reads >= (CROSSINGS.min_reads_for_two_genomes if holds_two else CROSSINGS.min_reads)

    def has_enough_reads(self, arcs: Arcs, reads: int) -> bool:
        if not (self._anchors.may_hold_two[arcs[0]] or self._anchors.may_hold_two[arcs[-1]]):
            return reads >= CROSSINGS.min_reads
        return reads >= CROSSINGS.min_reads_for_two_genomes and (
            not self._anchors.are_exact or self._other_branches_are_accounted_for(arcs)
        )

    def fits_graph(self, arcs: Arcs, reads: int) -> bool:
        """Tell whether the depths allow every genome in one anchor to reach the other."""
        low, high = sorted((self._depth[arcs[0]], self._depth[arcs[-1]]))
        if self._anchors.are_exact:
            passes = Counter(min(arc, self._mirror[arc]) for arc in arcs[1:-1])
            fits = (self._depth[arc] >= n * low * (1 - ROUNDING) for arc, n in passes.items())
            return high <= low * (1 + ROUNDING) and all(fits)
        is_even = not low or high < CROSSINGS.same_depth_ratio * low
        return (is_even or reads >= CROSSINGS.reads_over_depth) and not self.passes_tip(arcs)

    def is_last_choice(self, arcs: Arcs, left: Container[int], passed: Container[int]) -> bool:
        """Tell whether every other long anchor that the graph leads to has its crossing already.

        The crossings so far start from the arcs ``left``, and pass through the arcs ``passed``.
        """
        seen, waiting = {arcs[0], arcs[-1]}, [arcs[0]]
        while waiting and len(seen) < CROSSINGS.max_searched_arcs:
            if not (successors := self._successors(waiting.pop())):
                return False
            for arc in successors:
                if arc not in seen and self._mirror[arc] not in left:
                    if self._anchors.is_long[arc] and arc not in passed and arc not in arcs:
                        return False
                    seen.add(arc)
                    waiting.append(arc)
        return not waiting

    def _other_branches_are_accounted_for(self, arcs: Arcs) -> bool:
        """Tell whether each branch off the walk is passed only once, and from somewhere else.

        Only that proves that no genome leaves the walk, whether or not a read of it was seen.
        """
        back = [int(self._mirror[arc]) for arc in arcs[::-1]]

        def comes_from_elsewhere(branch: int, start: int) -> bool:
            walk_back = back[start : start + CROSSINGS.max_searched_arcs]
            return not self._anchors.may_hold_two[branch] and any(
                own != arc
                for path, place in self._index.places.get(self._mirror[branch], ())
                for own, arc in zip(
                    path.arcs[place + 1 : place + 1 + len(walk_back)], walk_back, strict=False
                )
            )

        return all(
            branch == arcs[place] or comes_from_elsewhere(branch, len(arcs) - place)
            for place in range(1, len(arcs))
            for branch in self._successors(arcs[place - 1])
        )

    def passes_tip(self, arcs: Arcs) -> bool:
        """Tell whether a rare genome's own branch may have broken off beside the walk.

        Its reads would then be aligned to another strain's branch.
        """
        depth, tip = self._depth[arcs[0]], self._tip_depth_after[list(arcs[:-1])].max()
        is_rare = not has_room_for_two(depth, self._anchors.rarest[arcs[0]])
        return bool(is_rare and not may_be_error(tip, depth))

    def _successors(self, arc: int) -> list[int]:
        node, is_link = self._graph.head[arc], self._graph.is_link
        following = self._by_tail[self._first_out[node] : self._first_out[node + 1]].tolist()
        return [b for a in following for b in (self._successors(a) if is_link[a] else [a])]
