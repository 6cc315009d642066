"""``dominator-sequences``: scaffolds of the segments that no genome can get round."""

import numpy as np

from assemble_post import GAP, Graph, Strategy, Verdicts, Walks, hookimpl, safe_walks
from assemble_post_strategies._genome_ends import GenomeEnds
from assemble_post_strategies.dominator_sequences._cover import OPTIONS, Names, arcs_to_cover
from assemble_post_strategies.dominator_sequences._gaps import needs_gap, with_gaps
from assemble_post_strategies.dominator_sequences._trees import maximal_sequences


def dominator_sequences(graph: Graph, cover: Names | None, cover_depth: float | None) -> Walks:
    """Find the maximal sequences of segments that some walk of every cover has, in that order.

    Guarantee: if the genomes run from sources to sinks and cover the chosen segments, each result
    is one of them with stretches left out. A component with neither is taken to hold circles.

    Cost: near-linear in the size of the graph, plus the size of the result.
    Source: Sena and Tomescu, "Fast and flexible flow decompositions in general graphs via
    dominators", Theorems 4 to 6.
    Departures: sequences are of arcs, not nodes. There may be many sources and sinks, or none, and
    neighbours are joined without a gap where nothing can come between them.
    """
    genome_ends = GenomeEnds(graph)
    chosen = arcs_to_cover(graph, cover, cover_depth)
    walks = with_gaps(graph, genome_ends, *maximal_sequences(graph, genome_ends, chosen))
    walks.notes["gaps"] = int((walks.arcs == GAP).sum())
    if genome_ends.closed.any():
        count = genome_ends.count_components(genome_ends.closed)
        walks.notes["fallback"] = (
            f"{count} components have no source or sink and get y-to-v contigs"
        )
    if genome_ends.in_trap.any():
        count = genome_ends.count_components(genome_ends.in_trap)
        walks.notes["traps"] = (
            f"{count} components have cycles with no way in or no way out, "
            "where genomes may start or end at any node"
        )
    return walks


def verify(walks: Walks, cover: Names | None, cover_depth: float | None) -> Verdicts:
    """A walk must be in a sequence in order, and have a gap wherever it would be given one."""
    graph = walks.graph
    arcs = walks.arcs[walks.arcs != GAP]
    starts = np.cumsum(walks.step_counts) - walks.step_counts
    follows = (np.roll(walks.arcs, 1) != GAP)[walks.arcs != GAP]
    follows[starts] = False
    lacks_gap = needs_gap(graph, GenomeEnds(graph), arcs, follows)
    first_lack = np.minimum.reduceat(np.where(lacks_gap, np.arange(len(arcs)), len(arcs)), starts)

    inner = np.delete(np.arange(len(arcs)), starts)
    offsets = np.append(0, np.cumsum(2 * walks.step_counts - 1))
    in_order = Walks(graph, np.insert(arcs, inner, GAP), offsets)
    found = safe_walks(graph, STRATEGY, cover=cover, cover_depth=cover_depth, keep_errors=True)
    return Verdicts(safe_steps=np.minimum(in_order.steps_within(found), first_lack - starts))


STRATEGY = Strategy(
    name="dominator-sequences",
    guarantee="Safe, with gaps, if genomes run from sources to sinks and cover the chosen set.",
    find=dominator_sequences,
    options=OPTIONS,
    verify=verify,
    has_gaps=True,
)


@hookimpl
def register_strategies() -> list[Strategy]:
    return [STRATEGY]
