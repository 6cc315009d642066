"""Fits a graph piece by piece, so that peak memory depends only on its largest component."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from assemble_post.algorithms.content_order import arcs_by_content
from assemble_post.base.arrays import Array, frozen
from assemble_post.base.parallel import parallel_map
from assemble_post.base.summary_notes import Notes
from assemble_post.depth.fitting import Fit
from assemble_post.depth.flow import RELATIVE_TOLERANCE, Flow, greatest
from assemble_post.depth.noise import PRIOR_JUNCTIONS, typical_depth
from assemble_post.model.graph import Graph
from assemble_post.model.graph_batches import subgraph

# Each piece estimates its own noise, and this many arcs give more than enough junctions.
PIECE_ARCS = 1 << 19


def fitted_flow(graph: Graph, reason: Notes) -> Flow:
    on_arcs, through = np.zeros(graph.arc_count), np.zeros(graph.node_count)
    fits = _fit(graph, list(_pieces(graph)), on_arcs, through)
    return Flow(
        graph=graph,
        model="fitted",
        on_arcs=frozen(on_arcs, np.float64),
        through_nodes=frozen(through, np.float64),
        notes=_notes(fits, reason),
        _tolerances=_tolerances(graph),
        _fits=fits,
    )


def with_noisy_graphs_fitted(exact: Flow, is_noisy: Array, reason: Notes) -> Flow:
    """Fit the marked flow graphs batch by batch, so that streaming a file gives the same result."""
    graph = exact.graph
    assert graph.part is not None
    noisy_arcs = np.flatnonzero(is_noisy[graph.part]).astype(np.int32)
    cuts = np.searchsorted(graph.part[noisy_arcs], graph._batch_starts)
    pieces = [
        (batch[arcs], typical)
        for batch in filter(len, np.split(noisy_arcs, cuts))
        for arcs, typical in _pieces(subgraph(graph, batch)[0])
    ]
    on_arcs, through = np.array(exact.on_arcs), np.array(exact.through_nodes)
    fits = _fit(graph, pieces, on_arcs, through)
    return replace(
        exact,
        model="fitted",
        on_arcs=frozen(on_arcs, np.float64),
        through_nodes=frozen(through, np.float64),
        notes=_notes(fits, reason),
        _tolerances=np.where(is_noisy, _tolerances(graph), exact._tolerances),
        _fits=fits,
    )


def _pieces(graph: Graph) -> Iterator[tuple[Array, float]]:
    """Yield the arcs of each piece, and the depth that is typical of the whole graph."""
    forward = graph.is_forward
    typical = typical_depth(graph.require_depth()[forward], graph.net_length[forward])
    return ((arcs, typical) for arcs in arcs_by_content(graph, PIECE_ARCS))


def _fit(
    graph: Graph, pieces: list[tuple[Array, float]], on_arcs: Array, through: Array
) -> tuple[Fit, ...]:
    largest = max(len(arcs) for arcs, _ in pieces)

    def fit(piece: tuple[Array, float]) -> Fit:
        own = Fit(graph, *piece)
        own.write_to(on_arcs, through, keep_solver=2 * len(own.arcs) > total)
        return own

    total = sum(len(arcs) for arcs, _ in pieces)
    # If one piece has most of the arcs, run pieces in turn, so that each can use all threads.
    return tuple((map if 2 * largest > total else parallel_map)(fit, pieces))


def _tolerances(graph: Graph) -> Array:
    return RELATIVE_TOLERANCE * greatest(graph, np.nan_to_num(graph.require_depth()))


def _notes(fits: tuple[Fit, ...], reason: Notes) -> Notes:
    junctions = sum(fit.noise.junctions for fit in fits)
    source = f"estimated from {junctions:,} junctions"
    if junctions < PRIOR_JUNCTIONS:
        source = "mostly assumed, as the graph is too small to tell"
    spread = np.average([fit.spread for fit in fits], weights=[len(fit.arcs) for fit in fits])
    return {
        "depth_model": "fitted",
        **reason,
        "noise": f"{spread:.0%} on a typical segment, {source}",
        "noise_share": round(float(spread), 4),
        "noise_junctions": int(junctions),
        "broken_junctions": sum(int(fit.noise.broken.sum()) for fit in fits),
    }
