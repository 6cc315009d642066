"""Refuses graphs with cycles, and names one cycle of each."""

import numpy as np

from assemble_post.algorithms.connectivity import strong_components
from assemble_post.base.arrays import Array
from assemble_post.base.errors import GraphErrors, InputError
from assemble_post.model.graph import Graph
from assemble_post.model.graph_batches import parts_of

MOST_STEPS_SHOWN = 12


def require_acyclic(graph: Graph) -> None:
    component = strong_components(graph.node_count, graph.tail, graph.head)
    inner = np.flatnonzero(component[graph.tail] == component[graph.head])
    if not len(inner):
        return
    successor = np.empty(graph.node_count, np.int64)
    successor[graph.tail[inner[::-1]]] = inner[::-1]
    parts, firsts = np.unique(parts_of(graph, inner), return_index=True)
    errors = (_error(graph, _cycle_ahead(graph, int(arc), successor)) for arc in inner[firsts])
    raise GraphErrors(dict(zip(parts.tolist(), errors, strict=True)))


def _cycle_ahead(graph: Graph, arc: int, successor: Array) -> list[int]:
    places: dict[int, int] = {}
    while arc not in places:
        places[arc] = len(places)
        arc = int(successor[graph.head[arc]])
    return [arc for arc in list(places)[places[arc] :] if not graph.is_link[arc]]


def _error(graph: Graph, cycle: list[int]) -> InputError:
    def name(arc: int) -> str:
        if graph.node_names is not None:
            return graph.node_names[graph.tail[arc]]
        oriented = graph.oriented_segment[arc]
        return graph.segments.names[oriented >> 1] + "+-"[oriented & 1]

    rest = [f"... ({len(cycle):,} steps)"] if len(cycle) > MOST_STEPS_SHOWN else []
    steps = " -> ".join([*map(name, cycle[:MOST_STEPS_SHOWN]), *rest, name(cycle[0])])
    return graph.error_at(
        cycle[0],
        f"has a cycle: {steps}.",
        "This strategy needs a graph without cycles. Use --strategy flowtigs, which allows them.",
    )
