"""``assemble-post compress READS``: shorten each run of one base to that base."""

from collections.abc import Callable, Iterator
from typing import Annotated

import typer

from assemble_post.algorithms import homopolymers
from assemble_post.base.parallel import using_threads
from assemble_post.cli.options import ThreadsOption, as_paths
from assemble_post.files.atomic_output import Staging
from assemble_post.files.fastx import read_sequences
from assemble_post.files.input_file import BLOCK_BYTES
from assemble_post.io.writing import STANDARD_OUTPUT, write_blocks


def make_command() -> Callable[..., None]:
    return compress


def compress(
    reads: Annotated[
        list[str],
        typer.Argument(
            metavar="READS...", help="FASTA or FASTQ, plain or compressed.", show_default=False
        ),
    ],
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A FASTA file, optionally .gz.",
            show_default="standard output",
        ),
    ] = STANDARD_OUTPUT,
    threads: ThreadsOption = None,
) -> None:
    """Compress the homopolymers of reads for wtdbg2. inject expands them from the original reads.

    Example: assemble-post compress reads.fq.gz -o compressed.fa.gz
    """
    paths = as_paths(reads)
    files = [] if output == STANDARD_OUTPUT else [output]
    with using_threads(threads), Staging(files, paths) as staging:
        write_blocks(_compressed(paths), output, staging)


def _compressed(paths: list[str]) -> Iterator[bytes]:
    block = bytearray()
    for path in paths:
        for name, bases in read_sequences(path):
            block += b">%s\n%s\n" % (name.encode(), homopolymers.compress(bases))
            if len(block) >= BLOCK_BYTES:
                yield bytes(block)
                block.clear()
    yield bytes(block)
