"""Chooses how to read depths as a flow, and offers that choice to any strategy."""

import warnings

import numpy as np

from assemble_post.base.arrays import Array, frozen
from assemble_post.base.errors import GraphErrors, InputError, InputWarning
from assemble_post.base.summary_notes import Note, Notes
from assemble_post.depth.excess_walks import MIN_SUPPORT
from assemble_post.depth.flow import (
    Flow,
    greatest,
    junction_pairs,
    junctions,
    node_totals,
    tolerances,
    unbalanced_nodes,
    with_link_bounds,
)
from assemble_post.model.graph import Graph
from assemble_post.model.graph_batches import part_count, parts_of
from assemble_post.plugin_api.hooks import Option

_USE_AUTO = "Measured depths never do: use --depth-model auto or fitted."

_MODEL = Option(
    name="depth_model",
    type=str,
    default="auto",
    choices=("auto", "exact", "fitted", "raw"),
    help="How to read depths. auto is exact where they balance and fitted elsewhere.",
)

FLOW_OPTIONS = (
    _MODEL,
    Option(
        name="min_support",
        type=float,
        default=MIN_SUPPORT,
        minimum=0,
        help="Standard deviations of support that a join needs. "
        "More gives safer contigs, and less longer ones.",
    ),
    Option(
        name="min_excess",
        type=float,
        default=0.0,
        minimum=0,
        help="A walk must carry more than this depth from end to end.",
    ),
)
"""A strategy passes ``depth_model`` to ``estimate_flow``, and the others to ``excess_walks``."""


def estimate_flow(graph: Graph, depth_model: str = "auto") -> Flow:
    """Read the graph's depths as a flow.

    ``exact`` takes them as they are, and raises ``InputError`` unless they balance. ``fitted``
    finds the closest flow and its uncertainty. ``auto`` is ``exact`` if the depths are exact
    and balance, and else ``fitted``, for each flow graph by itself. ``raw`` takes the depths as
    they are even if they do not balance, which is not safe.
    """
    model = _MODEL.parse(depth_model)
    depth = graph.require_depth()
    if not graph.is_flow_graph:
        _warn_of_zeros(graph)
    unbalanced = unbalanced_nodes(graph, depth)
    balanced = not unbalanced.any()
    is_noisy = _noisy_parts(graph, unbalanced)
    reason = _reason(graph, unbalanced, is_noisy)
    if model != "auto":
        is_noisy[:], reason["reason"] = model == "fitted", f"it was asked for; {reason['reason']}"
    if is_noisy.any():
        # Imported here, so that runs on exact depths do not load the fit.
        from assemble_post.depth.piecewise_fit import fitted_flow, with_noisy_graphs_fitted

        if len(is_noisy) == 1:
            return fitted_flow(graph, reason)
        return with_noisy_graphs_fitted(_as_given(graph, "exact", True, reason), is_noisy, reason)
    if not balanced and model == "exact":
        raise _imbalance_error(graph, depth, unbalanced)
    if not balanced:
        cause = "the depths do not balance, so the raw model will make misassemblies."
        warnings.warn(InputWarning(cause, graph.segments.file), stacklevel=2)
    return _as_given(graph, "raw" if model == "raw" else "exact", balanced, reason)


def has_exact_depths(graph: Graph) -> bool:
    return graph.depth is not None and not has_measured_depths(graph)


def has_measured_depths(graph: Graph) -> bool:
    """Tell whether the graph has depths, and ``auto`` would not take them as exact."""
    if graph.depth is None or not len(graph.segments):
        return False
    return bool(_noisy_parts(graph, unbalanced_nodes(graph, np.nan_to_num(graph.depth))).any())


def _noisy_parts(graph: Graph, unbalanced: Array) -> Array:
    """Mark the parts whose depths cannot be taken as exact."""
    variances, is_balanced = graph.segments.variances, not unbalanced.any()
    is_noisy = np.full(part_count(graph), graph.segments.measured)
    if not is_balanced:
        is_noisy[graph.node_parts()[unbalanced]] = True
    if variances is not None:
        is_noisy |= greatest(graph, variances) > 0
    return is_noisy


