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
from assemble_post_strategies.dag_safe_paths._covers import cover_paths
from assemble_post_strategies.dag_safe_paths._held import with_held_paths

MIN_READ_SHARE = 0.04

AT_LEAST = "A path must carry at least this weight from end to end."

OPTIONS = (
    *(replace(o, help=AT_LEAST) if o.name == "min_excess" else o for o in FLOW_OPTIONS),
    Option(
        name="min_read_share",
        type=float,
        default=MIN_READ_SHARE,
        minimum=0,
        help="A path is safe if at least 2 reads span it, and at least this share of the reads at "
        "its weakest junction.",
    ),
    Option(
        name="path_cover",
        type=int,
        default=None,
        minimum=0,
        help="Ignore the weights, and assume at most this many more transcripts than the fewest "
        "that cover each graph.",
    ),
    Option(
        name="concise",
        type=bool,
        default=False,
        help="Merge overlapping paths into one row, which lists their ranges. "
        "Such a row is not safe as a whole.",
    ),
)


def dag_safe_paths(
    graph: Graph,
    depth_model: str,
    min_support: float,
    min_excess: float,
    concise: bool,
    min_read_share: float = MIN_READ_SHARE,
    path_cover: int | None = None,
) -> Walks:
    """Find the maximal paths that all decompositions of the weights share.

    Guarantee: however a flow is split into weighted paths from sources to sinks, each result lies
    in some of them, whose weights add up to at least its ``excess``. For weights that are not a
    flow the guarantee is statistical, as docs/depths.md explains. In a graph from reads, a path
    that enough of them hold is safe too, and its ``excess`` is their number.

    Cost: linear in the size of the graph plus that of the paths.
    Source: Khan et al., "Improving RNA assembly via safety and completeness in flow
    decompositions". A path is w-safe exactly if its excess flow (Definition 1) is at least w
    (Theorem 1), and Lemma 1 updates that at either end.
    Departures: no candidate decomposition is scanned, as it is for Theorem 3; a window slides along
    the heaviest edges instead. There may be many sources and sinks, and weights may be fitted.
    """
    if concise and graph.mirror is not None:
        raise UsageError("--concise needs a directed graph, and this one has two strands.")
    if path_cover is not None:
        if concise or min_excess:
            raise UsageError(
                "--path-cover uses no weights, so it excludes --min-excess and --concise."
            )
        return cover_paths(graph, path_cover)
    flow = estimate_flow(graph, depth_model)
    paths = excess_walks(flow, min_support=min_support, min_weight=min_excess)
    if graph.counted_paths is not None:
        paths = with_held_paths(paths, min_read_share, min_excess)
    return concise_paths(paths) if concise else paths


def verify(
    walks: Walks,
    depth_model: str,
    min_support: float,
    min_excess: float,
    concise: bool,
    min_read_share: float = MIN_READ_SHARE,
    path_cover: int | None = None,
) -> Verdicts:
    if path_cover is not None:
        return Verdicts(safe_steps=walks.steps_within(cover_paths(walks.graph, path_cover)))
    flow = estimate_flow(walks.graph, depth_model)
    verdicts = verify_excess(flow, walks, min_support=min_support, min_weight=min_excess)
    if walks.graph.counted_paths is None:
        return verdicts
    found = dag_safe_paths(walks.graph, depth_model, min_support, min_excess, False, min_read_share)
    return replace(verdicts, safe_steps=walks.steps_within(found))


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
