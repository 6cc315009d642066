"""Two relaxations that need no walk variables: the closest flow, and the least cover."""

import math
from collections import defaultdict
from collections.abc import Iterable

from assemble_post_decomposers._network import SINK, SOURCE, Network, Route
from assemble_post_decomposers._peeling import peel
from assemble_post_decomposers._program import Program


class ClosestFlow:
    """The flow of least absolute error. No set of walks has less."""

    def __init__(self, network: Network) -> None:
        self._program = program = Program()
        for _ in network.edges:
            program.variable(0, math.inf)
        _conserve(network, program)
        for edge, weight in enumerate(network.weights):
            if weight is not None:
                over, under = (program.variable(0, math.inf, cost=1) for _ in range(2))
                program.require([(edge, 1), (over, -1), (under, 1)], weight, weight)
        values, _, error = program.solve()
        assert values is not None
        self.error: float = round(error) if network.whole else error
        self.flow = [round(v) if network.whole else v for v in values[: len(network.tail)]]

    def error_without(self, edge: int) -> float:
        return self._program.solve_without(edge).objective


def is_flow(network: Network) -> bool:
    """Tell whether every weight is known, and they balance."""
    surplus = [0.0] * network.node_count
    for tail, head, weight in zip(network.tail, network.head, network.weights, strict=True):
        if weight is None:
            return False
        surplus[tail] -= weight
        surplus[head] += weight
    return all(abs(value) <= network.tolerance for value in surplus[SINK + 1 :])


def least_cover(network: Network, edges: Iterable[int]) -> list[Route]:
    """Return the fewest routes that hold these edges between them, each of weight 1."""
    wanted = set(edges)
    knots = {network.knot[network.tail[edge]] for edge in wanted if network.on_cycle[edge]}
    program, ways_in = Program(), defaultdict(list)
    for edge in network.edges:
        knot = network.knot[network.head[edge]]
        # One walk can go all round a knot, and that keeps the cycles attached to it.
        is_needed = knot in knots if network.on_cycle[edge] else edge in wanted
        program.variable(is_needed, math.inf, whole=bool(knots), cost=network.tail[edge] == SOURCE)
        if knot in knots and not network.on_cycle[edge]:
            ways_in[knot].append((edge, 1.0))
    _conserve(network, program)
    for terms in ways_in.values():
        program.require(terms, low=1)
    flow = [round(value) for value in program.solve().values or ()]
    exact = Network(network.tail, network.head, network.weights, True, [], network.origins)
    return [Route(r.counts, 1) for r in peel(exact, flow) for _ in range(int(r.weight))]


def _conserve(network: Network, program: Program) -> None:
    for node in range(SINK + 1, network.node_count):
        terms = [(edge, 1.0) for edge in network.entering[node]]
        program.require(terms + [(edge, -1.0) for edge in network.leaving[node]], 0, 0)
