"""Removes the choices that are forced, so that fewer variables are needed."""

from typing import NamedTuple

from assemble_post_decomposers._network import SINK, Network


class Contracted(NamedTuple):
    network: Network
    """Its walks are those of the original, one to one. It has no weights."""
    paths: list[list[int]]
    """The original edges that each of its edges stands for."""


def contracted(network: Network, enabled: bool = True) -> Contracted:
    """Contract the nodes that have one edge in or one edge out."""
    tail, head = list(network.tail), list(network.head)
    paths = {edge: [edge] for edge in network.edges}
    entering, leaving = (list(map(set, lists)) for lists in (network.entering, network.leaving))
    waiting = list(range(SINK + 1, network.node_count)) if enabled else []
    while waiting:
        if (node := waiting.pop()) <= SINK:
            continue
        for single, many, end in (entering, leaving, tail), (leaving, entering, head):
            if len(single[node]) == 1:
                edge = single[node].pop()
                other, path = end[edge], paths.pop(edge)
                for taker in many[node]:
                    end[taker] = other
                    paths[taker] = paths[taker] + path
                many[other] = many[other] - {edge} | many[node]
                many[node] = set()
                waiting.append(other)
    ends = [tail[edge] for edge in paths], [head[edge] for edge in paths]
    bare = Network(*ends, [None] * len(paths), network.whole, [], list(paths))
    return Contracted(bare.part(bare.edges), list(paths.values()))
