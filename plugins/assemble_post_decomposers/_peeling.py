"""Decomposes by taking off the widest path until none is left, and then hanging on the cycles."""

import heapq
import math
from collections import Counter
from collections.abc import Sequence

from assemble_post_decomposers._network import SINK, SOURCE, Network, Route


def peel(network: Network, flow: Sequence[float], most: float = math.inf) -> list[Route]:
    """Return up to ``most`` routes that stay within ``flow``, in which an edge may be infinite."""
    left = list(flow)
    routes: list[Route] = []
    while len(routes) < most and (path := _widest_path(network, left)):
        routes.append(_take(path, left))
    if any(network.on_cycle):
        cycles = []
        while cycle := _any_cycle(network, left):
            cycles.append(_take(cycle, left))
        count = math.inf
        while len(cycles) < count:  # a cycle may meet the routes only through another
            count = len(cycles)
            cycles = [cycle for cycle in cycles if not _hang(network, cycle, routes, most)]
    return routes


def _take(edges: list[int], left: list[float]) -> Route:
    weight = min(left[edge] for edge in edges)
    for edge in edges:
        left[edge] -= weight
    return Route(Counter(edges), weight)


def _widest_path(network: Network, left: list[float]) -> list[int]:
    """Find the path whose lightest edge is heaviest.

    A path of infinite edges alone explains nothing, so a state says if it has a finite one.
    """
    came_by: dict[tuple[int, bool], tuple[int, bool]] = {}
    waiting = [(-math.inf, SOURCE, -1, False)]
    while waiting:
        width, node, edge, was_finite = heapq.heappop(waiting)
        if (state := (node, width > -math.inf)) in came_by:
            continue
        came_by[state] = edge, was_finite
        if state == (SINK, True):
            path = []
            while state[0] != SOURCE:
                edge, was_finite = came_by[state]
                path.append(edge)
                state = network.tail[edge], was_finite
            return path
        for edge in network.leaving[node]:
            if left[edge] > network.tolerance:
                heapq.heappush(
                    waiting, (max(width, -left[edge]), network.head[edge], edge, state[1])
                )
    return []


def _any_cycle(network: Network, left: list[float]) -> list[int]:
    """Follow the heaviest edges, and give up an edge that leads nowhere."""

    def is_open(edge: int) -> bool:
        return network.on_cycle[edge] and left[edge] > network.tolerance

    for first in filter(is_open, network.edges):
        trail, place = [first], {network.tail[first]: 0}
        while trail and left[first] < math.inf:
            if (node := network.head[trail[-1]]) in place:
                if min(left[edge] for edge in trail[place[node] :]) < math.inf:
                    return trail[place[node] :]
            elif ways := list(filter(is_open, network.leaving[node])):
                place[node] = len(trail)
                trail.append(max(ways, key=left.__getitem__))
                continue
            left[trail[-1]] = 0
            trail.pop()
            place = {network.tail[edge]: i for i, edge in enumerate(trail)}
    return []


def _hang(network: Network, cycle: Route, routes: list[Route], most: float) -> bool:
    """Give a cycle's weight to a route that meets it, which is split if the laps are not whole."""
    nodes = {network.tail[edge] for edge in cycle.counts}
    meeting = [r for r in routes if any(network.head[edge] in nodes for edge in r.counts)]
    if not meeting:
        return False

    def laps_and_rest(route: Route) -> tuple[int, float]:
        laps = int((cycle.weight + network.tolerance) // route.weight)
        return laps, cycle.weight - laps * route.weight

    route = min(meeting, key=lambda r: (laps_and_rest(r)[1] > network.tolerance, -r.weight))
    laps, rest = laps_and_rest(route)
    routes.remove(route)
    shares = [(laps, route.weight)]
    if rest > network.tolerance and len(routes) + 2 <= most:
        shares = [(laps, route.weight - rest), (laps + 1, rest)]
    for count, weight in shares:
        routes.append(Route(route.counts + Counter(dict.fromkeys(cycle.counts, count)), weight))
    return True
