"""Splice graphs from RNA reads in a BAM, CRAM or SAM file that is sorted by coordinate."""

from collections.abc import Iterator

from assemble_post import Graph, InputError, Option, Reader, Source, hookimpl, parallel_map
from assemble_post_adapters.readers._alignment_files import holds_alignments

# Enough to estimate the noise in the counts well.
EDGES_PER_BATCH = 1 << 15

OPTIONS = (
    Option(
        name="min_junction_reads",
        type=int,
        default=2,
        minimum=1,
        help="Leave out splice junctions with fewer reads.",
    ),
    Option(
        name="min_junction_share",
        type=float,
        default=0.1,
        minimum=0,
        help="Leave out a junction with less than this share of the reads of one within 10 bases.",
    ),
    Option(
        name="min_mapq",
        type=int,
        default=0,
        minimum=0,
        help="Skip reads of lower mapping quality.",
    ),
    Option(
        name="read_type",
        type=str,
        default="auto",
        choices=("auto", "long", "short"),
        help="Whether reads span most of a transcript. auto decides for each locus.",
    ),
)


def read_batches(source: Source) -> Iterator[Graph]:
    # Imported here, since every run of the command loads this module.
    from assemble_post_adapters.readers._splicing.alignments import Alignments, read_alignments
    from assemble_post_adapters.readers._splicing.counting import splice_graphs

    def build(alignments: Alignments) -> Graph:
        return splice_graphs(alignments, source.name, source.options)

    pool: list[Graph] = []
    edges, earlier_edges = 0, 0
    for graph in parallel_map(build, read_alignments(source, source.options["min_mapq"])):
        if edges - earlier_edges >= EDGES_PER_BATCH:
            yield Graph.concatenate(pool)
            pool, earlier_edges = [], edges
        pool.append(graph)
        edges += graph.arc_count
    if not edges:
        cause = "no splice junction has enough reads."
        raise InputError(cause, "Lower --min-junction-reads.", source.name)
    yield Graph.concatenate(pool)


@hookimpl
def register_readers() -> list[Reader]:
    return [
        Reader(
            name="bam",
            recognises=holds_alignments,
            read_batches=read_batches,
            options=OPTIONS,
        )
    ]
