"""``-1`` and ``-2``, ``--interleaved`` and ``--single``: the short reads that built the graph."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from assemble_post import Evidence, Graph, ReadPaths, Texts, hookimpl
from assemble_post_adapters.evidence.long_reads import SUFFIXES, bases

if TYPE_CHECKING:
    from assemble_post_adapters.evidence._mates import Library

# Hooks load at the start of every command, so each function imports what only it needs.


def place_pairs(graph: Graph, files: Sequence[Path]) -> ReadPaths:
    from assemble_post_adapters.evidence._mates import paired_libraries

    return _placed(graph, paired_libraries(files))


def place_interleaved(graph: Graph, files: Sequence[Path]) -> ReadPaths:
    from assemble_post_adapters.evidence._mates import interleaved_libraries

    return _placed(graph, interleaved_libraries(files))


def place_single(graph: Graph, files: Sequence[Path]) -> ReadPaths:
    from assemble_post_adapters.evidence._libraries import Libraries
    from assemble_post_adapters.evidence._read_files import reads_of_all

    libraries = Libraries(graph)
    libraries.add_reads(reads_of_all(files))
    return libraries.read_paths()


def bases_of_pairs(files: Sequence[Path]) -> Iterator[tuple[Texts, ...]]:
    from assemble_post_adapters.evidence._mates import paired_libraries

    return _bases(paired_libraries(files))


def bases_of_interleaved(files: Sequence[Path]) -> Iterator[tuple[Texts, ...]]:
    from assemble_post_adapters.evidence._mates import interleaved_libraries

    return _bases(interleaved_libraries(files))


def _placed(graph: Graph, given: Iterable["Library"]) -> ReadPaths:
    from assemble_post_adapters.evidence._libraries import Libraries

    libraries = Libraries(graph)
    for library in given:
        libraries.add_pairs(library.batches, library.file)
    return libraries.read_paths()


def _bases(libraries: Iterable["Library"]) -> Iterator[tuple[Texts, ...]]:
    for first, second, lone in (batch for library in libraries for batch in library.batches):
        if len(first.names):
            yield first.names, first.bases, second.bases
        if len(lone.names):
            yield lone.names, lone.bases


@hookimpl
def register_evidence() -> list[Evidence]:
    return [
        Evidence(
            name="reads_1",
            short_flag="-1",
            help="First mates of the short reads that built the graph.",
            place=place_pairs,
            bases=bases_of_pairs,
            suffixes=SUFFIXES,
        ),
        Evidence(
            name="reads_2",
            short_flag="-2",
            mates_of="reads_1",
            help="Their second mates, in the same order.",
            place=place_pairs,
            bases=bases_of_pairs,
            suffixes=SUFFIXES,
        ),
        Evidence(
            name="interleaved",
            help="Short pairs in one FASTQ, BAM or CRAM.",
            place=place_interleaved,
            bases=bases_of_interleaved,
            suffixes=SUFFIXES,
        ),
        Evidence(
            name="single",
            help="Short reads without mates.",
            place=place_single,
            bases=bases,
            suffixes=SUFFIXES,
        ),
    ]
