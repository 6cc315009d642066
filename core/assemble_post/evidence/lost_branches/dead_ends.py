"""What dead ends say about lost branches: how many there are, and where they were cut off."""

import numpy as np

from assemble_post.base.arrays import Array, blocks, offsets_of
from assemble_post.base.parallel import parallel_map
from assemble_post.evidence._kernels.seeds import SEED_BASES, SeedSet
from assemble_post.model.graph import Graph
from assemble_post.model.sequences import reverse_complement

BINS_PER_DOUBLING = 4
DEPTH_WINDOW = 2

# A depth with few segments takes the rate of the whole graph, as if from so many more ends.
PRIOR_ENDS = 100

BASES_PER_TASK = 1 << 21


def is_last(graph: Graph) -> Array:
    """Mark the arcs that end in a dead end."""
    return graph.out_degree[graph.head] == 0


def dead_end_rates(graph: Graph, depth: Array) -> Array:
    """Return, for each arc, the share of dead ends among the arcs of about its depth.

    Coverage gaps break thin genomes, and error tips are thin too. Neither tells on deep ones.
    """
    known = depth > 0
    dead = is_last(graph) & known
    levels = np.log2(np.where(known, depth, depth[known].min()))
    bins = np.rint(BINS_PER_DOUBLING * (levels - levels.min())).astype(np.int64)
    places = np.arange(bins.max() + 1)
    nearness = np.exp(-0.5 * ((places[:, None] - places) / DEPTH_WINDOW) ** 2)
    dead_near, all_near = ((nearness * np.bincount(bins, some)).sum(1) for some in (dead, known))
    overall = dead.sum() / (known.sum() + PRIOR_ENDS)
    return ((dead_near + PRIOR_ENDS * overall) / (all_near + PRIOR_ENDS))[bins]


def stump_depths(graph: Graph, depth: Array) -> Array:
    """Return, for each arc, the depth of the deepest dead end that was cut off from it, or 0.

    A stump still starts with the bases that it shared with the arc, wherever in the arc that was.
    """
    depths = np.zeros(graph.arc_count)
    stumps = np.flatnonzero(is_last(graph) & (graph.length >= SEED_BASES))
    # In a de Bruijn graph of smaller k, no seed occurs twice.
    if not (len(stumps) and graph.has_sequence) or 0 < (graph.overlap or 0) < SEED_BASES:
        return depths
    assert graph.mirror is not None
    sequences, oriented = graph.require_sequence(), graph.oriented_segment[~graph.is_link]
    starts = sequences.prefixes(oriented[graph.mirror[stumps]], SEED_BASES)
    ends = np.frombuffer(reverse_complement(bytes(starts)), np.uint8)
    seeds = SeedSet(ends, np.ascontiguousarray(depth[stumps][::-1]))

    def scan(arcs: slice) -> Array:
        letters = sequences.prefixes(oriented[arcs], graph.length[arcs])
        return seeds.heaviest_within(letters.data, letters.offsets)

    tasks = blocks(offsets_of(graph.length[: len(oriented)]), BASES_PER_TASK)
    depths[: len(oriented)] = np.concatenate(list(parallel_map(scan, tasks)))
    return depths[graph.mirror]
