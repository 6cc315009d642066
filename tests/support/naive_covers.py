"""Safety for covering walks, decided by searching for a cover that avoids the walk.

Nothing here uses omnitig theory. A walk is *avoided* in the product of the graph with an automaton
that counts how much of the walk has just been read.
"""

from functools import cache
from itertools import pairwise

import networkx as nx

import naive

BETWEEN = -1  # the step from the end of one linear genome to the start of another


def matched_after(walk, count, arc):
    read = (*walk[:count], arc)
    return next(
        size for size in range(count + 1, -1, -1) if read[len(read) - size :] == walk[:size]
    )


def _avoiding_cycles(following, walk):
    """Return the largest sets of arcs that a closed walk can cover without holding ``walk``."""
    states = [(arc, 0) for arc in following] + [(arc, i + 1) for i, arc in enumerate(walk[:-1])]
    product = nx.DiGraph()
    product.add_edges_from(
        ((arc, count), (then, matched))
        for arc, count in states
        for then in following[arc]
        if (matched := matched_after(walk, count, then)) < len(walk)
    )
    return [
        {arc for arc, _ in states}
        for states in nx.strongly_connected_components(product)
        if len(states) > 1 or product.has_edge(*states, *states)
    ]


def closed_up(sketch):
    following = {arc: sketch.successors(arc) or [BETWEEN] for arc in sketch.arcs}
    return following | {BETWEEN: [arc for arc in sketch.arcs if not sketch.predecessors(arc)]}


def can_be_covered(sketch):
    return not is_structural(sketch, (None,))


def is_structural(sketch, walk):
    return not set(sketch.arcs) <= set().union(*_avoiding_cycles(closed_up(sketch), walk))


def component_of(sketch, arc):
    view = nx.DiGraph(sketch.links)
    view.add_nodes_from(sketch.arcs)
    return view.subgraph(next(c for c in nx.weakly_connected_components(view) if arc in c)).copy()


def is_closed(component):
    return bool(component.edges) and nx.is_strongly_connected(component)


def is_omnitig(sketch, walk):
    """One closed walk covers the component, and the walk does not pass a node and its mirror."""
    component = component_of(sketch, walk[0])
    if not is_closed(component):
        return False
    following = {arc: list(component[arc]) for arc in component}
    if any(arcs == set(component) for arcs in _avoiding_cycles(following, walk)):
        return False
    nodes = {frozenset(sketch.successors(a)) for a, _ in pairwise(walk)}
    mirrors = {frozenset(sketch.successors(b ^ 1)) for _, b in pairwise(walk)}
    return nodes.isdisjoint(mirrors) or not sketch.doubled


def structural(sketch):
    return _extended(sketch, lambda walk: is_structural(sketch, walk))


def omnitigs(sketch):
    return _extended(sketch, lambda walk: is_structural(sketch, walk) or is_omnitig(sketch, walk))


def _extended(sketch, is_safe):
    """Collect the safe walks. Where one has only one successor, its genome takes it too."""

    is_safe = cache(is_safe)

    @cache
    def on_circle(arc):
        component = component_of(sketch, arc)
        return is_closed(component) and len(component.edges) == len(component)

    def allowed(walk):
        if on_circle(walk[0]):
            return len(set(walk)) == len(walk)  # a circle is written once
        while len(walk) > 1 and len(sketch.successors(walk[-2])) == 1:
            walk = walk[:-1]
        while len(walk) > 1 and len(sketch.predecessors(walk[1])) == 1:
            walk = walk[1:]
        return is_safe(walk)

    return naive.reported(sketch, naive.all_walks(sketch, allowed))
