"""``flowtigs``: walks that the depths force some genome to follow."""

from assemble_post import (
    FLOW_OPTIONS,
    Graph,
    Strategy,
    Verdicts,
    Walks,
    estimate_flow,
    excess_walks,
    hookimpl,
    verify_excess,
)


def flowtigs(graph: Graph, depth_model: str, min_support: float, min_excess: float) -> Walks:
    """Find the maximal walks that all decompositions of the depths share.

    Guarantee: however a flow is split into weighted closed walks, and walks between dead ends,
    each result lies inside one of them. Measured depths are not a flow; for them the guarantee
    is statistical, as docs/depths.md explains.

    Cost: about linear in the size of the graph plus that of the result.
    Source: Sena et al., "Flowtigs: safety in flow decompositions for assembly graphs". A walk is
    safe exactly if its excess flow (Definition 6) is positive (Theorem 1).
    Departures: no decomposition is built, as it is for Theorem 2; a window slides along the
    heaviest arcs instead. Walks do not lap a cycle, as in Appendix B.1. Genomes may end at dead
    ends, and depths may be fitted.
    """
    flow = estimate_flow(graph, depth_model)
    return excess_walks(flow, min_support=min_support, min_excess=min_excess)


def verify(walks: Walks, depth_model: str, min_support: float, min_excess: float) -> Verdicts:
    flow = estimate_flow(walks.graph, depth_model)
    return verify_excess(flow, walks, min_support=min_support, min_excess=min_excess)


@hookimpl
def register_strategies() -> list[Strategy]:
    return [
        Strategy(
            name="flowtigs",
            guarantee="Safe if genomes are weighted closed walks that add up to the depths.",
            find=flowtigs,
            needs_depth=True,
            options=FLOW_OPTIONS,
            verify=verify,
            streams=True,
        )
    ]
