"""Finds the tips and bubbles that sequencing errors made, and spares those of thin genomes.

Both are short and thin. But the more reads a branch has, the fewer errors and the more variants
there are, so the graph's own counts show where one kind ends.
"""

from math import lgamma
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import ERRORS


class Errors(NamedTuple):
    """Marks on chains."""

    likely: Array
    sure: Array


def sequencing_errors(graph: ChainGraph, segment_reads: Array, rarest: Array, k: int) -> Errors:
    """``rarest`` is the depth of the rarest genome in each chain's component."""
    chains, sibling = graph.chains, _sibling_depths(graph)
    is_short = chains.size <= ERRORS.max_length_in_k * max(k, ERRORS.min_k)
    is_thin = is_short & (ERRORS.min_sibling_depth_ratio * chains.depth < sibling)
    is_branch = is_thin & np.isfinite(sibling)
    reads = np.maximum.reduceat(segment_reads[chains.members >> 1], chains.offsets[:-1])
    is_seen = is_branch & (reads > 0)
    per_depth = reads[is_seen].sum() / chains.depth[is_seen].sum() if is_seen.any() else 1
    # A short tip may hold no seed, and the user may give only some reads. Then depth counts them.
    per_depth = max(per_depth, 1)
    reads = np.maximum(reads, np.rint(0.75 * per_depth * chains.depth))
    beside = np.maximum(np.nan_to_num(sibling, posinf=0), rarest)
    is_rare = reads <= ERRORS.chance_reads + ERRORS.max_error_share * per_depth * beside
    reads = reads.clip(max=ERRORS.max_genome_reads + 1).astype(np.int64)

    def counts(marks: Array) -> Array:
        return np.bincount(reads[marks], minlength=ERRORS.max_genome_reads + 2)[:-1]

    means = np.minimum(per_depth * rarest, _peak(counts(is_branch)))
    means, level = np.unique(
        means.clip(ERRORS.min_genome_reads).astype(np.int64), return_inverse=True
    )

    def are_errors(among: Array, share: float) -> Array:
        most = [_most_reads_of_errors(counts(among), mean, share) for mean in means]
        return is_thin & (reads <= np.array(most, np.int64)[level])

    is_faint = (ERRORS.stray_ratio * chains.depth < rarest) & (chains.depth > 0)
    sure = are_errors(is_branch, ERRORS.sure_share) | (is_short & is_faint)
    likely = sure | are_errors(is_branch, ERRORS.likely_share)
    # Errors have more reads beside the deep siblings of repeats, so those are judged by themselves.
    octaves = np.floor(np.log2(np.where(is_branch, sibling, 1)))
    for octave in np.unique(octaves[is_branch & (sibling > ERRORS.deep_ratio * rarest)]):
        is_beside = is_branch & (octaves >= octave) & (sibling > ERRORS.deep_ratio * rarest)
        likely |= is_beside & are_errors(is_beside, ERRORS.likely_share)
    return Errors(likely & is_rare, sure & is_rare)


def _sibling_depths(graph: ChainGraph) -> Array:
    """Return the depth of each chain's deepest sibling, at the link where that is least.

    It is infinite without links.
    """
    sources, targets, *_ = graph.links
    deepest, least = np.zeros(2 * len(graph)), np.full(len(graph), np.inf)
    np.maximum.at(deepest, sources, graph.chains.depth[targets >> 1])
    np.minimum.at(least, targets >> 1, deepest[sources])
    return least


def _peak(counts: Array) -> int:
    """Return the commonest count beyond those of errors. It is that of a thin genome's variants."""
    changes = np.diff(counts)
    rises = np.flatnonzero((changes > 0) & np.logical_or.accumulate(changes < 0))
    if not len(rises) or counts[rises[0] :].max() < ERRORS.min_peak_branches:
        return ERRORS.max_genome_reads
    return int(rises[0] + np.argmax(counts[rises[0] :]))


def _most_reads_of_errors(counts: Array, mean: int, share: float) -> int:
    """Return the greatest count of which genomes with ``mean`` or more explain at most ``share``.

    Their branches follow Poisson's law, so those with any count bound those with a lower one.
    """
    reads = np.arange(mean + 1)
    poisson = np.exp(reads * np.log(mean) - [lgamma(n + 1) for n in reads] - mean)
    genomes = poisson * np.minimum.accumulate(((counts[reads] + 1) / poisson)[::-1])[::-1]
    return int(reads[genomes <= share * counts[reads]].max(initial=-1))
