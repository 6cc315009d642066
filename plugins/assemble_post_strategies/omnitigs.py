"""``omnitigs``: all that the shape of the graph proves about one circular genome."""

from dataclasses import replace

import numpy as np

from assemble_post import Graph, Strategy, Verdicts, Walks, hookimpl, safe_walks
from assemble_post_strategies._genome_ends import GenomeEnds
from assemble_post_strategies._omnitig_centres import (
    centres_give_maximal_walks,
    maximal_centres,
    univocal_extensions,
)
from assemble_post_strategies._types import Array
from assemble_post_strategies._univocal_extension import Cores, UnivocalExtension

__all__ = ["omnitig_lengths"]


def omnitigs(graph: Graph) -> Walks:
    """Find the maximal walks that lie in every closed walk that covers their component.

    Guarantee: if a component comes from one circular genome, each of its results lies in that
    genome. A component that is not strongly connected cannot, and gets structural contigs.

    Cost: near-linear in the size of the graph, plus the size of the result.
    Source: Cairo et al., "Genome assembly, from practice to theory: safe, complete and
    linear-time": Definition 1 and Theorem 8. ``_omnitig_centres`` follows their Algorithms 1 to 5.
    Departure: a genome's two strands are two closed walks, so a centre that passes a node and its
    mirror image is kept only if it is structural.
    """
    genome_ends = GenomeEnds(graph)
    walks = univocal_extensions(graph, genome_ends, _centres_in_one_rotation(graph, genome_ends))
    walks.notes["assumption"] = "one circular genome per component"
    if not genome_ends.closed[graph.tail].all():
        count = genome_ends.count_components(~genome_ends.closed)
        walks.notes["fallback"] = (
            f"{count} components are not strongly connected, and get structural contigs"
        )
    return walks


def omnitig_lengths(graph: Graph) -> Array:
    """Return the lengths that ``trust_graph=True`` gives, without listing arcs (Corollary 4).

    Their total can be quadratic in the graph, and this stays near-linear. It does list them for a
    graph with uneven overlaps, an incomplete junction or a trap.
    """
    genome_ends = GenomeEnds(graph)
    if graph.overlap is None or not centres_give_maximal_walks(graph, genome_ends):
        return safe_walks(graph, "omnitigs", trust_graph=True, keep_errors=True).lengths
    return np.sort(UnivocalExtension(graph).lengths(_centres_in_one_rotation(graph, genome_ends)))[
        ::-1
    ]


def verify(walks: Walks) -> Verdicts:
    def in_every_rotation(graph: Graph) -> Walks:
        return UnivocalExtension(graph).walks(
            maximal_centres(graph, GenomeEnds(graph), one_genome=True)
        )

    found = safe_walks(walks.graph, replace(STRATEGY, find=in_every_rotation), keep_errors=True)
    return Verdicts(safe_steps=walks.steps_within(found))


def _centres_in_one_rotation(graph: Graph, genome_ends: GenomeEnds) -> Cores:
    """Return the centres. Two loops at one node are safe in either order, and one is kept."""
    found = maximal_centres(graph, genome_ends, one_genome=True)
    first, last = found.arcs[found.starts], found.arcs[found.stops - 1]
    is_loop = graph.tail == graph.head
    is_eight = is_loop[first] & is_loop[last] & (found.stops - found.starts == 2)
    return found.take(~is_eight | ((first < last) & graph.is_forward[first]))


STRATEGY = Strategy(
    name="omnitigs",
    guarantee="Safe if there is one circular genome per component.",
    find=omnitigs,
    verify=verify,
    needs_one_genome=True,
    streams=True,
)


@hookimpl
def register_strategies() -> list[Strategy]:
    return [STRATEGY]
