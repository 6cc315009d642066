"""Refines a graph with short reads, and brings walks back to the input's segments."""

from dataclasses import dataclass

import numpy as np

from assemble_post.base.arrays import Array, offsets_of, ranges
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.lost_branches.marking import refined
from assemble_post.evidence.projected_reads import LiftedReads
from assemble_post.evidence.short_reads.conversion import arcs_of, as_graph, paths_of, strand_walks
from assemble_post.evidence.short_reads.coverage import Coverage
from assemble_post.evidence.short_reads.resolution import resolved
from assemble_post.evidence.short_reads.shared_chains import shared_chains
from assemble_post.evidence.short_reads.signs import read_signs
from assemble_post.evidence.support import fewest_reads, without_parts_of_circles
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import GAP, Walks


@dataclass(frozen=True)
class ShortReadRefinement:
    graph: Graph
    """A segment for each chain, with open ends where a branch may be lost."""
    _chained: ChainGraph
    _thinnest: Array
    _reads: ReadPaths

    @classmethod
    def of(
        cls, graph: Graph, reads: ReadPaths, coverage: Coverage, trust_graph: bool
    ) -> "ShortReadRefinement":
        found = resolved(graph, reads, coverage)
        chains = as_graph(found.reads.graph, graph)
        judged = refined(chains, trust_graph, read_signs(found, chains.arc_count))
        notes = {**(judged._verdict or {}), **found.notes}
        return cls(
            judged._judged(judged.open_ends, notes), found.reads.graph, found.thinnest, reads
        )

    def lifted(self, reads: ReadPaths) -> ReadPaths:
        """Return the paths of long reads on the refined graph, cut where it rules them out."""
        offsets = reads.walks.offsets
        paths = paths_of(reads, np.zeros(offsets[-1]), np.arange(len(reads)))
        lifted = LiftedReads(self._chained, paths)
        starts = np.flatnonzero(~lifted.follows)
        walks = Walks(self.graph, lifted.chains, np.append(starts, len(lifted.chains)))
        # Where in a chain a read leaves the graph is not known, so none is taken to.
        return ReadPaths(walks, unsure=reads.unsure[lifted.origins] & lifted.follows)

    def restored(self, walks: Walks, graph: Graph) -> Walks:
        """Return the walks on the input ``graph``, with the reads behind their joins."""
        strands = strand_walks(self._chained.chains, graph)
        shared = shared_chains(walks, self._chained, self._thinnest)
        both = self._expanded(Walks.concatenate([walks, shared]), strands)
        found = without_parts_of_circles(both.take(slice(len(walks))).maximal())
        is_dropped = np.ones(len(graph.segments), np.bool_)
        is_dropped[self._chained.chains.members >> 1] = False
        errors = arcs_of(graph)[::2][is_dropped]
        alone = Walks(graph, errors, np.arange(len(errors) + 1))
        return Walks.concatenate([found, both.take(slice(len(walks), None)), alone])

    def _expanded(self, walks: Walks, strands: Walks) -> Walks:
        is_gap = walks.arcs == GAP
        sizes = np.where(is_gap, 1, strands.sizes[walks.arcs])
        arcs = strands.arcs[ranges(strands.offsets[walks.arcs.clip(0)], sizes)]
        arcs[np.repeat(is_gap, sizes)] = GAP
        expanded = Walks(
            strands.graph,
            arcs,
            offsets_of(sizes)[walks.offsets],
            circular=walks.circular,
            numbers=walks.numbers,
            notes=walks.notes,
        )
        expanded.numbers["reads"] = self._support(walks, expanded)
        return expanded

    def _support(self, walks: Walks, expanded: Walks) -> Array:
        """Count the fewest reads on a link, or through a repeat that was copied apart."""
        support = np.where(walks.arcs == GAP, np.inf, self._chained.chains.support[walks.arcs >> 1])
        through = np.minimum.reduceat(support, walks.offsets[:-1])
        through = np.fmin(through, walks.numbers.get("reads", np.inf))
        return np.minimum(fewest_reads(expanded, self._reads), through)
