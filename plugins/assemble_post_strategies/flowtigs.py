"""``flowtigs``: walks that the depths force some genome to follow."""

from assemble_post import Graph, Strategy, Walks, estimate_flow, excess_walks, hookimpl


def flowtigs(graph: Graph) -> Walks:
    """Find the maximal walks that all decompositions of the depths share.

    Guarantee: however the flow is split into weighted closed walks, and walks between dead ends,
    each result lies inside one of them. No result repeats an arc.

    Cost: linear in the size of the graph plus that of the result.
    Source: Sena et al., "Flowtigs: safety in flow decompositions for assembly graphs".
    """
    return excess_walks(estimate_flow(graph))


@hookimpl
def register_strategies() -> list[Strategy]:
    guarantee = "Safe if genomes are weighted closed walks that add up to the depths."
    return [Strategy(name="flowtigs", guarantee=guarantee, find=flowtigs, needs_depth=True)]
