"""Two neighbours in a sequence are joined only if nothing can come between them."""

import numpy as np

from assemble_post import GAP, Graph, Walks
from assemble_post_strategies._genome_ends import GenomeEnds
from assemble_post_strategies._kernels.sequences import gaps
from assemble_post_strategies._types import Array


def with_gaps(graph: Graph, genome_ends: GenomeEnds, arcs: Array, offsets: Array) -> Walks:
    """Turn sequences of arcs, link arcs among them, into walks."""
    arcs = _leaning_forwards(graph, arcs, offsets)
    follows = graph.head[np.roll(arcs, 1)] == graph.tail[arcs]
    if graph.has_link_arcs:
        keep = ~graph.is_link[arcs]
        offsets = np.append(0, np.cumsum(keep))[offsets]
        arcs, follows = arcs[keep], follows[keep]
    after_gap = ~follows
    follows[offsets[:-1]] = after_gap[offsets[:-1]] = False
    places = np.flatnonzero(after_gap | needs_gap(graph, genome_ends, arcs, follows))
    return Walks(graph, np.insert(arcs, places, GAP), offsets + np.searchsorted(places, offsets))


def needs_gap(graph: Graph, genome_ends: GenomeEnds, arcs: Array, follows: Array) -> Array:
    """Mark where a detour can part two linked segments. ``follows`` marks those that are linked."""
    merges = genome_ends.on_cycle & (graph.in_degree > 1)
    forks = genome_ends.on_cycle & (graph.out_degree > 1)
    before, tails = graph.head[np.roll(arcs, 1)], graph.tail[arcs]
    # An incomplete junction forks first and merges after, so take each step in two halves.
    is_split = before != tails
    halves = [
        (follows, follows),
        (merges[before], merges[tails] & is_split),
        (forks[before], forks[tails] & is_split),
    ]
    marks = gaps(*(np.stack(pair, 1).ravel().view(np.uint8) for pair in halves))
    return marks[0::2]


def _leaning_forwards(graph: Graph, arcs: Array, offsets: Array) -> Array:
    """Turn each sequence so that its later half weighs more.

    A gap goes as late as it can, so its place would otherwise depend on the file's strands.
    """
    if graph.mirror is None or not len(arcs):
        return arcs
    weights = graph.length * (1 if graph.depth is None else np.nan_to_num(graph.depth) + 1)
    sizes, places = np.diff(offsets), np.arange(len(arcs))
    opposite = (offsets[:-1] + offsets[1:] - 1).repeat(sizes) - places
    lean = np.add.reduceat(weights[arcs] * (places - opposite), offsets[:-1])
    return np.where((lean < 0).repeat(sizes), graph.mirror[arcs[opposite]], arcs)
