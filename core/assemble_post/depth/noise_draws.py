"""Puts draws of pure noise through the fit. The fit is linear, so they vary as its flow does."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.base.parallel import parallel_map
from assemble_post.depth._kernels import columns
from assemble_post.depth._kernels.columns import WIDTH
from assemble_post.depth.balance_equations import Projection
from assemble_post.depth.flow import link_bounds, node_totals
from assemble_post.depth.laplacian_solver import Sparse
from assemble_post.model.graph import Graph

DRAWS = 64
PILOT_DRAWS = 16

# The solver's relative tolerance. The residual only adds to a variance, by about its square.
TOLERANCE = 1e-2

# The least standard deviation of a fitted flow, as a share of that flow. Coverage drifts along a
# genome, and no averaging removes drift.
DRIFT_SHARE = 0.05


def noise_draws(
    graph: Graph,
    projection: Projection,
    variances: Array,
    fitted: Array,
    on_arcs: Array,
    broken: Array,
) -> tuple[Array, Array, Array, Array]:
    """Return the first four fields of an ``Uncertainty``."""
    deviations, count = _drifting_deviations(projection, variances, fitted), len(fitted)
    arc_row_count = count + int(graph.is_link.sum())
    arc_rows = graph.oriented_segment >> 1
    arc_rows[graph.is_link] = np.arange(count, arc_row_count)
    node_rows, sums, sum_count = _node_rows(graph, arc_rows, on_arcs, broken)
    node_rows[node_rows < 0] = np.arange(sum_count) + arc_row_count

    digits = np.empty((arc_row_count + sum_count, DRAWS), np.int16)
    exponents = np.empty((len(digits), DRAWS // WIDTH), np.uint8)
    terms = Sparse.of(sums.rows, np.arange(len(sums.rows)), sums.values)

    def draw(task: int) -> None:
        block = projection.noise(_signs(count, DRAWS, task), deviations, TOLERANCE, len(digits))
        if graph.has_link_arcs:
            links = link_bounds(graph, on_arcs, block[:count].astype(np.float64))
            block[count:arc_row_count] = links * (on_arcs[graph.is_link, None] > 0)
        block[arc_row_count:] = terms.times(
            block.take(sums.columns, 0).astype(np.float64), sum_count
        )
        columns.store(block, digits, exponents, task)

    list(parallel_map(draw, range(DRAWS // WIDTH)))
    return digits, exponents, arc_rows, node_rows


def _drifting_deviations(projection: Projection, variances: Array, fitted: Array) -> Array:
    """Widen the noise wherever pilot draws show that the fit would leave less than the drift."""
    deviations, count = np.sqrt(variances), len(fitted)

    def pilot(task: int) -> Array:
        block = projection.noise(_signs(count, PILOT_DRAWS, task), deviations, TOLERANCE, count)
        return np.einsum("ij,ij->i", block, block, dtype=np.float64)

    remaining = sum(parallel_map(pilot, range(PILOT_DRAWS // WIDTH))) / PILOT_DRAWS
    shortfall = (DRIFT_SHARE * fitted) ** 2 / (remaining + 1e-12 * variances)
    return deviations * np.sqrt(np.maximum(1, shortfall))


def _signs(segments: int, draws: int, task: int) -> Array:
    """Return a byte of random signs for each segment.

    Signs measure a variance more precisely than normal draws, and the raw bits of PCG64 are the
    same in every NumPy release.
    """
    return np.random.PCG64([draws, task]).random_raw(segments).astype(np.uint8)


def _node_rows(
    graph: Graph, arc_rows: Array, on_arcs: Array, broken: Array
) -> tuple[Array, Sparse, int]:
    """Take each node's noise from the arcs on one side.

    A node with one arc on that side uses the arc's row of draws. Other nodes get the row -1. Also
    return the matrix that adds up the arcs of those nodes, and their number.
    """
    entering, leaving = node_totals(graph, on_arcs)
    by_exits = np.where(broken, leaving > entering, graph.out_degree <= graph.in_degree)
    by_exits[graph.tail[graph.is_link]] = False
    by_exits[graph.head[graph.is_link]] = True
    exits, entries = by_exits[graph.tail], ~by_exits[graph.head]
    nodes = np.concatenate((graph.tail[exits], graph.head[entries]))
    rows = np.concatenate((arc_rows[exits], arc_rows[entries]))
    node_rows = np.zeros(graph.node_count, np.int32)
    node_rows[nodes] = rows
    is_sum = np.bincount(nodes, minlength=graph.node_count) > 1
    node_rows[is_sum] = -1
    terms = is_sum[nodes]
    sums = Sparse.of((np.cumsum(is_sum) - 1)[nodes[terms]], rows[terms], np.ones(terms.sum()))
    return node_rows, sums, int(is_sum.sum())
