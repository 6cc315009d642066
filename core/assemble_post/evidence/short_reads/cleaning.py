"""Takes sequencing errors out of a graph, before reads are asked about its repeats."""

from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import ERRORS, RARE_STRAINS
from assemble_post.evidence.sequencing_errors.branches import Branches
from assemble_post.evidence.sequencing_errors.error_model import ErrorModel, cut_off
from assemble_post.evidence.short_reads.coverage import Coverage
from assemble_post.evidence.short_reads.depth_levels import (
    components_of,
    rarest_of,
    surrounding_depths,
    typical_of,
)
from assemble_post.evidence.short_reads.ordered_reads import OrderedReads
from assemble_post.model.graph import Graph


class Cleaned(NamedTuple):
    graph: ChainGraph
    splits_pairs: Array
    """Marks the oriented segments before a branch that may be real, but is a tip or is dropped. If
    the gap between two mates passes one, their true path may have been that branch."""
    variant_chances: Array
    """For each of the input's segments, the chance that it is in a genome. It is NaN for those that
    were never suspected of being errors."""
    is_error: Array
    """Marks the input's segments that were dropped."""
    depths: Array
    """The depth of each of the input's segments."""
    reads_per_depth: float
    least_reads: int
    """The assembler's abundance cut-off."""
    rarest: Array
    typical: Array
    """For each of the input's segments, the depths of the rarest and of the typical genome in its
    component. They are found before repeats are copied, since copies have noisier depths."""


def drop_errors(graph: Graph, reads: OrderedReads, coverage: Coverage, is_exact: bool) -> Cleaned:
    """A graph whose depths are exact has no errors."""
    # A read shows on which strand it passes a palindrome's neighbours, so each strand is a chain.
    chained = ChainGraph.of(graph)
    strands = 1 + chained.chains.is_palindrome
    whole = chained.with_columns(depth=coverage.depth / strands, is_palindrome=strands == 0)
    chained, chances, model = whole.compacted(), np.full(len(whole), np.nan), None
    least_reads = 0 if is_exact else cut_off(coverage.reads_per_depth * coverage.depth)
    fork_bases = reads.fork_bases()
    for _ in range(0 if is_exact else ERRORS.cleaning_rounds):
        branches = Branches.of(chained, surrounding_depths(chained), fork_bases)
        is_linked = _share_reads(chained, branches.chains, reads)
        # Later rounds lack the errors that are gone, so they would give a false model.
        model = model or ErrorModel.fit(
            chained, branches, is_linked, coverage.reads_per_depth, least_reads
        )
        own = np.full(len(chained), np.nan)
        own[branches.chains] = model.variant_chances(branches, is_linked)
        chances[chained.chains.members >> 1] = own.repeat(np.diff(chained.chains.offsets))
        if not (is_dropped := own <= ERRORS.max_variant_chance).any():
            break
        may_be_real = is_dropped & (own > ERRORS.negligible_variant_chance)
        lost = (may_be_real * chained.chains.depth)[chained.links.targets >> 1]
        chained = chained.noting_loss_of(lost).without_chains(is_dropped).compacted()
    if least_reads > 1:
        chained = chained.without_chains(_are_adapters(chained, coverage.reads_per_depth))
    is_error = ~chained.per_segment(np.ones(len(chained), np.bool_))
    is_doubtful = chained.per_chain(chances) < RARE_STRAINS.sure_variant_chance
    return Cleaned(
        graph=chained,
        splits_pairs=_lose_a_branch(whole, is_error, chances),
        variant_chances=chances,
        is_error=is_error,
        depths=coverage.depth,
        reads_per_depth=coverage.reads_per_depth,
        least_reads=least_reads,
        rarest=chained.per_segment(rarest_of(chained, is_doubtful)),
        typical=chained.per_segment(typical_of(chained)),
    )


def _are_adapters(graph: ChainGraph, reads_per_depth: float) -> Array:
    """Mark the components that are shorter than a read, yet too deep to lie between two gaps.

    Reads of a genome would reach beyond such a piece. These are adapters, primers and poly-G.
    """
    component, chains = components_of(graph), graph.chains
    sizes = np.bincount(component, chains.size)[component]
    reads = reads_per_depth * np.bincount(component, chains.size * chains.depth)[component] / sizes
    is_tiny = sizes < ERRORS.min_genome_kmers
    return is_tiny & (reads >= ERRORS.min_adapter_reads) & (not is_tiny.all())


def _share_reads(graph: ChainGraph, chains: Array, reads: OrderedReads) -> Array:
    """Mark those of ``chains`` that share several reads with one other that is not their neighbour.

    The variants of one strain do. Errors share a read by chance, but seldom more than one.
    """
    number = np.full(len(graph), -1, np.int32)
    number[chains] = np.arange(len(chains))
    pairs, shared = reads.branches_in_turn(graph.per_segment(number, -1))
    is_linked = np.zeros(len(chains), np.bool_)
    is_linked[pairs[shared >= ERRORS.min_shared_reads]] = True
    return is_linked


def _lose_a_branch(graph: ChainGraph, is_error: Array, chances: Array) -> Array:
    sources, targets, *_ = graph.links
    may_be_real = ~(chances <= ERRORS.negligible_variant_chance)
    is_lost = ((graph.fan[targets] == 0) | is_error[targets >> 1]) & may_be_real[targets >> 1]
    return np.bincount(sources, is_lost, 2 * len(graph)) > 0
