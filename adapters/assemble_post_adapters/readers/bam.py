"""Splice graphs from RNA reads in a BAM, CRAM or SAM file that is sorted by coordinate."""

import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from assemble_post import (
    Graph,
    InputError,
    InputWarning,
    Option,
    Reader,
    Source,
    hookimpl,
    parallel_map,
)
from assemble_post_adapters.readers._alignment_files import holds_alignments

# The noise in the read counts is estimated for each batch, and this many edges are enough for that.
EDGES_PER_BATCH = 1 << 15

# A larger share of introns without a strand gets a warning.
MAX_UNSTRANDED_SHARE = 0.2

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
        help="A junction with under this share of the reads of another within 10 bases is taken "
        "for a misalignment.",
    ),
    Option(
        name="genome",
        type=Path,
        default=None,
        help="The FASTA file that the reads were aligned to, for splice motifs and realignment.",
    ),
    Option(
        name="junctions",
        type=Path,
        default=None,
        help="Known introns, as BED, GTF, or from STAR or HISAT2. One read is enough for these.",
    ),
    Option(
        name="stranded",
        type=str,
        default="auto",
        choices=("auto", "forward", "reverse", "no"),
        help="Whether first reads have the transcript's strand (forward) or the other, as with "
        "dUTP (reverse). auto compares them with the strand tags.",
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
    from assemble_post_adapters.readers._splicing.genome import Genome
    from assemble_post_adapters.readers._splicing.known_junctions import KnownJunctions
    from assemble_post_adapters.readers._splicing.library import first_batches, library_of
    from assemble_post_adapters.readers._splicing.mending import Evidence

    options, totals = source.options, Counter[str]()
    known = options["junctions"] and KnownJunctions(options["junctions"])
    genome = options["genome"] and Genome(options["genome"])
    alignments = read_alignments(source, options["min_mapq"], keeps_flanks=bool(genome))
    first = first_batches(alignments)
    if known:
        known.settle_counting(first)
    alignments = chain(first, alignments)
    evidence = Evidence(library_of(first, options["stranded"]), genome, known, options)

    def build(alignments: Alignments) -> Graph:
        return splice_graphs(alignments, source.name, evidence)

    pool: list[Graph] = []
    edges, earlier_edges = 0, 0
    for graph in parallel_map(build, alignments):
        totals.update({key: n for key, n in graph.notes.items() if isinstance(n, int)})
        if edges - earlier_edges >= EDGES_PER_BATCH:
            yield Graph.concatenate(pool)
            pool, earlier_edges = [], edges
        pool.append(graph)
        edges += graph.arc_count
    _check_totals(totals, source)
    if not edges:
        raise InputError("no read is left to make a graph of.", "Give more reads.", source.name)
    yield Graph.concatenate(pool)


def _check_totals(totals: Counter[str], source: Source) -> None:
    introns, options = totals["introns"], source.options
    if 2 * totals["introns_without_motif"] > introns:
        lacking = totals["introns_without_motif"]
        cause = f"{lacking:,} of {introns:,} introns in reads have no splice motif in it."
        way_out = "Give the genome that the reads were aligned to, or leave out --genome."
        raise InputError(cause, way_out, str(options["genome"]))
    if options["junctions"] and introns and not totals["introns_known"]:
        cause = "no read has any of its introns. Check that it names the same references."
        warnings.warn(InputWarning(cause, str(options["junctions"])), stacklevel=2)
    if totals["introns_without_strand"] > MAX_UNSTRANDED_SHARE * introns:
        cause = (
            f"{totals['introns_without_strand']:,} of {introns:,} introns in reads have no strand. "
            "So that opposite genes stay apart, paths join only the introns that fragments tie "
            "together. For longer ones, give --genome or --stranded, or run STAR with "
            "--outSAMstrandField intronMotif."
        )
        warnings.warn(InputWarning(cause, source.name), stacklevel=2)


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
