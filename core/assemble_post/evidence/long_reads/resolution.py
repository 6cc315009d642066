"""Resolves repeats by long reads, and brings walks back to the segments that they came from."""

from dataclasses import dataclass, replace

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph, arcs_of, per_arc
from assemble_post.evidence.findings import Findings
from assemble_post.evidence.long_reads.anchors import Anchors
from assemble_post.evidence.long_reads.contradictions import contradicted_joins
from assemble_post.evidence.long_reads.copying_apart import Copies, copied_apart
from assemble_post.evidence.long_reads.crossings import find_crossings
from assemble_post.evidence.support import fewest_reads, without_contained
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import Walks


@dataclass(frozen=True, kw_only=True)
class LongReadResolution:
    graph: Graph
    cuts: Array
    """Marks the open ends of ``graph`` that no walk may pass at all."""
    chained: ChainGraph
    reads: ReadPaths
    support: Array
    """For each oriented chain, the reads behind the join after it, or -1 for those on its link."""
    findings: Findings

    def restore(self, walks: Walks) -> Walks:
        """Return the maximal walks on the graph before, with the reads behind their joins."""
        restored = self.chained.restore(walks)
        support = self.support[walks.graph.oriented_segment[walks.arcs]]
        restored.numbers["reads"] = fewest_reads(restored, self.reads, support)
        return without_contained(restored)


def resolve_by_long_reads(
    graph: Graph, reads: ReadPaths, after_short_reads: bool
) -> LongReadResolution:
    """``graph`` has the arcs of the reads' graph, and the open ends of its lost branches."""
    anchors = Anchors.of(graph)
    crossings = find_crossings(reads, anchors)
    copies = copied_apart(graph, crossings, anchors)
    chains, in_crossing = copies.chained.chains, copies.reads >= 0

    # A crossing vouches for its own joins, so only the joins outside crossings can be in doubt.
    origin = arcs_of(graph)[np.stack((chains.members, chains.members ^ 1), 1).ravel()]
    is_contradicted = contradicted_joins(reads)[origin] & ~in_crossing
    is_open = is_contradicted | (chains.is_open.ravel() & ~in_crossing)
    if not anchors.are_exact:
        is_open |= _hidden_forks(copies)
    # A crossing with a doubtful join at each end would be written twice, once with each join.
    ends_a_crossing = in_crossing.reshape(-1, 2)[:, ::-1].ravel()
    is_cut = is_contradicted | (is_open & ends_a_crossing)

    chained = copies.chained.with_columns(is_open=is_open.reshape(-1, 2))
    is_inferred = in_crossing[::2] | in_crossing[1::2]
    if graph.segments.inferred is not None:
        is_inferred |= chained.per_chain(graph.segments.inferred)
    resolved = chained.as_graph(not anchors.are_exact, is_inferred, copies.is_copy[::2])
    if not anchors.are_exact:
        resolved = replace(resolved, lost_links=per_arc(resolved, copies.lost_a_link))
    contradicted = int(per_arc(resolved, is_contradicted).sum())
    # Short reads count the reads on single links themselves.
    outside_crossings = np.inf if after_short_reads else -1
    return LongReadResolution(
        graph=resolved,
        cuts=per_arc(resolved, is_cut),
        chained=chained,
        reads=reads,
        support=np.where(in_crossing, copies.reads, outside_crossings),
        findings=Findings({"crossings": len(crossings), "joins_contradicted": contradicted}),
    )


def _hidden_forks(copies: Copies) -> Array:
    """Mark the oriented chains whose next step looks more certain, after copying, than it is.

    Measured depths cannot prove that a common copy has no genome left for a link that it lost. And
    an anchor that several chains must enter holds several genomes, and reads may show only one.
    """
    (sources, targets, *_), in_crossing = copies.chained.links, copies.reads >= 0
    must_enter = (copies.chained.fan[sources] == 1) & in_crossing[targets] & ~in_crossing[sources]
    return copies.lost_a_link | (np.bincount(sources, must_enter, len(in_crossing)) > 0)
