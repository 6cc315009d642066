"""``-1`` and ``-2``, ``--interleaved`` and ``--single``: the short reads that built the graph."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from assemble_post import Evidence, Graph, ReadPaths, Texts, hookimpl
from assemble_post_adapters.evidence.long_reads import bases

# Hooks load at the start of every command, so each function imports what only it needs.


def place_pairs(graph: Graph, files: Sequence[Path]) -> ReadPaths:
    from assemble_post_adapters.evidence._libraries import Libraries
    from assemble_post_adapters.evidence._mates import pairs_in

    libraries = Libraries(graph)
    for first, second in zip(files[::2], files[1::2], strict=True):
        libraries.add_pairs(pairs_in(first, second), first)
    return libraries.read_paths()


def place_interleaved(graph: Graph, files: Sequence[Path]) -> ReadPaths:
    from assemble_post_adapters.evidence._libraries import Libraries
    from assemble_post_adapters.evidence._mates import interleaved_pairs_in

    libraries = Libraries(graph)
    for file in files:
        libraries.add_pairs(interleaved_pairs_in(file), file)
    return libraries.read_paths()


def place_single(graph: Graph, files: Sequence[Path]) -> ReadPaths:
    from assemble_post_adapters.evidence._libraries import Libraries
    from assemble_post_adapters.evidence._read_files import reads_in

    libraries = Libraries(graph)
    libraries.add_reads(reads for file in files for reads in reads_in(file))
    return libraries.read_paths()


def bases_of_pairs(files: Sequence[Path]) -> Iterator[tuple[Texts, ...]]:
    from assemble_post_adapters.evidence._mates import pairs_in

    for first, second in zip(files[::2], files[1::2], strict=True):
        yield from ((one.names, one.bases, mate.bases) for one, mate in pairs_in(first, second))


def bases_of_interleaved(files: Sequence[Path]) -> Iterator[tuple[Texts, ...]]:
    from assemble_post_adapters.evidence._mates import interleaved_pairs_in

    for file in files:
        yield from ((one.names, one.bases, mate.bases) for one, mate in interleaved_pairs_in(file))


@hookimpl
def register_evidence() -> list[Evidence]:
    return [
        Evidence(
            name="reads_1",
            short_flag="-1",
            help="First mates of the short reads that built the graph.",
            place=place_pairs,
            bases=bases_of_pairs,
        ),
        Evidence(
            name="reads_2",
            short_flag="-2",
            mates_of="reads_1",
            help="Their second mates, in the same order.",
            place=place_pairs,
            bases=bases_of_pairs,
        ),
        Evidence(
            name="interleaved",
            help="Short pairs in one file, each read before its mate.",
            place=place_interleaved,
            bases=bases_of_interleaved,
        ),
        Evidence(name="single", help="Short reads without mates.", place=place_single, bases=bases),
    ]
