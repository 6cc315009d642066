"""The safe walks that Y-to-V misses, which ``omnitigs`` and ``structural`` share.

Numbers refer to Cairo et al., whose *join* and *split* arcs enter a merge and leave a fork. By
their Lemma 28, such a maximal omnitig is the univocal extension of a macrotig's stretch from a join
arc to a split arc. Here that stretch is its *centre*.

Departures from the paper:

- It needs a strongly connected graph. Here dead ends are first merged into a virtual node.
- Its Transformations 1 and 2 are not applied: the kernel takes nodes of any degree.
- Dominator trees take O(m log n) time, not O(m).
- A centre must also be safe on both strands or, for ``structural``, for any number of genomes.
"""

from typing import NamedTuple

import numpy as np

from assemble_post import Graph, Walks, parallel_map, weak_components
from assemble_post_strategies._genome_ends import GenomeEnds
from assemble_post_strategies._kernels.macrotigs import RightExtender, lay_out, with_biunivocal_arcs
from assemble_post_strategies._reachability import reachability_both_ways
from assemble_post_strategies._types import Array
from assemble_post_strategies._univocal_extension import Cores, UnivocalExtension

# Nodes where a genome may start or end are merged into one. Three self-loops leave no way through
# it forced, so no omnitig joins the end of one genome to the start of another.
VIRTUAL_LOOPS = 3


class CompressedGraph(NamedTuple):
    """A graph without biunivocal arcs, which are the only arc out of a node and into the next."""

    node_count: int
    tail: Array
    head: Array
    mirror: Array
    """Each node's mirror image, or -1."""
    original: Array
    """Each arc's number before compression."""
    following: Array
    """For each arc before compression, the biunivocal arc that follows it, or -1."""


class Macrotigs(NamedTuple):
    """Macrotig ``i`` is ``arcs[bounds[i]:bounds[i + 1]]``. A cyclic one has several laps."""

    arcs: Array
    bounds: Array
    may_end_centre: Array


def maximal_centres(graph: Graph, genome_ends: GenomeEnds, one_genome: bool) -> Cores:
    """Return the maximal safe centres, one of each strand pair, in linear space (Theorem 2).

    With ``one_genome``, a strongly connected component is taken to be one circular genome.
    """
    compressed = compress(graph, genome_ends)
    forward, backward, arc_counts = reachability_both_ways(
        compressed.node_count, compressed.tail, compressed.head
    )
    rightwards, leftwards = RightExtender(forward), RightExtender(backward)
    macrotigs = all_maximal_macrotigs(*all_maximal_microtigs(rightwards, leftwards))

    in_one_genome = genome_ends.closed[graph.tail[~graph.is_link]] & one_genome
    single = np.pad(in_one_genome, (0, VIRTUAL_LOOPS))[compressed.original].view(np.uint8)
    first, last = rightwards.scan(
        macrotigs, backward.entries, arc_counts, single, compressed.mirror
    )
    return decompress(graph, compressed, Cores(macrotigs.arcs, first, last + 1))


def compress(graph: Graph, genome_ends: GenomeEnds) -> CompressedGraph:
    """Make each component strongly connected, and contract biunivocal arcs (Transformation 3)."""
    junction, tail, head = _strongly_connected(graph, genome_ends)
    biunivocal = (np.bincount(tail)[tail] == 1) & (np.bincount(head)[head] == 1)
    node = weak_components(junction.max() + 1, tail[biunivocal], head[biunivocal])
    kept = np.flatnonzero(~biunivocal).astype(np.int32)

    mirror = np.full(node.max() + 1, -1, np.int32)
    if graph.mirror is not None:
        mirror[node[junction[:-1]]] = node[junction[genome_ends.mirror]]
    leaving = np.full(len(node), -1, np.int32)
    leaving[tail[biunivocal]] = np.flatnonzero(biunivocal)
    return CompressedGraph(
        len(mirror), node[tail[kept]], node[head[kept]], mirror, kept, leaving[head]
    )


def all_maximal_microtigs(
    rightwards: RightExtender, leftwards: RightExtender
) -> tuple[Array, Array]:
    """Return each arc's successor in a right half, and predecessor in a left half (Algorithm 2).

    An arc without one has -1. A left half is a right-micro omnitig of the reverse graph.
    """
    halves = RightExtender.maximal_right_micro_omnitigs
    successor, predecessor = parallel_map(halves, (rightwards, leftwards))
    return successor, predecessor


def all_maximal_macrotigs(successor: Array, predecessor: Array) -> Macrotigs:
    """Merge the microtigs that overlap on an arc (Algorithm 3).

    By Lemma 20, no arc gets two successors. The paper ends a macrotig at a self-bivalent arc; here
    it goes on, perhaps round a cycle, and the scan finds where omnitigs end.
    """
    (later,) = np.nonzero(predecessor >= 0)
    successor[predecessor[later]] = later
    return Macrotigs(*lay_out(successor))


def decompress(graph: Graph, compressed: CompressedGraph, centres: Cores) -> Cores:
    """Put the biunivocal arcs back, and keep one centre of each strand pair."""
    arcs, first, last = compressed.original[centres.arcs], centres.starts, centres.stops - 1
    if graph.mirror is not None:
        this_strand = arcs[first] <= graph.mirror[arcs[last]]
        first, last = first[this_strand], last[this_strand]
    arcs, place = with_biunivocal_arcs(arcs, compressed.following)
    return Cores(arcs, place[first], place[last] + 1)


def univocal_extensions(graph: Graph, genome_ends: GenomeEnds, centres: Cores) -> Walks:
    """Return the maximal walks: each centre extended, and the other Y-to-V contigs (Lemma 28)."""
    walks = UnivocalExtension(graph).walks(centres)
    if genome_ends.in_trap.any():
        count = genome_ends.count_components(genome_ends.in_trap)
        walks.notes["traps"] = (
            f"{count} components have cycles with no way in or no way out, which get y-to-v contigs"
        )
    return walks if centres_give_maximal_walks(graph, genome_ends) else walks.maximal()


def centres_give_maximal_walks(graph: Graph, genome_ends: GenomeEnds) -> bool:
    """Tell whether no extension lies in another, as one can at a trap or an incomplete junction."""
    return not (graph.has_link_arcs or genome_ends.in_trap.any())


def _strongly_connected(graph: Graph, genome_ends: GenomeEnds) -> tuple[Array, Array, Array]:
    """Merge nodes so that closed walks can cover the segments. Return new nodes, tails and heads.

    Wherever a genome may start or end becomes one virtual node. An incomplete junction becomes a
    node too: that only adds to the possible genomes, so what is then safe was safe before.
    """
    links, virtual = graph.is_link, graph.node_count
    ends = np.flatnonzero(genome_ends.may_start | genome_ends.may_end)
    junction = weak_components(
        virtual + 1,
        np.append(graph.tail[links], ends),
        np.append(graph.head[links], np.full(len(ends), virtual)),
    )
    loops = np.full(VIRTUAL_LOOPS, junction[virtual])
    tail, head = (np.append(junction[end[~links]], loops) for end in (graph.tail, graph.head))
    return junction, tail, head
