"""Maximal walks of positive excess flow. docs/algorithms.md describes the algorithm."""

from collections.abc import Callable
from threading import Lock
from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from assemble_post.algorithms.content_order import Piece
    from assemble_post.depth.fitting import Fit

MIN_SUPPORT = 4.0
CHAINS_PER_TASK = 1 << 14

# A result can be quadratic in size. Once the walks have more steps than the first number, plus the
# second for each arc, the remaining tasks are counted first, and run again if the total is allowed.
STEPS_KEPT_AT_FIRST = 1 << 23
STEPS_KEPT_PER_ARC = 8

# Before that count, a sample of chains gives a lower bound: its mean less these standard errors.
SAMPLED_CHAINS, SAMPLE_STANDARD_ERRORS = 512, 5


def excess_walks(
    flow: Flow,
    *,
    min_excess: float = 0.0,
    min_support: float = MIN_SUPPORT,
    min_weight: float = 0.0,
) -> Walks:
    """Find the maximal walks that repeat no arc and have more excess than ``min_excess``.

    A unitig with less excess is still reported, unless it is below ``min_weight``, which every walk
    must reach. Walks that overlap along one line of heaviest arcs are adjacent in the result.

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
        walks = _Search(flow, floors, min_support).walks()
    else:
        walks = unbalanced_walks(flow, float(floors.max()))
    if min_weight:
        least = min_weight - flow._tolerances[parts_of(graph, walks.first_arcs)]
        walks = walks.take(walks.numbers["excess"] >= least)
    if graph.is_flow_graph and not (has_weight := graph.require_depth() > 0).all():
        walks = pieces(walks, has_weight.take(walks.arcs))
        return walks if flow.model == "exact" else walks.maximal()
    return walks


def excess_floors(flow: Flow, min_excess: float, min_weight: float) -> Array:
    """Return, for each part of the graph, the excess that a walk must be above."""
    just_short = np.nextafter(min_weight - flow._tolerances, -np.inf)
    return np.maximum(min_excess + flow._tolerances, just_short)


class _Search:
    """Slides windows over the graph's exact part, and over each piece that was fitted."""

    def __init__(self, flow: Flow, floors: Array, min_support: float) -> None:
        self._flow, self._floors, self._min_support = flow, floors, min_support
        self._most_kept = STEPS_KEPT_AT_FIRST + STEPS_KEPT_PER_ARC * flow.graph.arc_count
        self._most_steps = LIMITS.steps_for(flow.graph.arc_count)
        self._steps = 0
        self._lock = Lock()

    def walks(self) -> Walks:
        flow, graph = self._flow, self._flow.graph
        sizes = [len(fit.arcs) for fit in flow._fits]
        # If one piece has half of the arcs, run pieces in turn, so that each can use all threads.
        spread = map if 2 * max(sizes, default=0) >= sum(sizes) else parallel_map
        found = list(spread(self._in_piece, flow._fits))
        if sum(sizes) < graph.arc_count or not found:
            walks = self._windows(flow, None)
            # One window may lie in another once link arcs are dropped.
            found.append(walks.maximal() if graph.has_link_arcs else walks)
        return found[0] if len(found) == 1 else Walks.concatenate(found)

    def _in_piece(self, fit: "Fit") -> Walks:
        piece, flow = fit.uncertain(self._flow)
        walks = self._windows(flow, piece)
        del flow
        # On a fitted flow, a longer walk can have less noise, so one window may lie in another.
        walks = piece.restored(walks.maximal(), self._flow.graph)
        if walks.graph.exons is not None:  # exons give the overlaps, and a piece has no exons
            walks._measure()
        return walks

    def _windows(self, flow: Flow, piece: "Piece | None") -> Walks:
        """Return a piece's walks, in its own arc numbers, or for None those outside all pieces."""
        graph = flow.graph
        best_in, best_out = _heaviest_arcs(graph, flow.on_arcs)
        starts, sizes = _heavy_chains(graph, best_in, best_out)
        if flow._fits:
            is_exact = flow._places[0][starts] < 0
            starts, sizes = starts[is_exact], sizes[is_exact]
        nodes = best_in, best_out, *self._merges_and_splits(flow, piece)

        def window() -> excess_windows.Window:
            return excess_windows.Window(flow, nodes, self._floors, self._min_support)

        def slide(task: slice, most_steps: int) -> Walks | None:
            own = window()
            if own.slide(starts[task], sizes[task], most_steps, most_steps) > most_steps:
                return None
            arcs, offsets, excess, support, rotatable = own.found()
            arcs = canonical_arcs(graph, arcs, offsets, rotatable)
            numbers = {"excess": excess, "support": support}
            return Walks(graph, arcs, offsets, numbers=numbers, notes=flow.notes)

        def count(task: slice) -> int:
            return window().slide(starts[task], sizes[task], 0, self._most_steps)

        def try_to_keep(task: slice) -> Walks | None:
            if (walks := slide(task, self._most_kept - self._steps)) is not None:
                self._add_steps(len(walks.arcs))
            return walks

        tasks = blocks(np.arange(len(starts) + 1), CHAINS_PER_TASK) or [slice(0)]
        found = list(parallel_map(try_to_keep, tasks))
        if left := [task for task, walks in zip(tasks, found, strict=True) if walks is None]:
            self._flow.graph.check_steps(_lower_bound_on_steps(count, len(starts)))
            for steps in parallel_map(count, left):
                self._add_steps(steps)
            late = parallel_map(lambda task: slide(task, self._most_steps), left)
            found = [next(late) if walks is None else walks for walks in found]
        return Walks.concatenate(walks for walks in found if walks is not None)

    def _add_steps(self, steps: int) -> None:
        with self._lock:
            self._steps += steps
        self._flow.graph.check_steps(self._steps)

    def _merges_and_splits(self, flow: Flow, piece: "Piece | None") -> tuple[Array, Array]:
        graph, exons = flow.graph, self._flow.graph.exons
        lost = 0 if flow._uncertainty is None else flow._uncertainty.unexplained
        merges, splits = (graph.in_degree > 1) | (lost < 0), (graph.out_degree > 1) | (lost > 0)
        if exons is not None:
            depths = exons.depths if piece is None else exons.depths[piece.nodes]
            entering, leaving = node_totals(graph, flow.on_arcs)
            merges |= depths > entering
            splits |= depths > leaving
        return merges.view(np.uint8), splits.view(np.uint8)


def _lower_bound_on_steps(count: Callable[[slice], int], chain_count: int) -> float:
    """Bound the steps of all chains from below by a sample, since counting can take minutes."""
    if chain_count < 4 * SAMPLED_CHAINS:
        return 0
    sample = (np.random.PCG64(0).random_raw(SAMPLED_CHAINS) % chain_count).tolist()
    steps = np.array([count(slice(chain, chain + 1)) for chain in sample], np.float64)
    return chain_count * (steps.mean() - SAMPLE_STANDARD_ERRORS * steps.std() / np.sqrt(len(steps)))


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
