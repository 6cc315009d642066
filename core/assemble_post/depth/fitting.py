"""The flow closest to measured depths, and how far it can be trusted. See docs/methods.md."""

import warnings
from typing import NamedTuple

import numpy as np

from assemble_post.algorithms.content_order import Piece, piece_of
from assemble_post.base.arrays import Array
from assemble_post.base.errors import InputWarning
from assemble_post.depth.balance_equations import Balance, Projection
from assemble_post.depth.flow import Flow, Uncertainty, node_totals, with_link_bounds
from assemble_post.depth.noise import Measurements, Noise, estimate_noise, prior_variances
from assemble_post.depth.noise_draws import noise_draws
from assemble_post.depth.suspect_arcs import (
    deepest_sibling_depth,
    flow_withheld_for_tips,
    suspect_arcs,
)
from assemble_post.model.graph import Graph

FLOW_TOLERANCE = 1e-10


class _Solver(NamedTuple):
    piece: Piece
    projection: Projection
    broken: Array
    """The nodes at which flow is free to leave, as at a dead end, since a branch was lost."""


class Fit:
    """The fit of some whole components, given as ``arcs`` in the order of their content.

    Its draws take more memory than the graph, so they are made on demand, and not kept.
    """

    noise: Noise
    spread: float
    """The noise of a typical segment, as a share of its depth."""

    def __init__(self, graph: Graph, arcs: Array, typical_depth: float) -> None:
        self.arcs, self._graph = arcs, graph
        piece = piece_of(graph, arcs)
        sibling_depth = deepest_sibling_depth(piece.graph, piece.graph.require_depth())
        self._suspect = suspect_arcs(piece.graph, typical_depth, sibling_depth)
        measured = _measurements(piece.graph, sibling_depth, typical_depth)
        depths, balance = measured.depths, Balance.of(piece.graph)
        rough = balance.roughly_met(depths, prior_variances(measured, depths))
        levels = np.maximum(rough, np.maximum(depths, 1e-3 * typical_depth) / 2)
        self.noise = estimate_noise(balance, measured, levels)
        if graph.lost_links is not None:  # flow may leave there, as at a broken junction
            equations = balance.of_node[piece.graph.head[graph.lost_links[arcs]]]
            self.noise.broken[equations[equations >= 0]] = True
        self.spread = float(np.median(np.sqrt(self.noise.variances) / levels))
        del sibling_depth, measured, rough, levels

        solver = self._solver_for(piece, balance)
        self._fitted = solver.projection.apply(depths[:, None].copy(), FLOW_TOLERANCE)[:, 0].clip(0)
        self._check(solver)
        self._solver: _Solver | None = solver

    def write_to(self, on_arcs: Array, through_nodes: Array, keep_solver: bool) -> None:
        """Fill in this share of the whole graph's flow. A solver that is let go is made again."""
        assert self._solver is not None
        on_arcs[self.arcs] = own = self._on_arcs(self._solver)
        piece = self._solver.piece
        through_nodes[piece.nodes] = np.maximum(*node_totals(piece.graph, own))
        self._solver = self._solver if keep_solver else None

    def uncertain(self, whole: Flow) -> tuple[Piece, Flow]:
        """Return these components as a graph, and their share of ``whole`` with its uncertainty."""
        solver, self._solver = self._solver, None
        if solver is None:
            piece = piece_of(self._graph, self.arcs)
            solver = self._solver_for(piece, Balance.of(piece.graph))
        piece, projection, broken = solver
        graph, variances, on_arcs = piece.graph, self.noise.variances, self._on_arcs(solver)
        draws = noise_draws(graph, projection, variances, self._fitted, on_arcs, broken)
        self._check(solver)
        del solver, projection

        entering, leaving = node_totals(graph, on_arcs)
        unfitted = (np.sqrt(variances) - self._fitted).take(graph.oriented_segment >> 1)
        withheld = flow_withheld_for_tips(graph, graph.require_depth() + unfitted)
        unexplained = np.where(broken, entering - leaving, 0)
        return piece, Flow(
            graph=graph,
            model="fitted",
            on_arcs=on_arcs,
            through_nodes=np.maximum(entering, leaving),
            notes=whole.notes,
            _tolerances=whole._tolerances,
            _uncertainty=Uncertainty(*draws, self._suspect, *withheld, unexplained),
        )

    def _solver_for(self, piece: Piece, balance: Balance) -> _Solver:
        broken = np.append(self.noise.broken, False).take(balance.of_node)
        projection = Projection(balance.without(self.noise.broken), self.noise.variances)
        return _Solver(piece, projection, broken)

    def _on_arcs(self, solver: _Solver) -> Array:
        graph = solver.piece.graph
        on_arcs = with_link_bounds(graph, self._fitted.take(graph.oriented_segment >> 1))
        on_arcs[graph.is_link & solver.broken.take(graph.tail)] = 0
        return on_arcs

    def _check(self, solver: _Solver) -> None:
        if not solver.projection.has_converged:
            cause = (
                "the fit of the depths did not converge, so joins may be wrong. "
                "Use --strategy y-to-v."
            )
            warnings.warn(InputWarning(cause, self._graph.segments.file), stacklevel=2)


def _measurements(graph: Graph, sibling_depth: Array, typical_depth: float) -> Measurements:
    lengths = graph.net_length.astype(np.float64)
    entering, leaving = np.zeros((2, graph.node_count))
    # Across an incomplete junction the neighbour could be any length.
    reach = np.where(graph.is_link, np.inf, lengths)
    np.maximum.at(entering, graph.head, reach)
    np.maximum.at(leaving, graph.tail, reach)
    spans = lengths + np.maximum(entering[graph.tail], leaving[graph.head])
    known = graph.segments.variances
    variances = np.zeros(graph.arc_count) if known is None else known[graph.oriented_segment >> 1]
    is_telling = graph.require_depth() > 0
    if graph.segments.inferred is not None:
        is_telling &= ~graph.segments.inferred[graph.oriented_segment >> 1]
    arcs = np.flatnonzero(graph.is_forward)
    return Measurements(
        graph.require_depth().take(arcs),
        lengths.take(arcs),
        spans.take(arcs),
        sibling_depth.take(arcs),
        variances.take(arcs),
        is_telling.take(arcs),
        typical_depth,
    )
