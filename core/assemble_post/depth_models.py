"""Chooses how to read depths as a flow, and offers that choice to any strategy."""

import warnings

import numpy as np

from assemble_post.arrays import Array, frozen
from assemble_post.errors import InputError, InputWarning
from assemble_post.excess import MIN_SUPPORT
from assemble_post.flow import (
    Flow,
    junction_pairs,
    junctions,
    node_totals,
    tolerance,
    unbalanced_nodes,
    with_link_bounds,
)
from assemble_post.graph import Graph
from assemble_post.hooks import Option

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
        help="Standard deviations of support that a join needs on fitted depths. "
        "Raise it for safer contigs, lower it for longer ones.",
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
    finds the closest flow and its uncertainty. ``auto`` is the first of those that applies.
    ``raw`` takes them as they are even if they do not balance, which is not safe.
    """
    model = _MODEL.parse(depth_model)
    depth = graph.require_depth()
    if not graph.is_flow_graph:
        _warn_of_zeros(graph)
    unbalanced = unbalanced_nodes(graph, depth)
    balanced = not unbalanced.any()
    reason = (
        "the depths balance at every junction" if balanced else _how_unbalanced(graph, unbalanced)
    )
    if model == "auto" and balanced and graph.segments.measured:
        model, reason = "fitted", "the depths are measured, so they balance only by chance"
    elif model == "auto":
        model = "exact" if balanced else "fitted"
    else:
        reason = f"it was asked for; {reason}"

    if model == "fitted":
        from assemble_post.fitting import fit_flow  # most of its imports serve nothing else

        return fit_flow(graph, reason)
    if not balanced:
        if model == "exact":
            raise _imbalance_error(graph, depth, int(np.argmax(unbalanced)))
        cause = "the depths do not balance, so the raw model will misjoin contigs."
        warnings.warn(InputWarning(cause, graph.segments.file), stacklevel=2)

    on_arcs = with_link_bounds(graph, depth)
    entering, through = node_totals(graph, on_arcs)
    by_entries = graph.is_dead_end
    by_entries[graph.tail[graph.is_link]] = True
    np.maximum(entering, through, out=through, where=by_entries | balanced)
    return Flow(
        graph=graph,
        model=model,
        on_arcs=frozen(on_arcs, np.float64),
        through_nodes=frozen(through, np.float64),
        notes={"depth_model": model, "reason": reason},
        _balanced=balanced,
        _tolerance=tolerance(graph, depth),
    )


def _warn_of_zeros(graph: Graph) -> None:
    segments = graph.segments
    if segments.depths is not None and len(rows := np.flatnonzero(segments.depths == 0)):
        others = f" ({len(rows):,} segments in all)" if len(rows) > 1 else ""
        name = segments.names[rows[0]]
        cause = f"segment {name!r} has depth 0{others}; it is kept, but supports no join."
        line = None if segments.lines is None else int(segments.lines[rows[0]])
        warnings.warn(InputWarning(cause, segments.file, line), stacklevel=3)


def _how_unbalanced(graph: Graph, unbalanced: Array) -> str:
    pair, _ = junction_pairs(graph)
    count, total = (
        np.count_nonzero(np.bincount(pair[nodes])) for nodes in (unbalanced, ~graph.is_dead_end)
    )
    return f"the depths do not balance at {count:,} of {total:,} junctions"


def _imbalance_error(graph: Graph, depth: Array, node: int) -> InputError:
    junction = junctions(graph)
    here = junction == junction[node]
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
        "Measured depths never do: use --depth-model auto or fitted.",
    )
