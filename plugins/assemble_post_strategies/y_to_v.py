"""``y-to-v``: the univocal extensions of unitigs."""

from assemble_post import Graph, Strategy, Walks, hookimpl
from assemble_post_strategies._univocal_extension import UnivocalExtension


def y_to_v(graph: Graph) -> Walks:
    """Find the maximal simple omnitigs, also called Y-to-V contigs.

    Guarantee: if the genomes cover every segment and end only at dead ends, each result lies in
    one of them. A walk goes once round a cycle that has no way out.

    Cost: linear in the size of the graph plus that of the result.
    Source: Schmidt et al., "The omnitig framework can improve genome assembly contiguity in
    practice", section 3.3. Theorem 1 proves them safe, and Theorem 2 picks the maximal ones.
    Departure: a cycle that no other unitig extends into is reported too, so no segment is lost.
    """
    return UnivocalExtension(graph).walks()


@hookimpl
def register_strategies() -> list[Strategy]:
    guarantee = "Safe if genomes are walks that end only at dead ends."
    return [Strategy(name="y-to-v", guarantee=guarantee, find=y_to_v, streams=True)]
