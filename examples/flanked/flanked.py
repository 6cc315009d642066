"""A strategy for assemble-post: each segment, with the flanks that every genome must give it."""

from collections.abc import Callable, Iterator
from typing import Any

import assemble_post as ap

REQUIRES_HOOK_API = 1


def grow(walk: list[int], ways: Callable[..., Any], node: Any, far_end: int, bases: int) -> None:
    """Append arcs while there is only one successor, until they add so many bases or come round."""
    while bases > 0 and len(edges := list(ways(node, keys=True, data="length"))) == 1:
        node, (arc, length) = edges[0][far_end], edges[0][2:]
        if arc in walk:
            return
        walk.append(arc)
        bases -= length or 0


def flanked(graph: ap.Graph, flank: int) -> ap.Walks:
    view, walks = graph.to_networkx(), []
    for tail, head, arc, is_link in view.edges(keys=True, data="link"):
        if not is_link:  # a genome may skip a link, but never a segment
            walks.append(walk := [arc])
            grow(walk, view.in_edges, tail, 0, flank)
            walk.reverse()
            grow(walk, view.out_edges, head, 1, flank)
    return ap.Walks.from_lists(graph, walks).maximal()


@ap.hookimpl
def register_strategies() -> Iterator[ap.Strategy]:
    flank = ap.Option(name="flank", type=int, default=500, minimum=0, help="Bases on each side.")
    guarantee = "Safe if genomes are walks that end only at dead ends."
    yield ap.Strategy(name="flanked", guarantee=guarantee, find=flanked, options=(flank,))
