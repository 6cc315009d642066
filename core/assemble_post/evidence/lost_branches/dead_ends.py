"""What dead ends say about lost branches: how many there are, and where they were cut off."""

import numpy as np

from assemble_post.base.arrays import Array, blocks, offsets_of
from assemble_post.base.parallel import parallel_map
from assemble_post.evidence._kernels.seeds import SEED_BASES, SeedSet
from assemble_post.evidence.parameters import LOST_BRANCHES
from assemble_post.model.graph import Graph
from assemble_post.model.sequences import reverse_complement

BINS_PER_DOUBLING = 4
BASES_PER_TASK = 1 << 21


def is_last(graph: Graph) -> Array:
    """Mark the arcs that end in a dead end."""
    return graph.out_degree[graph.head] == 0


def dead_end_rates(graph: Graph, depth: Array) -> Array:
    """Return, for each arc, the share of dead ends among the arcs of about its depth.

    Gaps and error tips occur at low depth, so they must not raise the rate of deep segments.
    """
    known = depth > 0
    dead = is_last(graph) & known
    levels = np.log2(np.where(known, depth, depth[known].min()))
    bins = np.rint(BINS_PER_DOUBLING * (levels - levels.min())).astype(np.int64)
    places = np.arange(bins.max() + 1)
    window = BINS_PER_DOUBLING * LOST_BRANCHES.dead_end_window_doublings
    nearness = np.exp(-0.5 * ((places[:, None] - places) / window) ** 2)
    dead_near, all_near = ((nearness * np.bincount(bins, some)).sum(1) for some in (dead, known))
    pseudocount = LOST_BRANCHES.dead_end_pseudocount_ends
    overall = dead.sum() / (known.sum() + pseudocount)
    return ((dead_near + pseudocount * overall) / (all_near + pseudocount))[bins]


def cut_tip_depths(graph: Graph, depth: Array) -> Array:
    """Return, for each arc, the depth of the deepest dead end that was cut off from it, or 0.

    When an assembler removes a link, the segment that led into it becomes a tip. That tip still
    ends with the bases that it shared with the arc, wherever in the arc those are.
    """
    depths = np.zeros(graph.arc_count)
    tips = np.flatnonzero(is_last(graph) & (graph.length >= SEED_BASES))
    # In a de Bruijn graph of smaller k, no seed occurs twice.
    if not (len(tips) and graph.has_sequence) or 0 < (graph.overlap or 0) < SEED_BASES:
        return depths
    assert graph.mirror is not None
    sequences, oriented = graph.require_sequence(), graph.oriented_segment[~graph.is_link]
    starts = sequences.prefixes(oriented[graph.mirror[tips]], SEED_BASES)
    ends = np.frombuffer(reverse_complement(bytes(starts)), np.uint8)
    seeds = SeedSet(ends, np.ascontiguousarray(depth[tips][::-1]))

    def scan(arcs: slice) -> Array:
        letters = sequences.prefixes(oriented[arcs], graph.length[arcs])
        return seeds.heaviest_within(letters.data, letters.offsets)

    tasks = blocks(offsets_of(graph.length[: len(oriented)]), BASES_PER_TASK)
    depths[: len(oriented)] = np.concatenate(list(parallel_map(scan, tasks)))
    return depths[graph.mirror]
