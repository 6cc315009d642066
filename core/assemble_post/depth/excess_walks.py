"""Maximal walks of positive excess flow. docs/algorithms.md describes the algorithm."""

import numpy as np

from assemble_post.algorithms.canonical_walks import canonical_arcs
from assemble_post.algorithms.disjoint import pieces
from assemble_post.algorithms.unitigs import chains
from assemble_post.base.arrays import Array, blocks
from assemble_post.base.limits import LIMITS
from assemble_post.base.parallel import parallel_map
from assemble_post.depth._kernels import excess_windows
from assemble_post.depth.flow import Flow, node_totals
from assemble_post.depth.unbalanced_walks import unbalanced_walks
from assemble_post.model._kernels import topology
from assemble_post.model.graph import Graph
from assemble_post.model.graph_batches import parts_of
from assemble_post.model.walks import Walks

MIN_SUPPORT = 4.0
CHAINS_PER_TASK = 1 << 14

# A result can be quadratic in size, so a task with more is first counted, and then run again.
STEPS_KEPT_AT_FIRST = 1 << 24


def excess_walks(
    flow: Flow,
    *,
    min_excess: float = 0.0,
    min_support: float = MIN_SUPPORT,
    min_weight: float = 0.0,
) -> Walks:
    """Find the maximal walks that repeat no arc and have more excess than ``min_excess``.

    A lighter unitig is still reported, unless it has less than ``min_weight``, which every walk
    must reach. Walks that overlap along one line of heaviest arcs come in a row.

    If the flow was fitted, a join that the graph's shape does not force also needs an excess of
    ``min_support`` standard deviations, and a walk round a loop holds its repeat twice, as in
    Y-to-V. A cycle that qualifies in every rotation is reported in one. Except on a raw flow, time
    is linear in the size of the graph plus that of the result.
    """
    if not (min_excess >= 0 and min_weight >= 0 and 0 <= min_support < np.inf):
        raise ValueError("min_excess, min_support and min_weight must not be negative")
    graph = flow.graph
    floors = excess_floors(flow, min_excess, min_weight)
    if flow._balanced:
        walks = _windows(flow, floors, min_support)
    else:
        walks = unbalanced_walks(flow, float(floors.max()))
    if min_weight:
        least = min_weight - flow._tolerances[parts_of(graph, walks.first_arcs)]
        walks = walks.take(walks.numbers["excess"] >= least)
    if graph.is_flow_graph and not (has_weight := graph.require_depth() > 0).all():
        walks = pieces(walks, has_weight[walks.arcs])
        return walks if flow.model == "exact" else walks.maximal()
    return walks


def excess_floors(flow: Flow, min_excess: float, min_weight: float) -> Array:
    """Return, for each part of the graph, the excess that a walk must be above."""
    just_short = np.nextafter(min_weight - flow._tolerances, -np.inf)
    return np.maximum(min_excess + flow._tolerances, just_short)


def _windows(flow: Flow, floors: Array, min_support: float) -> Walks:
    graph = flow.graph
    best_in, best_out = _heaviest_arcs(graph, flow.on_arcs)
    starts, sizes = _heavy_chains(graph, best_in, best_out)
    lost = 0 if flow._uncertainty is None else flow._uncertainty.unexplained
    merges, splits = (graph.in_degree > 1) | (lost < 0), (graph.out_degree > 1) | (lost > 0)
    if graph.exons is not None:
        entering, leaving = node_totals(graph, flow.on_arcs)
        merges |= graph.exons.depths > entering
        splits |= graph.exons.depths > leaving
    nodes = best_in, best_out, merges.view(np.uint8), splits.view(np.uint8)

    most_steps = LIMITS.steps_for(graph.arc_count)

    def slide(task: slice, most_kept: int = STEPS_KEPT_AT_FIRST) -> tuple[int, Walks | None]:
        window = excess_windows.Window(flow, nodes, floors, min_support)
        steps = window.slide(starts[task], sizes[task], most_kept, most_steps)
        if steps > most_kept:
            return steps, None
        arcs, offsets, excess, support, rotatable = window.found()
        arcs = canonical_arcs(graph, arcs, offsets, rotatable)
        numbers = {"excess": excess, "support": support}
        return steps, Walks(graph, arcs, offsets, numbers=numbers, notes=flow.notes)

    tasks = blocks(np.arange(len(starts) + 1), CHAINS_PER_TASK) or [slice(0)]
    total, found = 0, []
    for steps, part in parallel_map(slide, tasks):
        total += steps
        graph.check_steps(total)
        found.append(part)

    def complete(place: int) -> Walks | None:
        return slide(tasks[place], most_steps)[1] if found[place] is None else found[place]

    parts = parallel_map(complete, range(len(tasks))) if None in found else found
    walks = Walks.concatenate(part for part in parts if part is not None)
    found.clear()
    # One window may lie in another once link arcs are dropped, or if more arcs meant less noise.
    return walks.maximal() if graph.has_link_arcs or flow.model == "fitted" else walks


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
