"""Takes sequencing errors out of a graph, before reads are asked about its repeats."""

from typing import NamedTuple

import numpy as np

from assemble_post.algorithms.connectivity import weak_components
from assemble_post.base.arrays import Array
from assemble_post.evidence._kernels.projection import BREAK, GUESS
from assemble_post.evidence.abundance import rarest_depths
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import ERRORS
from assemble_post.evidence.projected_reads import Paths, ProjectedReads
from assemble_post.evidence.short_reads.coverage import Coverage
from assemble_post.evidence.short_reads.sequencing_errors import Errors, sequencing_errors
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths


class Cleaned(NamedTuple):
    reads: ProjectedReads
    """The reads on the graph that is left."""
    rarest: Array
    """For each of the input's segments, the depth of the rarest genome in its component."""
    error_segments: int


def drop_errors(graph: Graph, reads: ReadPaths, coverage: Coverage) -> Cleaned:
    def errors_of(chained: ChainGraph) -> Errors:
        k = (graph.overlap or 0) + 1
        return sequencing_errors(chained, coverage.reads, _rarest(chained), k)

    # A read shows on which strand it passes a palindrome's neighbours, so each strand is a chain.
    chained = ChainGraph.of(graph)
    strands = 1 + chained.chains.is_palindrome
    chained = chained.with_columns(depth=coverage.depth / strands, is_palindrome=strands == 0)
    errors = errors_of(chained)
    paths = Paths.of(reads, _step_kinds(reads, chained, errors))
    for _ in range(ERRORS.cleaning_rounds):
        chained = _without(errors, chained).compacted()
        if not (errors := errors_of(chained)).likely.any():
            break
    chains, rarest = chained.chains, np.zeros(len(graph.segments))
    rarest[chains.members >> 1] = np.repeat(_rarest(chained), np.diff(chains.offsets))
    dropped = len(graph.segments) - len(chains.members)
    return Cleaned(ProjectedReads(chained, paths), rarest, dropped)


def _rarest(graph: ChainGraph) -> Array:
    chains, (sources, targets, *_) = graph.chains, graph.links
    component = weak_components(len(graph), sources >> 1, targets >> 1)
    bases = chains.size * ((chains.size >= ERRORS.min_genome_kmers) & (chains.depth > 0))
    return rarest_depths(component, chains.depth, bases)


def _step_kinds(reads: ReadPaths, graph: ChainGraph, errors: Errors) -> Array:
    """Split a pair's path where the gap between its mates passes a branch that may be real, but is
    a tip or is dropped. The pair's true path may have been that branch.
    """
    sources, targets, *_ = graph.links
    is_lost = ((graph.fan[targets] == 0) | errors.likely[targets >> 1]) & ~errors.sure[targets >> 1]
    loses = np.bincount(sources, is_lost, 2 * len(graph)) > 0
    steps = reads.walks.graph.oriented_segment[reads.walks.arcs]
    return reads.unsure * np.where(loses[np.roll(steps, 1)] | loses[steps ^ 1], BREAK, GUESS)


def _without(errors: Errors, graph: ChainGraph) -> ChainGraph:
    """Drop the errors, and note on their siblings where one may have been a true variant."""
    sources, targets, *_ = graph.links
    forks = np.bincount(sources, (errors.likely & ~errors.sure)[targets >> 1]) > 0
    is_beside = np.bincount(targets >> 1, forks[sources], len(graph)) > 0
    noted = graph.with_columns(lost_variant=graph.chains.lost_variant | is_beside)
    return noted.without_chains(errors.likely)
