"""Finds safe sequences that no walk can share, so that each can be given a walk of its own.

This is section 4 of Sena and Tomescu, "Fast and flexible flow decompositions in general graphs via
dominators", with flowtigs in place of single edges where the weights are exact.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from assemble_post import dominator_tree
from assemble_post_decomposers._network import SINK, SOURCE, Network
from assemble_post_decomposers._program import Program


class Duty(NamedTuple):
    """What one walk of every solution must hold. Masks have a bit for each edge."""

    counts: Counter[int]
    needed: int
    allowed: int

    def clashes(self, other: "Duty") -> bool:
        return bool(self.needed & ~other.allowed or other.needed & ~self.allowed)

    def joined(self, other: "Duty") -> "Duty":
        counts = self.counts | other.counts
        return Duty(counts, self.needed | other.needed, self.allowed & other.allowed)


def duties(network: Network, covered: Iterable[int], is_exact: bool = False) -> list[Duty]:
    """Return many long duties that clash in pairs, given edges that every solution covers."""
    sequences = _Sequences(network)
    cores = {edge: _flowtig(network, edge) if is_exact else [edge] for edge in covered}
    of_edge = {edge: sequences.around(core) for edge, core in cores.items()}
    of_subsets = [
        reduce(Duty.joined, (sequences.around([edge]) for edge in subset))
        for subset in network.subsets
    ]
    distinct = {duty.needed: duty for duty in [*of_subsets, *of_edge.values()]}
    candidates = sorted(distinct.values(), key=lambda duty: -duty.counts.total())
    longest: dict[int, Duty] = {}
    for duty in candidates:
        longest = dict.fromkeys(duty.counts, duty) | longest
    choices = [_extended([], _by_rivals(candidates))]
    if len(choices[0]) > 1:
        antichain = heaviest_antichain(network, {e: d.counts.total() for e, d in longest.items()})
        choices.append(_extended([longest[edge] for edge in antichain], candidates))
    else:
        choices.append(candidates[:1])
    return max(choices, key=lambda some: (len(some), sum(duty.counts.total() for duty in some)))


def _extended(chosen: list[Duty], candidates: Sequence[Duty]) -> list[Duty]:
    for duty in candidates:
        if all(duty.clashes(other) for other in chosen):
            chosen.append(duty)
    return chosen


def _by_rivals(candidates: list[Duty]) -> list[Duty]:
    """Those that clash with most others leave most room. Equals stay in order of length."""
    sample = candidates[:: len(candidates) // 500 + 1]
    return sorted(candidates, key=lambda duty: -sum(map(duty.clashes, sample)))


def heaviest_antichain(network: Network, weights: dict[int, int]) -> list[int]:
    """Find edges that no walk holds two of, as those that cross a one-way cut of the condensation.

    Each knot is split into an entry and an exit, each on the source's side (0) or not (1). The
    rows form a network matrix, so the linear optimum is whole.
    """
    knot, count = network.knot, max(network.knot) + 1
    spans = {
        edge: (2 * knot[u], 2 * knot[u] + 1)
        if knot[u] == knot[v]
        else (2 * knot[u] + 1, 2 * knot[v])
        for edge, (u, v) in enumerate(zip(network.tail, network.head, strict=True))
    }
    inside = {spans[e]: e for e in sorted(weights, key=weights.__getitem__) if network.on_cycle[e]}
    eligible = [*inside.values(), *(edge for edge in weights if not network.on_cycle[edge])]
    costs = [0] * (2 * count)
    for edge in eligible:
        costs[spans[edge][0]] += weights[edge]
        costs[spans[edge][1]] -= weights[edge]
    program = Program()
    for side, cost in enumerate(costs):
        program.variable(side // 2 == knot[SINK], side // 2 != knot[SOURCE], cost=cost)
    for before, after in {*spans.values(), *((2 * i, 2 * i + 1) for i in range(count))}:
        program.require([(after, 1), (before, -1)], low=0)
    sides = program.solve().values or []
    return [edge for edge in eligible if sides[spans[edge][1]] - sides[spans[edge][0]] > 0.5]


def _flowtig(network: Network, edge: int) -> list[int]:
    """Extend an edge along the heaviest ways, the cheaper side first, while it has excess."""
    weights = [weight or 0 for weight in network.weights]
    walk, excess = [edge], weights[edge]
    while True:
        steps = []
        sides = network.entering[network.tail[walk[0]]], network.leaving[network.head[walk[-1]]]
        for place, ways in zip((0, len(walk)), sides, strict=True):
            if ways and (best := max(ways, key=weights.__getitem__)) not in walk:
                steps.append((sum(weights[way] for way in ways) - weights[best], place, best))
        leak, place, best = min(steps, default=(excess, 0, 0))
        if (excess := excess - leak) <= network.tolerance * len(walk):
            return walk
        walk.insert(place, best)


class _Sequences:
    def __init__(self, network: Network) -> None:
        self._network = network
        tail, head, count = network.tail, network.head, network.node_count
        self._last_bridge = dominator_tree(count, tail, head, [SOURCE]).bridge.tolist()
        self._next_bridge = dominator_tree(count, head, tail, [SINK]).bridge.tolist()
        knot = network.knot
        self._after, self._before = [0] * count, [0] * count  # by knot
        for edge in sorted(network.edges, key=lambda edge: -knot[tail[edge]]):
            self._after[knot[tail[edge]]] |= 1 << edge | self._after[knot[head[edge]]]
        for edge in sorted(network.edges, key=lambda edge: knot[head[edge]]):
            self._before[knot[head[edge]]] |= 1 << edge | self._before[knot[tail[edge]]]

    def around(self, core: list[int]) -> Duty:
        """Add the edges that every path to a walk, and every path from it, must take."""
        tail, head, knot = self._network.tail, self._network.head, self._network.knot
        sequence = core[::-1]
        while (edge := self._last_bridge[tail[sequence[-1]]]) >= 0:
            sequence.append(edge)
        sequence.reverse()
        while (edge := self._next_bridge[head[sequence[-1]]]) >= 0:
            sequence.append(edge)
        needed = sum(1 << edge for edge in set(sequence))
        allowed = needed | self._before[knot[tail[sequence[0]]]]
        allowed |= self._after[knot[head[sequence[-1]]]]
        for one, other in pairwise(sequence):
            allowed |= self._after[knot[head[one]]] & self._before[knot[tail[other]]]
        return Duty(Counter(sequence), needed, allowed)
