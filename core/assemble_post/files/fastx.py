"""Streams the records of a FASTA or FASTQ file, and refuses one that is cut or damaged.

pysam's parser is not used: it passes over lost lines, takes only gzip, and makes an object of each
read.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

from assemble_post.base.arrays import Array
from assemble_post.base.errors import EmptyInputError, InputError
from assemble_post.files.input_file import Source

BLOCK_BYTES = 1 << 20


class SequenceBatch(NamedTuple):
    """Consecutive records of one file. ``Texts(bases, offsets)`` lists their sequences."""

    names: Array
    name_offsets: Array
    bases: Array
    offsets: Array
    qualities: Array | None
    """The FASTQ character of each of the ``bases``. None if any record of the batch is FASTA."""
    lines: Array
    """The line at which each record starts."""


def read_sequences(path: str | os.PathLike[str]) -> Iterator[tuple[str, str]]:
    """Yield each record's name, up to the first blank, and its bases. It may be compressed.

    Letters and their case are as in the file. A record that is cut short or has lost a line raises
    ``InputError``.
    """
    from assemble_post.files._kernels.fastx_parser import decoded

    with Source.open(Path(path)) as source:
        for batch in _batches(source, as_reads=False):
            names = decoded(batch.names, batch.name_offsets)
            sequences = decoded(batch.bases, batch.offsets)
            if (row := min(len(names), len(sequences))) < len(batch.lines):
                cause = "a name or a sequence is not UTF-8 text."
                raise InputError(cause, "Save it as UTF-8.", source.name, int(batch.lines[row]))
            yield from zip(names, sequences, strict=True)


def parse_reads(source: Source) -> Iterator[SequenceBatch]:
    """Yield the reads of a FASTA or FASTQ file in batches, with no Python object for each read.

    A batch has the arrays ``names`` and ``name_offsets``, ``bases`` and ``offsets``, ``qualities``
    (a FASTQ character for each base, or None for FASTA) and ``lines``. No batch is empty. Bases
    come in upper case, with U as T and a dot as N. A letter that is not IUPAC DNA raises
    ``InputError``, as does a record that is cut short or has lost a line.
    """
    return _batches(source, as_reads=True)


def _batches(source: Source, as_reads: bool) -> Iterator[SequenceBatch]:
    # Most runs read no such file, so the kernel is not loaded at start-up.
    from assemble_post.files._kernels import fastx_parser as kernel

    start = source.head.lstrip()[:1]
    if not start:
        raise EmptyInputError("it is empty.", "Give FASTA or FASTQ.", source.name)
    if start not in (b">", b"@"):
        is_binary = source.head.startswith((b"BAM\1", b"CRAM"))
        way_out = "Convert it with samtools fastq." if is_binary else "Give FASTA or FASTQ."
        raise InputError("this is not FASTA or FASTQ.", way_out, source.name)
    parser, block, is_last = kernel.Parser(as_reads), bytearray(), False
    while not is_last:
        is_last = not _read_on(source.stream, block)
        batch = SequenceBatch(*parser.parse(block, is_last))
        if parser.fault:
            cause = {
                kernel.NO_NAME: "expected a read's name, after @.",
                kernel.BAD_LETTER: (
                    f"this {'read' if as_reads else 'record'} has {chr(parser.letter)!r}, "
                    "which is not a DNA letter."
                ),
                kernel.BAD_QUALITIES: (
                    "this read is cut short or damaged: its qualities do not match its bases."
                ),
            }[parser.fault]
            raise InputError(cause, "Copy or download it again.", source.name, parser.line)
        del block[: parser.used]
        if len(batch.lines):
            yield batch


def _read_on(stream: IO[bytes], block: bytearray) -> bool:
    """Add to ``block``, which may hold the start of a record. Return False at the file's end.

    That record is parsed again, so the block at least doubles. In a long FASTA record, such as a
    chromosome, it grows until the next record may have begun.
    """
    size = len(block)
    while data := stream.read(BLOCK_BYTES):
        block += data
        may_end_record = block[0] != ord(">") or b">" in data or b"@" in data
        if may_end_record and len(block) >= 2 * size:
            return True
    return False
