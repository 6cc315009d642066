"""Applies short reads to a graph, until they settle nothing more."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assemble_post.algorithms.connectivity import weak_components
from assemble_post.base.arrays import Array
from assemble_post.evidence._kernels.lifting import BREAK, GUESS
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.long_reads.anchors import thinnest_depths
from assemble_post.evidence.projected_reads import LiftedReads, Paths
from assemble_post.evidence.short_reads.conversion import chain_graph, paths_of
from assemble_post.evidence.short_reads.coverage import Coverage
from assemble_post.evidence.short_reads.sequencing_errors import Errors, sequencing_errors
from assemble_post.evidence.short_reads.splitting import split_repeats, unused_links
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths

# Errors on errors show once those are gone.
CLEANING_ROUNDS = 6
MOST_ROUNDS = 100

# The depth of a shorter segment says little about a genome's, and it may be an error.
TELLING_LENGTH = 100

# A component's thinnest genome has the depth that this share of its bases lack.
THINNEST_SHARE = 0.02


class Resolution(NamedTuple):
    reads: LiftedReads
    """On the graph in its last state."""
    thinnest: Array
    """For each chain, the depth of the thinnest genome in its component."""
    notes: dict[str, int]


def resolved(graph: Graph, reads: ReadPaths, coverage: Coverage) -> Resolution:
    lifted = _without_errors(graph, reads, coverage)
    chains = lifted.graph.chains
    kept, by_segment = len(chains.members), np.zeros(len(graph.segments))
    by_segment[chains.members >> 1] = np.repeat(_thinnest(lifted.graph), np.diff(chains.offsets))

    def thinnest() -> Array:
        chains = lifted.graph.chains
        return by_segment[chains.members[chains.offsets[:-1]] >> 1]

    ruled_out = idle = 0
    for number in range(MOST_ROUNDS):
        if (marks := unused_links(lifted, thinnest())).any():
            ruled_out += int((marks & (lifted.graph.twin >= np.arange(len(marks)))).sum())
            lifted = LiftedReads(lifted.graph.without_links(marks).compacted(), lifted.paths)
            idle = 0
        if split := split_repeats(lifted, thinnest(), strand=number % 2):
            lifted, idle = LiftedReads(split.compacted(), lifted.paths), 0
        elif (idle := idle + 1) == 2:
            break
    notes = {
        "error_segments": len(graph.segments) - kept,
        "links_ruled_out": ruled_out,
        "segment_copies": len(lifted.graph.chains.members) - kept,
    }
    return Resolution(lifted, thinnest(), notes)


def _without_errors(graph: Graph, reads: ReadPaths, coverage: Coverage) -> LiftedReads:
    def errors_of(chained: ChainGraph) -> Errors:
        k = (graph.overlap or 0) + 1
        return sequencing_errors(chained, coverage.reads, _thinnest(chained), k)

    chained = chain_graph(graph, coverage.depth)
    errors = errors_of(chained)
    paths = _paths(reads, chained, errors)
    for _ in range(CLEANING_ROUNDS):
        chained = _dropping(errors, chained).compacted()
        if not (errors := errors_of(chained)).likely.any():
            break
    return LiftedReads(chained, paths)


def _thinnest(graph: ChainGraph) -> Array:
    chains, (sources, targets, *_) = graph.chains, graph.links
    component = weak_components(len(graph), sources >> 1, targets >> 1)
    bases = chains.size * ((chains.size >= TELLING_LENGTH) & (chains.depth > 0))
    return thinnest_depths(component, chains.depth, bases, THINNEST_SHARE)


def _paths(reads: ReadPaths, graph: ChainGraph, errors: Errors) -> Paths:
    """A guess cannot be filled in beside a branch that may be true, but is cut off or dropped."""
    sources, targets, *_ = graph.links
    is_lost = ((graph.fan[targets] == 0) | errors.likely[targets >> 1]) & ~errors.sure[targets >> 1]
    loses = np.bincount(sources, is_lost, 2 * len(graph)) > 0
    steps = reads.walks.graph.oriented_segment[reads.walks.arcs]
    kinds = reads.unsure * np.where(loses[np.roll(steps, 1)] | loses[steps ^ 1], BREAK, GUESS)
    return paths_of(reads, kinds, np.flatnonzero(reads.short_reads))


def _dropping(errors: Errors, graph: ChainGraph) -> ChainGraph:
    """Drop the errors, and note on their siblings where one may have been a genome's branch."""
    sources, targets, *_ = graph.links
    forks = np.bincount(sources, (errors.likely & ~errors.sure)[targets >> 1]) > 0
    has_stump = np.bincount(targets >> 1, forks[sources], len(graph)) > 0
    chains = graph.chains._replace(has_stump=graph.chains.has_stump | has_stump)
    return replace(graph, chains=chains).without_chains(errors.likely)
