"""The variables and rows for k walks, which all exact models share.

They follow appendix A of Sena and Tomescu, with two changes. Only cycles get the reachability
tree. And a walk's weight is carried along it as a flow, so only cycles need products in binary.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from assemble_post_decomposers._contraction import Contracted
from assemble_post_decomposers._network import SINK, SOURCE, Network, Route
from assemble_post_decomposers._program import Program, Terms, negated
from assemble_post_decomposers._safety import Duty


class Carried(NamedTuple):
    """A number for each walk, such as its weight, and what all walks put on each original edge."""

    variables: list[int]
    loads: list[Terms]


class WalkModel:
    """Walk ``i`` has duty ``i``, if there is one. ``most_uses`` bounds each edge in one walk."""

    def __init__(
        self,
        network: Network,
        kernel: Contracted,
        count: int,
        duties: Sequence[Duty],
        most_uses: Sequence[int],
    ) -> None:
        self.program = Program()
        self._network, (self._kernel, self._paths), self._duties = network, kernel, duties
        self._users: list[list[int]] = [[] for _ in network.edges]
        for edge, path in enumerate(self._paths):
            for original in path:
                self._users[original].append(edge)
        self._most = [
            min(most_uses[original] for original in path) if on_cycle else 1
            for path, on_cycle in zip(self._paths, self._kernel.on_cycle, strict=True)
        ]
        self._masks = [sum(1 << original for original in set(path)) for path in self._paths]
        self._bits: dict[int, list[int]] = {}
        self._uses = [self._add_walk(duties[i] if i < len(duties) else None) for i in range(count)]
        self._add_subsets()

    def uses(self, walk: int, original: int) -> Terms:
        return [(self._uses[walk][e], 1) for e in self._users[original] if e in self._uses[walk]]

    def carry(
        self, low: float, highs: Sequence[float], capacities: Sequence[float], cost: float = 0
    ) -> Carried:
        """Give each walk a number. ``capacities`` bound what one walk puts on each edge."""
        program, kernel = self.program, self._kernel
        rooms = [min(capacities[original] for original in path) for path in self._paths]
        variables, on_edges = [], [Terms() for _ in kernel.edges]
        for uses, high in zip(self._uses, highs, strict=True):
            high = min(
                high, max((rooms[e] for e in kernel.leaving[SOURCE] if e in uses), default=0)
            )
            number = program.variable(low, max(high, low), whole=kernel.whole, cost=cost)
            products = {}
            for edge, use in uses.items():
                most = min(high, rooms[edge])
                if kernel.on_cycle[edge]:
                    products[edge] = self._product(use, self._most[edge], number, low, high, most)
                else:
                    products[edge] = [(program.variable(0, most), 1)]
                    program.require([*products[edge], (use, -most)], high=0)
                    if low:
                        program.require([*products[edge], (use, -low)], low=0)
                on_edges[edge] += products[edge]
            self._conserve(products, [(number, -1)], 0)
            variables.append(number)
        loads = [[term for edge in users for term in on_edges[edge]] for users in self._users]
        return Carried(variables, loads)

    def order_free_walks(self, carried: Carried) -> None:
        """Order the interchangeable walks by weight, which breaks their symmetry."""
        free = carried.variables[len(self._duties) :]
        for one, other in pairwise(free):
            self.program.require([(one, 1), (other, -1)], low=0)

    def start_from(self, routes: Sequence[Route]) -> dict[int, float]:
        """Return the uses of edges in a known solution, or nothing if it shirks a duty."""
        rest, ordered = sorted(routes, key=lambda route: -route.weight), []
        for duty in self._duties:
            if not (able := [route for route in rest if route.counts >= duty.counts]):
                return {}
            rest.remove(able[0])
            ordered.append(able[0])
        return {
            use: route.counts[self._kernel.origins[edge]]
            for uses, route in zip(self._uses, ordered + rest, strict=False)
            for edge, use in uses.items()
        }

    def routes(self, values: Sequence[float], *carried: Carried) -> list[Route]:
        routes = []
        for walk, uses in enumerate(self._uses):
            counts: Counter[int] = Counter()
            for edge, use in uses.items():
                for original in self._paths[edge] if (count := round(values[use])) else ():
                    counts[original] += count
            numbers = [max(values[some.variables[walk]], 0) for some in carried] or [1]
            routes.append(Route(counts, *(round(n) if self._kernel.whole else n for n in numbers)))
        return routes

    def _add_walk(self, duty: Duty | None) -> dict[int, int]:
        program = self.program
        uses = {
            edge: program.variable(0, self._most[edge], whole=True)
            for edge in self._kernel.edges
            if duty is None or not self._masks[edge] & ~duty.allowed
        }
        self._conserve({edge: [(use, 1)] for edge, use in uses.items()}, [], 1)
        self._connect(uses)
        for original, count in duty.counts.items() if duty else ():
            program.require(((uses[e], 1) for e in self._users[original] if e in uses), low=count)
        return uses

    def _conserve(self, amounts: dict[int, Terms], at_source: Terms, total: float) -> None:
        def on(edges: list[int]) -> Terms:
            return [term for edge in edges for term in amounts.get(edge, ())]

        kernel = self._kernel
        self.program.require(on(kernel.leaving[SOURCE]) + at_source, total, total)
        for node in range(SINK + 1, kernel.node_count):
            if terms := on(kernel.entering[node]) + negated(on(kernel.leaving[node])):
                self.program.require(terms, 0, 0)

    def _connect(self, uses: dict[int, int]) -> None:
        """Require each walk to be connected.

        Each node on a used cycle needs a parent, and ranks keep the parents from circling.
        """
        program, kernel = self.program, self._kernel
        inner = [edge for edge in uses if kernel.on_cycle[edge]]
        nodes = sorted({end[edge] for edge in inner for end in (kernel.tail, kernel.head)})
        sizes = Counter(kernel.knot[node] for node in nodes)
        ranks = {node: program.variable(0, sizes[kernel.knot[node]] - 1) for node in nodes}
        for node in nodes:
            parents, size = [], sizes[kernel.knot[node]]
            entering = [edge for edge in kernel.entering[node] if edge in uses]
            for edge in entering:
                if not kernel.on_cycle[edge]:
                    parents.append(uses[edge])
                elif kernel.tail[edge] != node:
                    parents.append(is_parent := program.variable(0, 1, whole=True))
                    program.require([(is_parent, 1), (uses[edge], -1)], high=0)
                    order = [(ranks[node], 1), (ranks[kernel.tail[edge]], -1), (is_parent, -size)]
                    program.require(order, low=1 - size)
            for edge in filter(kernel.on_cycle.__getitem__, entering):
                program.require(
                    [(uses[edge], 1), *((p, -self._most[edge]) for p in parents)], high=0
                )

    def _product(
        self, use: int, most_uses: int, number: int, low: float, high: float, room: float
    ) -> Terms:
        program = self.program
        if use not in self._bits:
            bits = [program.variable(0, 1, whole=True) for _ in range(most_uses.bit_length())]
            program.require([(use, -1), *((bit, 2**i) for i, bit in enumerate(bits))], 0, 0)
            self._bits[use] = bits
        terms: Terms = []
        for place, bit in enumerate(self._bits[use]):
            part = program.variable(0, room)
            program.require([(part, 1), (bit, -room)], high=0)
            program.require([(part, 1), (number, -1), (bit, -low)], high=-low)
            program.require([(part, 1), (number, -1), (bit, -high)], low=-high)
            if low:
                program.require([(part, 1), (bit, -low)], low=0)
            terms.append((part, 2**place))
        return terms

    def _add_subsets(self) -> None:
        subsets, program = set(self._network.subsets), self.program
        for subset in sorted(subsets, key=sorted):
            is_implied = any(subset < other for other in subsets)
            if is_implied or any(subset <= duty.counts.keys() for duty in self._duties):
                continue
            holders = []
            for walk in range(len(self._uses)):
                rows = {tuple(self.uses(walk, original)) for original in subset}
                if all(rows):
                    holders.append(holds := program.variable(0, 1, whole=True))
                    for terms in sorted(rows):
                        program.require([*terms, (holds, -1)], low=0)
            program.require(((holds, 1) for holds in holders), low=1)


def use_limits(network: Network) -> list[int]:
    """Bound how often a walk of an optimal solution takes each edge.

    It can do without a cycle whose edges all carry more than their weight. With real weights, no
    walk round a cycle is taken to be lighter than half the lightest edge.
    """
    weights = [weight or 0 for weight in network.weights]
    unit = 1 if network.whole else min((weights[e] for e in network.positive), default=2) / 2
    totals: Counter[int] = Counter()
    for edge in filter(network.on_cycle.__getitem__, network.edges):
        totals[network.knot[network.tail[edge]]] += math.ceil(weights[edge] / unit) + 1
    return [totals[network.knot[node]] + 1 for node in network.tail]
