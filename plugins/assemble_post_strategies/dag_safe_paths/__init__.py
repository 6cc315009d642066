"""``dag-safe-paths``: paths that the weights force some transcript to follow."""

from dataclasses import replace

from assemble_post import (
    FLOW_OPTIONS,
    Graph,
    Option,
    Strategy,
    UsageError,
    Verdicts,
    Walks,
    estimate_flow,
    excess_walks,
    hookimpl,
    verify_excess,
)
from assemble_post_strategies.dag_safe_paths._concise import concise_paths

AT_LEAST = "A path must carry at least this weight from end to end."

OPTIONS = (
    *(replace(o, help=AT_LEAST) if o.name == "min_excess" else o for o in FLOW_OPTIONS),
    Option(
        name="concise",
        type=bool,
        default=False,
        help="Merge overlapping paths into one row, which lists their ranges. "
        "Such a row is not safe as a whole.",
    ),
)


def dag_safe_paths(
    graph: Graph, depth_model: str, min_support: float, min_excess: float, concise: bool
) -> Walks:
    """Find the maximal paths that all decompositions of the weights share.

    Guarantee: however a flow is split into weighted paths from sources to sinks, each result lies
    in some of them, whose weights add up to at least its ``excess``. For weights that are not a
    flow the guarantee is statistical, as docs/depths.md explains.

    Cost: linear in the size of the graph plus that of the paths.
    Source: Khan et al., "Improving RNA assembly via safety and completeness in flow
    decompositions". A path is w-safe exactly if its excess flow (Definition 1) is at least w
    (Theorem 1), and Lemma 1 updates that at either end.
    Departures: no candidate decomposition is scanned, as it is for Theorem 3; a window slides along
    the heaviest edges instead. There may be many sources and sinks, and weights may be fitted.
    """
    if concise and graph.mirror is not None:
        raise UsageError("--concise needs a directed graph, and this one has two strands.")
    flow = estimate_flow(graph, depth_model)
    paths = excess_walks(flow, min_support=min_support, min_weight=min_excess)
    return concise_paths(paths) if concise else paths


def verify(
    walks: Walks, depth_model: str, min_support: float, min_excess: float, concise: bool
) -> Verdicts:
    flow = estimate_flow(walks.graph, depth_model)
    return verify_excess(flow, walks, min_support=min_support, min_weight=min_excess)


@hookimpl
def register_strategies() -> list[Strategy]:
    return [
        Strategy(
            name="dag-safe-paths",
            guarantee="Safe if transcripts are weighted paths that add up to the depths.",
            find=dag_safe_paths,
            needs_depth=True,
            needs_acyclic=True,
            options=OPTIONS,
            verify=verify,
            streams=True,
        )
    ]
