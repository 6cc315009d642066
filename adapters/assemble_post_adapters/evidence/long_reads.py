"""``--long-reads``: nanopore or PacBio reads, placed on the graph's sequences."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from assemble_post import Evidence, Graph, ReadPaths, Texts, hookimpl, parallel_map

SUFFIXES = ".fastq", ".fq", ".fasta", ".fa", ".fna", ".bam", ".cram", ".sam"


def place(graph: Graph, files: Sequence[Path]) -> ReadPaths:
    # Hooks load at the start of every command, and these serve only this one flag.
    from assemble_post_adapters.evidence._placer import Placer
    from assemble_post_adapters.evidence._read_files import Reads, reads_of_all
    from assemble_post_adapters.evidence._stretches import as_read_paths

    placer = Placer(graph)

    def place_some(batch: Reads) -> ReadPaths:
        extender = placer.extender()
        reads = zip(batch.names, batch.bases, strict=True)
        placed = [list(placer.place(name, read.encode(), extender)) for name, read in reads]
        notes = {
            "reads": len(placed),
            "reads_placed": sum(map(bool, placed)),
        }
        return as_read_paths(
            graph, [stretch for some in placed for stretch in some], len(batch.bases.data), notes
        )

    return ReadPaths.concatenate(parallel_map(place_some, reads_of_all(files)))


def bases(files: Sequence[Path]) -> Iterator[tuple[Texts, ...]]:
    from assemble_post_adapters.evidence._read_files import reads_of_all

    return ((batch.names, batch.bases) for batch in reads_of_all(files))


@hookimpl
def register_evidence() -> list[Evidence]:
    help = "Nanopore or PacBio reads, as FASTA, FASTQ, BAM or CRAM."
    return [Evidence(name="long_reads", help=help, place=place, bases=bases, suffixes=SUFFIXES)]