def _reason(graph: Graph, unbalanced: Array, is_noisy: Array) -> dict[str, Note]:
    """Return the notes that say why the depths are, or are not, taken as exact."""
    if not is_noisy.any():
        return {"reason": "the depths balance at every junction"}
    if len(is_noisy) > 1:
        return {"reason": f"{is_noisy.sum():,} of {len(is_noisy):,} graphs have inexact depths"}
    if not unbalanced.any():
        return {"reason": "the depths are measured, so they balance only by chance"}
    pair, _ = junction_pairs(graph)
    count, total = (
        int(np.count_nonzero(np.bincount(pair[nodes])))
        for nodes in (unbalanced, ~graph.is_dead_end)
    )
    text = f"the depths do not balance at {count:,} of {total:,} junctions"
    return {"reason": text, "unbalanced_junctions": count, "junctions": total}


def _as_given(graph: Graph, model: str, balanced: bool, reason: Notes) -> Flow:
    depth = graph.require_depth()
    on_arcs = with_link_bounds(graph, depth)
    entering, through = node_totals(graph, on_arcs)
    by_entries = graph.is_dead_end
    by_entries[graph.tail[graph.is_link]] = True
    np.maximum(entering, through, out=through, where=by_entries | balanced)
    if graph.exons is not None:
        through = np.fmax(through, graph.exons.depths)
    return Flow(
        graph=graph,
        model=model,
        on_arcs=frozen(on_arcs, np.float64),
        through_nodes=frozen(through, np.float64),
        notes={"depth_model": model, **reason},
        _balanced=balanced,
        _tolerances=tolerances(graph, depth),
    )


def _warn_of_zeros(graph: Graph) -> None:
    segments = graph.segments
    if segments.depths is not None and len(rows := np.flatnonzero(segments.depths == 0)):
        others = f" ({len(rows):,} segments in all)" if len(rows) > 1 else ""
        name = segments.names[rows[0]]
        cause = f"segment {name!r} has depth 0{others}; it is kept, but supports no join."
        line = None if segments.lines is None else int(segments.lines[rows[0]])
        warnings.warn(InputWarning(cause, segments.file, line), stacklevel=3)


def _imbalance_error(graph: Graph, depth: Array, unbalanced: Array) -> InputError:
    if graph.part is not None:
        return _errors_by_part(graph, depth, unbalanced)
    junction = junctions(graph)
    here = junction == junction[np.argmax(unbalanced)]
    entering, leaving = (
        np.flatnonzero(here[end] & ~graph.is_link) for end in (graph.head, graph.tail)
    )

    def side(arcs: Array) -> str:
        strands = ("+", "-") if graph.mirror is not None else ("", "")
        names = [
            graph.segments.names[o >> 1] + strands[o & 1] for o in graph.oriented_segment[arcs[:8]]
        ]
        return f"{', '.join(names)} (total {depth[arcs].sum():.10g})"

    return graph.segments.error(
        graph.oriented_segment[entering[0]] >> 1,
        f"meets a junction where depths do not balance: in by {side(entering)}, "
        f"out by {side(leaving)}.",
        _USE_AUTO,
    )


def _errors_by_part(graph: Graph, depth: Array, unbalanced: Array) -> GraphErrors:
    assert graph.node_names is not None
    entering, leaving = node_totals(graph, depth)
    arcs = np.flatnonzero(unbalanced[graph.head])
    parts, firsts = np.unique(parts_of(graph, arcs), return_index=True)
    errors = {}
    for part, arc in zip(parts.tolist(), arcs[firsts].tolist(), strict=True):
        node = graph.head[arc]
        problem = (
            f"has depths that do not balance at node {graph.node_names[node]!r}: "
            f"{entering[node]:.10g} in, {leaving[node]:.10g} out."
        )
        errors[part] = graph.error_at(arc, problem, _USE_AUTO)
    return GraphErrors(errors)
