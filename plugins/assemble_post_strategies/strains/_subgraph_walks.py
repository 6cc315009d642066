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
    subgraph = _Subgraph(graph, found, slot, max_risk)
    before = subgraph.sole_ways(graph.tail, graph.head, found.stops[:, 0, slot])
    after = subgraph.sole_ways(graph.head, graph.tail, found.stops[:, 1, slot])
    most = LIMITS.steps_for(graph.arc_count)
    arcs, offsets = extend_seeds(subgraph.seeds(), before, after, mirror_of(graph), most)
    graph.check_steps(len(arcs))

    starts, following = offsets[:-1], np.roll(arcs, -1)
    following[offsets[1:] - 1] = arcs[starts]
    is_unbranched = (after[arcs] == following) & (before[following] == arcs)
    bases = np.add.reduceat(graph.net_length[arcs], starts)
    circular = np.logical_and.reduceat(is_unbranched, starts) & (bases >= CONTIGS.min_circle_bases)
    genomes = subgraph.genomes[arcs[starts]]
    return Walks(graph, arcs, offsets, circular=circular, numbers={"genome": genomes})


class _Subgraph:
    """Arrays have an entry for each arc."""

    def __init__(self, graph: Graph, found: Assignment, slot: int, max_risk: float) -> None:
        rows, is_proved = found.segments, found.is_proved[found.segments]
        self._graph, self.genomes = graph, found.genomes[rows, slot]
        self._present = found.present[rows, slot] * np.append(found.is_strain, False)[self.genomes]
        self._repeated = found.repeated[rows, slot]
        self._max_risks = np.where(is_proved, 0, max_risk)
        own_depths = np.append(found.depths.sum(1), np.inf)[self.genomes]
        self._has_room = (graph.require_depth() >= CONTIGS.min_room_share * own_depths) & ~is_proved
        self._is_border = _borders(graph, found.parts[rows])

    def seeds(self) -> Array:
        """Single-copy segments come first, since their walks hold those of the repeats."""
        seeds = np.flatnonzero((1 - self._present <= self._max_risks) & ~self._graph.is_link)
        is_repeat = self._repeated[seeds] > CONTIGS.repeat_chance
        return seeds[np.lexsort((-self._graph.length[seeds], is_repeat))].astype(np.int32)

    def sole_ways(self, near: Array, far: Array, stops: Array) -> Array:
        """Return the arc that each arc must lead to at its ``near`` node, or -1."""
        graph, present = self._graph, self._present
        order = np.argsort(present, kind="stable")
        likeliest = np.full(graph.node_count, -1, np.int32)
        likeliest[far[order]] = order
        ways, best_sibling, sizes = likeliest[near], likeliest[far], graph.net_length

        def over_rivals(values: Array) -> Array:
            is_rival = best_sibling != np.arange(graph.arc_count)
            return np.bincount(far, values * is_rival, graph.node_count)[near]

        # The wrong branch of a small bubble costs a base or two, and elsewhere a misassembly.
        is_variant = (near == near[best_sibling]) & (near != far) & ~graph.is_link
        harms = np.maximum(sizes, sizes[best_sibling]) / CONTIGS.harmful_bases
        harms = np.where(is_variant, harms.clip(CONTIGS.min_harm, 1), 1)
        risks = over_rivals(present * harms) + stops
        # In a repeat, two copies of one genome can pass for one of another, so only a rival that
        # is too shallow for this genome is ruled out.
        risks += self._repeated * over_rivals(self._has_room)
        risks = np.maximum(risks, ((1 - present) * (sizes >= COPIES.telling_kmers))[ways])
        is_sure = (risks <= self._max_risks) & (present[ways] > 0.5) & ~self._is_border[near]
        return np.where(is_sure, ways, np.int32(-1))


def _borders(graph: Graph, parts: Array) -> Array:
    """Mark the nodes where two parts meet. Neither knows what its genomes do in the other."""
    at_node, is_border = np.empty(graph.node_count, np.int64), np.zeros(graph.node_count, np.bool_)
    at_node[graph.tail] = parts
    at_node[graph.head] = parts
    for nodes in graph.tail, graph.head:
        is_border[nodes[at_node[nodes] != parts]] = True
    return is_border
