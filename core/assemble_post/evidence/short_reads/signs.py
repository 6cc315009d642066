"""What short reads say about the joins that the refined graph's shape forces."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.long_reads.anchors import ROOM_FOR_TWO
from assemble_post.evidence.lost_branches.risk import ReadSigns
from assemble_post.evidence.short_reads.resolution import Resolution

# So many reads vouch for a join. Where so many more pass its target from other chains, a thin
# genome without them has a gap in its coverage.
FOLLOWING_READS, SPANNING_READS = 3, 10

# Errors fall evenly, but a genome's variants lie close together. So a branch that was dropped from
# a shorter chain than this has too good a chance of being one.
NEAR = 1000

# A graph with so many errors per megabase had not been cleaned.
ERRORS_PER_MEGABASE = 10


def read_signs(found: Resolution, arc_count: int) -> ReadSigns:
    """Oriented chains are the first of ``arc_count`` arcs."""
    graph, through = found.reads.graph, found.reads.reads_through_targets()
    chains, (sources, targets, *_) = graph.chains, graph.links
    is_thin = (chains.depth < ROOM_FOR_TWO * found.thinnest)[sources >> 1]
    may_leave = (chains.has_stump & (chains.size < NEAR))[targets >> 1]
    may_leave |= np.bincount(targets, through)[targets] >= SPANNING_READS
    may_leave |= _is_before_return(graph, is_thin)[targets]
    may_leave &= is_thin & (graph.fan[targets ^ 1] > 1)
    is_faint = np.repeat(2 * chains.depth < found.thinnest, 2)
    return ReadSigns(
        np.bincount(sources, through, arc_count) >= FOLLOWING_READS,
        np.bincount(sources, may_leave, arc_count) > 0,
        np.pad(is_faint, (0, arc_count - len(is_faint))),
        bool(found.notes["error_segments"] >= ERRORS_PER_MEGABASE * chains.size.sum() / 1e6),
    )


def _is_before_return(graph: ChainGraph, is_thin: Array) -> Array:
    """Mark the chains after which a thin genome comes in from a dead end, so it left before."""
    sources, targets, *_ = graph.links
    returns = is_thin & (graph.fan[sources ^ 1] == 0)
    has_return = np.bincount(targets, returns)[targets] > returns
    return np.bincount(sources, has_return, 2 * len(graph)) > 0
