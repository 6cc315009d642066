"""What ``omnitigs`` and ``structural`` share: the safe walks that Y-to-V does not find.

Such a walk passes a merge and later a fork. Its *heart* runs from the arc into its first merge to
the arc out of its last fork. docs/algorithms.md describes the algorithm.
"""

import numpy as np

from assemble_post import Graph, Walks, parallel_map, weak_components
from assemble_post_strategies._genome_ends import Regions
from assemble_post_strategies._kernels.macrotigs import Omnitigs, with_forced_arcs
from assemble_post_strategies._reachability import detours_both_ways
from assemble_post_strategies._types import Array
from assemble_post_strategies._univocal_extension import Cores, Extender

# Each is a detour round the others, so no safe walk crosses the node that has them.
VIRTUAL_LOOPS = 3


def closed_walk_contigs(graph: Graph, regions: Regions, cores: Cores) -> Walks:
    walks = Extender(graph).walks(cores)
    if regions.in_trap.any():
        count = regions.count_components(regions.in_trap)
        walks.notes["traps"] = (
            f"{count} components have cycles with no way in or no way out, which get y-to-v contigs"
        )
    return walks if hearts_give_maximal_walks(graph, regions) else walks.maximal()


def hearts_give_maximal_walks(graph: Graph, regions: Regions) -> bool:
    """Walks extend further than ``hearts`` can see into a trap or an incomplete junction."""
    return not (graph.has_link_arcs or regions.in_trap.any())


def hearts(graph: Graph, regions: Regions, one_genome: bool) -> Cores:
    """Return the maximal safe hearts, one of each strand pair, in linear time and space.

    With ``one_genome``, a strongly connected component is taken to be one circular genome.
    """
    junction, tail, head = _closed_up(graph, regions)
    forced = (np.bincount(tail)[tail] == 1) & (np.bincount(head)[head] == 1)
    node = weak_components(junction.max() + 1, tail[forced], head[forced])
    kept = np.flatnonzero(~forced).astype(np.int32)
    node_count = node.max() + 1
    *detours, arc_counts = detours_both_ways(node_count, node[tail[kept]], node[head[kept]])

    forward, backward = map(Omnitigs, detours)
    successor, predecessor = parallel_map(Omnitigs.microtig_steps, (forward, backward))
    (later,) = np.nonzero(predecessor >= 0)
    successor[predecessor[later]] = later

    single = np.zeros(len(tail), np.uint8)
    single[:-VIRTUAL_LOOPS] = regions.closed[graph.tail[~graph.is_link]] & one_genome
    mirror = np.full(node_count, -1, np.int32)
    if graph.mirror is not None:
        mirror[node[junction[:-1]]] = node[junction[regions.mirror]]
    track, first, last = forward.windows(
        successor, detours[1].entries, arc_counts, single[kept], mirror
    )

    track = kept[track]
    if graph.mirror is not None:
        this_strand = track[first] <= graph.mirror[track[last]]
        first, last = first[this_strand], last[this_strand]
    forced_out = np.full(len(node), -1, np.int32)
    forced_out[tail[forced]] = np.flatnonzero(forced)
    arcs, place = with_forced_arcs(track, forced_out[head])
    return Cores(arcs, place[first], place[last] + 1)


def _closed_up(graph: Graph, regions: Regions) -> tuple[Array, Array, Array]:
    """Merge nodes so that closed walks can cover the segments. Return new nodes, tails and heads.

    Wherever a genome may start or end becomes one virtual node. An incomplete junction becomes a
    node too: that only adds to the possible genomes, so what is then safe was safe before.
    """
    links, virtual = graph.is_link, graph.node_count
    ends = np.flatnonzero(regions.starts | regions.ends)
    junction = weak_components(
        virtual + 1,
        np.append(graph.tail[links], ends),
        np.append(graph.head[links], np.full(len(ends), virtual)),
    )
    loops = np.full(VIRTUAL_LOOPS, junction[virtual])
    tail, head = (np.append(junction[end[~links]], loops) for end in (graph.tail, graph.head))
    return junction, tail, head
