"""``min-flow``: tries each number of walks, from a lower bound up to that of a heuristic."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from assemble_post import Decomposition, FlowProblem, InputError
from assemble_post_decomposers._contraction import Contracted, contracted
from assemble_post_decomposers._flows import ClosestFlow, is_flow, least_cover
from assemble_post_decomposers._network import SINK, SOURCE, Network, Route, as_decomposition
from assemble_post_decomposers._peeling import peel
from assemble_post_decomposers._safety import Duty, duties
from assemble_post_decomposers._shares import NO_TIME, deadline_of, separable
from assemble_post_decomposers._walk_model import WalkModel, use_limits

_INEXACT = "Measured weights never do: use --model least-abs-errors or min-path-error."


def fewest_walks(problem: FlowProblem) -> Decomposition:
    deadline = time.monotonic() + problem.time_limit
    parts = separable(_without_zeros(Network.of(problem)), problem.accelerate)
    solved, is_optimal = [], True
    for part in parts:
        routes, is_proven = _solve(part, problem.accelerate, deadline_of(part, parts, deadline))
        solved.append((part, routes))
        is_optimal &= is_proven
    if (count := sum(len(routes) for _, routes in solved)) > (problem.walk_count or math.inf):
        cause = f"needs {count} walks{'' if is_optimal else ', as far as was found in time'}."
        raise InputError(cause, "Raise --walks, or leave it out.")
    return as_decomposition(problem, solved, "optimal" if is_optimal else "time-limit")


def _without_zeros(network: Network) -> Network:
    """Drop the edges of weight 0, and those that are reached only through them."""
    positive = set(network.positive)
    edges = [e for e in network.edges if e in positive or network.weights[e] is None]
    if len(edges) == len(network.edges):
        return network
    tail, head = ([ends[edge] for edge in edges] for ends in (network.tail, network.head))
    closed = Network([*tail, SINK], [*head, SOURCE], [], True, [], [])
    main = closed.knot[SOURCE] if closed.on_cycle[-1] else -1
    kept = [e for i, e in enumerate(edges) if closed.on_cycle[i] and closed.knot[tail[i]] == main]
    if not positive <= set(kept):
        raise InputError("has weights that do not add up to walks.", _INEXACT)
    if not all(subset <= set(kept) for subset in network.subsets):
        raise InputError("has a subset with an edge that carries nothing.", "Leave out --subsets.")
    return network.part(kept)


def _solve(network: Network, accelerate: bool, deadline: float) -> tuple[list[Route], bool]:
    is_exact = is_flow(network)
    flow = [weight or 0 for weight in network.weights]
    if not (is_exact and network.whole):
        closest = ClosestFlow(network)
        if closest.error > network.tolerance:
            raise InputError("has weights that do not balance.", _INEXACT)
        flow = closest.flow
        # This takes out the rounding of real weights.
        pairs = zip(network.weights, flow, strict=True)
        network = replace(network, weights=[None if given is None else f for given, f in pairs])
    best: list[Route] | None = peel(network, flow)
    if best is not None and not _is_valid(network, best):
        best = None
    if accelerate and best is not None and len(best) <= 1:
        return best, True

    fixed = duties(network, network.positive, is_exact) if accelerate else []
    least = len(fixed) if accelerate else len(least_cover(network, network.positive))
    # Each walk of a smallest decomposition empties an edge, or is there for a subset.
    most = len(network.tail) + len(network.subsets) if best is None else len(best) - accelerate
    kernel = contracted(network, accelerate)
    for count in range(least, most + 1):
        routes, is_proven = _with_count(network, kernel, count, fixed, accelerate, deadline)
        if routes is not None:
            return routes, True
        if not is_proven:
            if best is None:
                raise InputError(*NO_TIME)
            return best, False
    if best is None:
        raise InputError("has no walks that fit both weights and subsets.", "Leave out --subsets.")
    return best, True


def _with_count(
    network: Network,
    kernel: Contracted,
    count: int,
    fixed: Sequence[Duty],
    accelerate: bool,
    deadline: float,
) -> tuple[list[Route] | None, bool]:
    if time.monotonic() > deadline:
        return None, False
    capacities = [math.inf if weight is None else weight for weight in network.weights]
    limits = use_limits(network)
    if network.whole:
        limits = [int(min(pair)) for pair in zip(limits, capacities, strict=True)]
    heaviest = max((weight or 0 for weight in network.weights), default=0) or 1
    highs = [min(heaviest, *(capacities[e] / n for e, n in duty.counts.items())) for duty in fixed]
    highs += [heaviest] * (count - len(fixed))
    model = WalkModel(network, kernel, count, fixed, limits)
    lightest = 1 if network.whole else network.tolerance * 10 * bool(network.subsets)
    weights = model.carry(lightest, highs, capacities)
    if accelerate:
        model.order_free_walks(weights)
    for load, weight in zip(weights.loads, network.weights, strict=True):
        if weight is not None:
            model.program.require(load, weight, weight)
    values, is_proven, _ = model.program.solve(deadline)
    if values is None:
        return None, is_proven
    routes = model.routes(values, weights)
    return (routes, True) if _is_valid(network, routes) else (None, False)


def _is_valid(network: Network, routes: list[Route]) -> bool:
    fits = max(network.errors(routes), default=0) <= 5 * network.tolerance
    return fits and network.holds_subsets(routes)
