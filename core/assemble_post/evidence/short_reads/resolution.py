"""Resolves repeats by short reads, in rounds, until the reads settle nothing more."""

from dataclasses import dataclass

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph, arcs_of
from assemble_post.evidence.findings import Findings
from assemble_post.evidence.parameters import PATH_TEST
from assemble_post.evidence.projected_reads import Paths, ProjectedReads
from assemble_post.evidence.short_reads.cleaning import Cleaned
from assemble_post.evidence.short_reads.shared_chains import shared_chains
from assemble_post.evidence.short_reads.splitting import split_repeats, unused_links
from assemble_post.evidence.support import fewest_reads, without_contained
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import GAP, Walks


@dataclass(frozen=True, kw_only=True)
class ShortReadResolution:
    graph: Graph
    """A segment for each chain. Its first arcs are the oriented chains."""
    chained: ChainGraph
    reads: ReadPaths
    """The reads on the input graph."""
    rarest: Array
    """For each chain, the depth of the rarest genome in its component."""
    reads_through_targets: Array
    """For each link, the reads that take it and go on through all of its target."""
    error_segments: int
    findings: Findings

    def project(self, long_reads: ReadPaths, graph: Graph) -> ReadPaths:
        """Return the paths of long reads on ``graph``, cut where short reads rule them out."""
        paths = Paths.of(long_reads, np.zeros(len(long_reads.unsure)))
        projected = ProjectedReads(self.chained, paths)
        starts = np.flatnonzero(~projected.follows)
        walks = Walks(graph, projected.chains, np.append(starts, len(projected.chains)))
        # The flags in ``leaves`` are dropped, since their position in a merged chain is unknown.
        return ReadPaths(walks, unsure=long_reads.unsure[projected.origins] & projected.follows)

    def restore(self, walks: Walks) -> Walks:
        """Return the walks on the input graph, with the reads behind their joins."""
        shared = shared_chains(walks, self.chained, self.rarest)
        both = self._with_support(Walks.concatenate([walks, shared]))
        found = without_contained(both.take(slice(len(walks))))
        base = self.chained.base
        is_dropped = np.ones(len(base.segments), np.bool_)
        is_dropped[self.chained.chains.members >> 1] = False
        errors = arcs_of(base)[::2][is_dropped]
        alone = Walks(base, errors, np.arange(len(errors) + 1))
        return Walks.concatenate([found, both.take(slice(len(walks), None)), alone])

    def _with_support(self, walks: Walks) -> Walks:
        """Restore walks, and count the fewest reads on a link or through a copied repeat."""
        restored = self.chained.restore(walks)
        support = np.where(walks.arcs == GAP, np.inf, self.chained.chains.support[walks.arcs >> 1])
        through = np.minimum.reduceat(support, walks.offsets[:-1])
        through = np.fmin(through, walks.numbers.get("reads", np.inf))
        restored.numbers["reads"] = np.minimum(fewest_reads(restored, self.reads), through)
        return restored


def resolve_by_short_reads(cleaned: Cleaned, reads: ReadPaths) -> ShortReadResolution:
    projected = cleaned.reads
    segments = len(projected.graph.chains.members)

    def rarest() -> Array:
        chains = projected.graph.chains
        return cleaned.rarest[chains.members[chains.offsets[:-1]] >> 1]

    # Repeats are judged from each strand in turn, so it takes two idle rounds to be done.
    ruled_out = idle_rounds = 0
    for number in range(PATH_TEST.max_rounds):
        graph, paths = projected.graph, projected.paths
        if (marks := unused_links(projected, rarest())).any():
            ruled_out += int((marks & (graph.twin >= np.arange(len(marks)))).sum())
            projected = ProjectedReads(graph.without_links(marks).compacted(), paths)
            idle_rounds = 0
        if split := split_repeats(projected, rarest(), strand=number % 2):
            projected, idle_rounds = ProjectedReads(split.compacted(), projected.paths), 0
        elif (idle_rounds := idle_rounds + 1) == 2:
            break
    chained = projected.graph
    notes = {
        "error_segments": cleaned.error_segments,
        "links_ruled_out": ruled_out,
        "segment_copies": len(chained.chains.members) - segments,
    }
    return ShortReadResolution(
        graph=_above_cut_off(chained).as_graph(),
        chained=chained,
        reads=reads,
        rarest=rarest(),
        reads_through_targets=projected.reads_through_targets(),
        error_segments=cleaned.error_segments,
        findings=Findings(notes),
    )


def _above_cut_off(chained: ChainGraph) -> ChainGraph:
    """Clamp copies to the input's lowest depth, which the fit reads as the abundance cut-off."""
    depths = chained.base.segments.depths
    if depths is None:
        return chained
    lowest = depths.min(where=depths > 0, initial=np.nanmax(depths, initial=0))
    return chained.with_columns(depth=chained.chains.depth.clip(lowest))
