"""``structural``: all that the shape of the graph proves about a set of circular genomes."""

from assemble_post import Graph, Strategy, Walks, hookimpl
from assemble_post_strategies._genome_ends import GenomeEnds
from assemble_post_strategies._omnitig_centres import maximal_centres, univocal_extensions


def structural(graph: Graph) -> Walks:
    """Find the maximal walks that lie in every covering collection of closed walks.

    Guarantee: if the genomes cover every segment, and each is a circle or runs between dead ends,
    each result lies in one of them.

    Cost: near-linear in the size of the graph, plus the size of the result.
    Source: the structural contigs of Sena et al., "Flowtigs: safety in flow decompositions for
    assembly graphs", section 1.1.
    Departure: they are found as the omnitigs of Cairo et al. that pass one more test, in the scan
    of their Algorithm 5.
    """
    genome_ends = GenomeEnds(graph)
    return univocal_extensions(
        graph, genome_ends, maximal_centres(graph, genome_ends, one_genome=False)
    )


@hookimpl
def register_strategies() -> list[Strategy]:
    guarantee = "Safe if genomes are any number of circles, or walks between dead ends."
    return [Strategy(name="structural", guarantee=guarantee, find=structural, streams=True)]
