"""Maximal walks of positive excess flow. docs/strategies.md describes the algorithm."""

import numpy as np

from assemble_post._kernels import topology, windows
from assemble_post.arrays import Array, blocks
from assemble_post.chains import chains
from assemble_post.flow import Flow
from assemble_post.graph import Graph
from assemble_post.parallel import parallel_map
from assemble_post.tidy import canonical_arcs
from assemble_post.walks import Walks

CHAINS_PER_TASK = 1 << 14


def excess_walks(flow: Flow) -> Walks:
    """Find the maximal walks that have positive excess and repeat no arc.

    A cycle that qualifies in every rotation is reported in one. Time is linear in the size of the
    graph plus that of the result.
    """
    graph = flow.graph
    best_in, best_out = _heaviest_arcs(graph, flow.on_arcs)
    starts, sizes = _heavy_chains(graph, best_in, best_out)

    def slide(task: slice) -> Walks:
        window = windows.Window(
            graph.tail, graph.head, best_in, best_out, flow.on_arcs, flow.through_nodes, flow.floor
        )
        arcs, offsets, excess, rotatable = window.slide(starts[task], sizes[task])
        arcs = canonical_arcs(graph, arcs, offsets, rotatable)
        return Walks(graph, arcs, offsets, numbers={"excess": excess})

    tasks = blocks(np.arange(len(starts) + 1), CHAINS_PER_TASK) or [slice(0)]
    walks = Walks.concatenate(parallel_map(slide, tasks))
    # A window that ends on the link back to its start may lie in another without that link.
    return walks.maximal() if graph.has_link_arcs else walks


def _heaviest_arcs(graph: Graph, flow: Array) -> tuple[Array, Array]:
    """Return the heaviest arc into and out of each node, breaking ties alike on both strands."""
    best_out = topology.heaviest(graph.node_count, graph.tail, flow)
    if graph.mirror is None:
        return topology.heaviest(graph.node_count, graph.head, flow), best_out
    best_in = np.full(graph.node_count, -1, np.int32)
    mirrored = graph.mirror[best_out[best_out >= 0]]
    best_in[graph.head[mirrored]] = mirrored
    return best_in, best_out


def _heavy_chains(graph: Graph, best_in: Array, best_out: Array) -> tuple[Array, Array]:
    """Return the first arc and size of each chain, for one chain of each strand pair."""
    successor = np.full(graph.arc_count, -1, np.int32)
    successor[best_in[best_in >= 0]] = best_out[best_in >= 0]
    arcs, offsets = chains(graph, successor)
    return arcs[offsets[:-1]], np.diff(offsets)
