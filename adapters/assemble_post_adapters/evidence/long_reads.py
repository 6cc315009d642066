"""``--long-reads``: nanopore or PacBio reads, placed on the graph's sequences."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from assemble_post import Evidence, Graph, InputError, ReadPaths, hookimpl, parallel_map

BASES_PER_TASK = 1 << 19


def place(graph: Graph, files: Sequence[Path]) -> ReadPaths:
    # Hooks load at the start of every command, and these serve only this one flag.
    from assemble_post_adapters.evidence._placer import Placer
    from assemble_post_adapters.evidence._read_files import reads_in
    from assemble_post_adapters.evidence._stretches import as_read_paths

    if not graph.has_sequence:
        way_out = "Give aligned reads with --gaf, or a graph with sequence: see --sequences."
        raise InputError(
            "reads cannot be placed on a graph without sequence.", way_out, graph.segments.file
        )
    placer = Placer(graph)

    def place_some(reads: list[tuple[str, bytes]]) -> ReadPaths:
        extender = placer.extender()
        placed = [list(placer.place(name, bases, extender)) for name, bases in reads]
        notes = {
            "reads": len(reads),
            "reads_placed": sum(map(bool, placed)),
            "read_bases": sum(len(bases) for _, bases in reads),
        }
        return as_read_paths(graph, [stretch for some in placed for stretch in some], notes)

    tasks = (task for file in files for task in _in_tasks(reads_in(file)))
    return ReadPaths.concatenate(parallel_map(place_some, tasks))


def _in_tasks(reads: Iterator[tuple[str, bytes]]) -> Iterator[list[tuple[str, bytes]]]:
    task, size = [], 0
    for read in reads:
        task.append(read)
        size += len(read[1]) + 1
        if size >= BASES_PER_TASK:
            yield task
            task, size = [], 0
    yield task


@hookimpl
def register_evidence() -> list[Evidence]:
    help = "Nanopore or PacBio reads of this sample, as FASTA, FASTQ or BAM."
    return [Evidence(name="long_reads", help=help, place=place)]
