"""The walks that are safe in one genome's own subgraph."""

import numpy as np

from assemble_post import LIMITS, Graph, Walks
from assemble_post_strategies._kernels.univocal import extend_seeds
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._assignment import Assignment
from assemble_post_strategies.strains._network import mirror_of
from assemble_post_strategies.strains._parameters import CONTIGS, COPIES


def safe_in_subgraph(graph: Graph, found: Assignment, slot: int, max_risk: float) -> Walks:
    """Start from each segment that the genome surely has, and go on while it has one way on.

    This is done at once for the genome in this slot of each part, if it is a strain.
    """
    is_traced = np.append(found.is_strain, False)[found.genomes[:, slot]]
    present = (found.present[:, slot] * is_traced)[found.segments]
    # Where two parts meet, neither knows what its genomes do in the other.
    parts, at_node = found.parts[found.segments], np.empty(graph.node_count, np.int64)
    at_node[graph.tail] = parts
    at_node[graph.head] = parts
    is_border = np.zeros(graph.node_count, np.bool_)
    for nodes in graph.tail, graph.head:
        is_border[nodes[at_node[nodes] != parts]] = True

    repeated = found.repeated[found.segments, slot]
    own_depths = np.append(found.depths.sum(1), np.inf)[found.genomes[found.segments, slot]]
    has_room = graph.require_depth() >= CONTIGS.min_room_share * own_depths
    has_room &= ~found.is_proved[found.segments]
    max_risks = np.where(found.is_proved[found.segments], 0, max_risk)

    def sole_ways(near: Array, far: Array, stops: Array) -> Array:
        """Return the arc that each arc must lead to at its ``near`` node, or -1."""
        order = np.argsort(present, kind="stable")
        likeliest = np.full(graph.node_count, -1, np.int32)
        likeliest[far[order]] = order
        # The wrong branch of a small bubble costs a base or two, and elsewhere a misassembly.
        sizes = np.maximum(graph.net_length, graph.net_length[likeliest[far]])
        is_variant = (near == near[likeliest[far]]) & (near != far) & ~graph.is_link
        harms = np.where(is_variant, (sizes / CONTIGS.harmful_bases).clip(CONTIGS.min_harm, 1), 1)
        is_rival = likeliest[far] != np.arange(graph.arc_count)
        risks = np.bincount(far, present * harms * is_rival, graph.node_count)[near] + stops
        # In a repeat, two copies of one genome can pass for one of another, so only a rival that
        # is too shallow for this genome is ruled out.
        risks += repeated * np.bincount(far, has_room & is_rival, graph.node_count)[near]
        ways = likeliest[near]
        risks = np.maximum(
            risks, ((1 - present) * (graph.net_length >= COPIES.telling_kmers))[ways]
        )
        is_sure = (risks <= max_risks) & (present[ways] > 0.5) & ~is_border[near]
        return np.where(is_sure, ways, np.int32(-1))

    before = sole_ways(graph.tail, graph.head, found.stops[:, 0, slot])
    after = sole_ways(graph.head, graph.tail, found.stops[:, 1, slot])
    seeds = np.flatnonzero((1 - present <= max_risks) & ~graph.is_link).astype(np.int32)
    # A walk from a single-copy segment holds those from the repeats that it passes.
    is_repeat = repeated[seeds] > CONTIGS.repeat_chance
    seeds = seeds[np.lexsort((-graph.length[seeds], is_repeat))]
    most = LIMITS.steps_for(graph.arc_count)
    arcs, offsets = extend_seeds(seeds, before, after, mirror_of(graph), most)
    graph.check_steps(len(arcs))

    starts, following = offsets[:-1], np.roll(arcs, -1)
    following[offsets[1:] - 1] = arcs[starts]
    is_unbranched = (after[arcs] == following) & (before[following] == arcs)
    bases = np.add.reduceat(graph.net_length[arcs], starts)
    circular = np.logical_and.reduceat(is_unbranched, starts) & (bases >= CONTIGS.min_circle_bases)
    genomes = found.genomes[found.segments[arcs[starts]], slot]
    return Walks(graph, arcs, offsets, circular=circular, numbers={"genome": genomes})
