"""Writes reads with their homopolymers compressed, for wtdbg2."""

import os
from collections.abc import Iterator
from itertools import chain, islice

from assemble_post.algorithms import homopolymers
from assemble_post.base.errors import EmptyInputError
from assemble_post.base.parallel import using_threads
from assemble_post.evidence.placing import Files
from assemble_post.execution.settings import PathLike, as_paths
from assemble_post.files.atomic_output import Staging
from assemble_post.files.fastx import read_sequences
from assemble_post.files.file_lists import FASTA_SUFFIXES, FASTQ_SUFFIXES, files_of
from assemble_post.files.input_file import BLOCK_BYTES
from assemble_post.io.writing import STANDARD_OUTPUT, files_among, write_blocks


def compress(
    reads: Files, output: PathLike = STANDARD_OUTPUT, *, threads: int | None = None
) -> None:
    """Write one or more FASTA or FASTQ files as one FASTA, with each run of a base cut to one."""
    paths = list(map(str, files_of(as_paths(reads), FASTQ_SUFFIXES + FASTA_SUFFIXES)))
    with using_threads(threads), Staging(files_among(output), paths) as staging:
        write_blocks(_compressed(paths), os.fspath(output), staging)


def _compressed(paths: list[str]) -> Iterator[bytes]:
    block = bytearray()
    for name, bases in chain.from_iterable(EmptyInputError.skipping(_opened, paths)):
        block += b">%s\n%s\n" % (name.encode(), homopolymers.compress(bases))
        if len(block) >= BLOCK_BYTES:
            yield bytes(block)
            block.clear()
    yield bytes(block)


def _opened(path: str) -> Iterator[tuple[str, str]]:
    """Read the first record at once, so that an empty file shows."""
    records = read_sequences(path)
    return chain(list(islice(records, 1)), records)
