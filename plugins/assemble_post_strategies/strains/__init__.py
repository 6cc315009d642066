"""``strains``: each genome's own contigs, told apart by depth. docs/methods.md has the method."""

import math
from collections.abc import Iterable

from assemble_post import (
    FLOW_OPTIONS,
    Graph,
    Option,
    Strategy,
    Walks,
    estimate_flow,
    excess_walks,
    hookimpl,
    withhold_joins,
)


def strains(
    graph: Graph,
    depth_model: str,
    min_support: float,
    min_excess: float,
    genome_depths: tuple[float, ...] | None,
) -> Walks:
    """Find each genome's copies of each segment, and the walks that are safe in its subgraph.

    Guarantee: with exact depths and the right depths of the genomes, a walk lies in its genome
    under every assignment of copy numbers that balances. With measured depths, each join has a
    small risk, which ``min_support`` bounds. Walks with the genome ``NA`` are flowtigs.

    Cost: that of flowtigs, and time linear in the size of the graph. It grows fourfold with each
    strain of a species, up to five.
    """
    # Hooks load at the start of every command, so the model is imported only here.
    from assemble_post_strategies.strains._assignment import assign_genomes
    from assemble_post_strategies.strains._contigs import contigs
    from assemble_post_strategies.strains._naming import named
    from assemble_post_strategies.strains._parameters import CONTIGS

    flow = estimate_flow(graph, depth_model)
    flowtigs = withhold_joins(excess_walks(flow, min_support=min_support, min_excess=min_excess))
    found = assign_genomes(graph, flow.model == "exact", genome_depths)
    max_risk = math.exp(-CONTIGS.risk_per_support * min_support) / 2
    return named(contigs(graph, found, flowtigs, max_risk), found, flowtigs.notes)


def depths(given: str | Iterable[float]) -> tuple[float, ...]:
    """Read a list such as ``40,15``."""
    numbers = tuple(map(float, given.split(",") if isinstance(given, str) else given))
    if not numbers or not all(0 < number < math.inf for number in numbers):
        raise ValueError("depths must be positive")
    return numbers


GENOME_DEPTHS = Option(
    name="genome_depths",
    type=depths,
    default=None,
    help="The depths of all genomes, such as 40,15, in the graph's own unit. "
    "By default they are found from the graph.",
)


@hookimpl
def register_strategies() -> list[Strategy]:
    return [
        Strategy(
            name="strains",
            guarantee="Safe if genomes are few, and each keeps its depth along its length.",
            find=strains,
            needs_depth=True,
            options=(*FLOW_OPTIONS, GENOME_DEPTHS),
            names_genomes=True,
        )
    ]
