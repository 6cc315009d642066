"""``assemble-post compress READS``: shorten each run of one base to that base."""

from collections.abc import Callable
from typing import Annotated

import typer

from assemble_post.cli.options import ThreadsOption
from assemble_post.execution.compression import compress
from assemble_post.io.writing import STANDARD_OUTPUT


def make_command() -> Callable[..., None]:
    return compress_reads


def compress_reads(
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
    compress(reads, output, threads=threads)
