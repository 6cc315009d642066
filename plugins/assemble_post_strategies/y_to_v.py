"""``y-to-v``: unitigs, extended for as long as there is only one way on."""

import numpy as np
from numpy.typing import NDArray

from assemble_post import Graph, Strategy, Walks, hookimpl, parallel_map, unitigs
from assemble_post_strategies._univocal import extend

TASKS = 8


def y_to_v(graph: Graph) -> Walks:
    """Find the maximal simple omnitigs, also called Y-to-V contigs.

    Guarantee: if the genomes cover every segment and end only at dead ends, each result lies in
    one of them. A walk goes once round a cycle that has no way out.

    Cost: linear in the size of the graph plus that of the result.
    Source: Schmidt et al., "The omnitig framework can improve genome assembly contiguity in
    practice", section 3.3.
    """
    chains = unitigs(graph, through_turns=True)
    before, after = graph.sole_predecessors(), graph.sole_successors()

    def extended(chosen: NDArray[np.bool_]) -> Walks:
        def extend_some(cores: NDArray[np.int64]) -> Walks:
            return Walks(graph, *extend(chains.arcs, chains.offsets, cores, before, after))

        tasks = np.array_split(np.flatnonzero(chosen), TASKS)
        return Walks.concatenate(parallel_map(extend_some, tasks))

    # A unitig that a neighbour extends into lies in that neighbour's walk.
    is_core = ~(_marks(graph, before)[chains.last_arcs] | _marks(graph, after)[chains.first_arcs])
    walks = extended(is_core)

    # That leaves out cycles whose unitigs are reached only from each other.
    covered = _marks(graph, walks.arcs)
    if graph.mirror is not None:
        covered |= covered[graph.mirror]
    return Walks.concatenate([walks, extended(~covered[chains.first_arcs])])


def _marks(graph: Graph, arcs: NDArray[np.int32]) -> NDArray[np.bool_]:
    marks = np.zeros(graph.arc_count + 1, np.bool_)  # the spare entry takes the -1s
    marks[arcs] = True
    return marks[:-1]


@hookimpl
def register_strategies() -> list[Strategy]:
    guarantee = "Safe if genomes are walks that end only at dead ends."
    return [Strategy(name="y-to-v", guarantee=guarantee, find=y_to_v)]
