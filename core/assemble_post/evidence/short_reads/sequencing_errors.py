"""Finds the tips and bubbles that sequencing errors made, and spares those of thin genomes.

Both are short and thin. But the more reads a branch has, the fewer errors and the more variants
there are, so the graph's own counts show where one kind ends.
"""

from math import lgamma
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph

# An error makes a branch of up to k k-mers, and two close errors one of twice that.
LONGEST_IN_K = 2.5
LEAST_K = 31

# At each end that has a link, an error has a sibling that is so many times deeper.
THINNESS = 2.5

# The branches with one count of reads are errors if genomes explain at most this share of them.
LIKELY, SURE = 0.03, 0.002

# The reads on a base of the thinnest genome. With fewer it is in pieces anyway.
LEAST_GENOME_READS, MOST_GENOME_READS = 8, 60

# A strain with few variants leaves no sign in the counts, so an error must also be plausible: it
# has no more reads than these, and this share of those beside it.
CHANCE_READS, MOST_ERROR_SHARE = 4, 0.03

# Fewer branches than this, with one count, show no genome.
LEAST_PEAK = 10

# A sibling is deep at so many times the depth of the thinnest genome.
DEEP = 12

# So much thinner than every genome, a short chain is an error whatever its count and siblings.
STRAY_THINNESS = 10


class Errors(NamedTuple):
    """Marks on chains."""

    likely: Array
    sure: Array


def sequencing_errors(graph: ChainGraph, segment_reads: Array, thinnest: Array, k: int) -> Errors:
    """``thinnest`` is the depth of the thinnest genome in each chain's component."""
    chains, sibling = graph.chains, _sibling_depths(graph)
    is_short = chains.size <= LONGEST_IN_K * max(k, LEAST_K)
    is_thin = is_short & (THINNESS * chains.depth < sibling)
    is_branch = is_thin & np.isfinite(sibling)
    reads = np.maximum.reduceat(segment_reads[chains.members >> 1], chains.offsets[:-1])
    is_seen = is_branch & (reads > 0)
    per_depth = reads[is_seen].sum() / chains.depth[is_seen].sum() if is_seen.any() else 1
    # A short tip may hold no seed, and the user may give only some reads. Then depth counts them.
    per_depth = max(per_depth, 1)
    reads = np.maximum(reads, np.rint(0.75 * per_depth * chains.depth))
    beside = np.maximum(np.nan_to_num(sibling, posinf=0), thinnest)
    is_rare = reads <= CHANCE_READS + MOST_ERROR_SHARE * per_depth * beside
    reads = reads.clip(max=MOST_GENOME_READS + 1).astype(np.int64)

    def counts(marks: Array) -> Array:
        return np.bincount(reads[marks], minlength=MOST_GENOME_READS + 2)[:-1]

    means = np.minimum(per_depth * thinnest, _peak(counts(is_branch)))
    means, level = np.unique(means.clip(LEAST_GENOME_READS).astype(np.int64), return_inverse=True)

    def are_errors(among: Array, share: float) -> Array:
        most = [_most_reads_of_errors(counts(among), mean, share) for mean in means]
        return is_thin & (reads <= np.array(most, np.int64)[level])

    is_faint = (STRAY_THINNESS * chains.depth < thinnest) & (chains.depth > 0)
    sure = are_errors(is_branch, SURE) | (is_short & is_faint)
    likely = sure | are_errors(is_branch, LIKELY)
    # Errors have more reads beside the deep siblings of repeats, so those are judged by themselves.
    octaves = np.floor(np.log2(np.where(is_branch, sibling, 1)))
    for octave in np.unique(octaves[is_branch & (sibling > DEEP * thinnest)]):
        is_beside = is_branch & (octaves >= octave) & (sibling > DEEP * thinnest)
        likely |= is_beside & are_errors(is_beside, LIKELY)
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
    if not len(rises) or counts[rises[0] :].max() < LEAST_PEAK:
        return MOST_GENOME_READS
    return int(rises[0] + np.argmax(counts[rises[0] :]))


def _most_reads_of_errors(counts: Array, mean: int, share: float) -> int:
    """Return the greatest count of which genomes with ``mean`` or more explain at most ``share``.

    Their branches follow Poisson's law, so those with any count bound those with a lower one.
    """
    reads = np.arange(mean + 1)
    poisson = np.exp(reads * np.log(mean) - [lgamma(n + 1) for n in reads] - mean)
    genomes = poisson * np.minimum.accumulate(((counts[reads] + 1) / poisson)[::-1])[::-1]
    return int(reads[genomes <= share * counts[reads]].max(initial=-1))
