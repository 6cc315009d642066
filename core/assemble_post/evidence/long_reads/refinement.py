"""Refines a graph with the paths of long reads, and brings walks back to the input's segments."""

from dataclasses import dataclass

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.long_reads.anchors import Anchors
from assemble_post.evidence.long_reads.contradictions import contradicted_joins
from assemble_post.evidence.long_reads.copying_apart import Copies, copied_apart
from assemble_post.evidence.long_reads.crossings import find_crossings
from assemble_post.evidence.support import fewest_reads, without_parts_of_circles
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import GAP, Walks


@dataclass(frozen=True)
class ReadRefinement:
    graph: Graph
    """What the strategy gets."""
    _copies: Copies
    _reads: ReadPaths

    @classmethod
    def of(cls, judged: Graph, reads: ReadPaths) -> "ReadRefinement":
        """``judged`` is the reads' graph, with the open ends of its lost branches."""
        anchors = Anchors.of(judged)
        crossings = find_crossings(reads, anchors)
        arcs = np.flatnonzero(~judged.is_link)
        copies = Copies(judged, arcs, np.full(len(arcs), -1), arcs < 0)
        if crossings:
            copies = copied_apart(judged, crossings, anchors)
        assert copies.graph.mirror is not None
        is_common = copies.reads < 0
        contradicted = contradicted_joins(reads)[copies.origin] & is_common
        is_open = contradicted | _hidden_forks(copies, anchors.are_exact)
        if judged.open_ends is not None:
            is_open |= judged.open_ends[copies.origin] & is_common
        # A chain with a doubtful join at each end would be written twice, once with each.
        is_cut = contradicted | (is_open & (copies.reads[copies.graph.mirror[: len(is_open)]] >= 0))
        notes = {"crossings": len(crossings), "joins_contradicted": int(contradicted.sum())}
        links = 0, int(copies.graph.is_link.sum())
        graph = copies.graph._judged(np.pad(is_open, links), notes, np.pad(is_cut, links))
        return cls(graph, copies, reads)

    def restored(self, walks: Walks, graph: Graph, only_crossings: bool) -> Walks:
        """Return the maximal walks on the input ``graph``, with the reads behind their joins.

        A crossing has the reads that span all of it, and another join those on its link.
        """
        found = Walks(
            graph,
            np.where(walks.arcs == GAP, GAP, self._copies.origin[walks.arcs]),
            walks.offsets,
            circular=walks.circular,
            numbers=walks.numbers,
            notes=walks.notes,
        )
        spanning = self._copies.reads[walks.arcs]
        if only_crossings:
            spanning = np.where(spanning < 0, np.inf, spanning)
        found.numbers["reads"] = fewest_reads(found, self._reads, spanning)
        return without_parts_of_circles(found.maximal())


def _hidden_forks(copies: Copies, are_exact: bool) -> Array:
    """Mark the arcs whose way on looks more certain in the refined graph than it is.

    Only exact depths prove that a common copy has no genome left for a link that it lost. And an
    anchor that several arcs must enter holds several genomes, not all of which the reads may show.
    """
    graph, in_crossing = copies.graph, copies.reads >= 0
    if are_exact:
        return np.zeros(len(in_crossing), np.bool_)
    successor = graph.sole_successors()[: len(in_crossing)]
    return copies.lost_a_link | ((successor >= 0) & in_crossing[successor] & ~in_crossing)
