"""One flow for a batch of graphs: exact for those that balance, and fitted for the others."""

from dataclasses import replace

import numpy as np

from assemble_post.base.arrays import Array, frozen
from assemble_post.base.summary_notes import NoteTotals
from assemble_post.depth.fitting import DRAWS, fit_flow
from assemble_post.depth.flow import Flow, Uncertainty
from assemble_post.model.graph_batches import subgraph


def fit_noisy_graphs(exact: Flow, is_noisy: Array, reason: str) -> Flow:
    """Fit the marked parts, batch by batch, so that a whole file gives what its batches do."""
    graph = exact.graph
    assert graph.part is not None
    on_arcs, through, tolerances = map(
        np.array, (exact.on_arcs, exact.through_nodes, exact._tolerances)
    )
    arcs, nodes = graph.arc_count, graph.node_count
    # ``draws`` holds simulated noise, one column per simulation. Arcs and nodes of graphs with
    # exact depths all point to row 0, which is zero.
    draws = [np.zeros((1, DRAWS), np.float32)]
    whole = Uncertainty(
        draws[0],
        arc_rows=np.zeros(arcs, np.int32),
        node_rows=np.zeros(nodes, np.int32),
        suspect=np.zeros(arcs, np.bool_),
        withheld_on_arcs=np.zeros(arcs),
        withheld_at_nodes=np.zeros(nodes),
        unexplained=np.zeros(nodes),
    )
    notes, first_row = NoteTotals(), 1
    noisy_arcs = np.flatnonzero(is_noisy[graph.part])
    cuts = np.searchsorted(graph.part[noisy_arcs], graph._batch_starts)
    for some_arcs in filter(len, np.split(noisy_arcs, cuts)):
        batch, some_nodes = subgraph(graph, some_arcs)
        fitted = fit_flow(batch, reason)
        own = fitted._uncertainty
        assert own is not None
        on_arcs[some_arcs], through[some_nodes] = fitted.on_arcs, fitted.through_nodes
        tolerances[graph.part[some_arcs]] = fitted._tolerances[graph.part[some_arcs]]
        whole.arc_rows[some_arcs] = own.arc_rows + first_row
        whole.node_rows[some_nodes] = own.node_rows + first_row
        whole.suspect[some_arcs] = own.suspect
        whole.withheld_on_arcs[some_arcs] = own.withheld_on_arcs
        whole.withheld_at_nodes[some_nodes] = own.withheld_at_nodes
        whole.unexplained[some_nodes] = own.unexplained
        draws.append(own.draws)
        first_row += len(own.draws)
        notes.add(fitted.notes)
    return replace(
        exact,
        model="fitted",
        on_arcs=frozen(on_arcs, np.float64),
        through_nodes=frozen(through, np.float64),
        notes={**notes.total(), "reason": reason},
        _tolerances=tolerances,
        _uncertainty=whole._replace(draws=np.concatenate(draws)),
    )
