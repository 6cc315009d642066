"""Streams reads from FASTA, FASTQ or BAM, and refuses a file that is cut or damaged.

pysam's reader of FASTQ passes over some damage, takes only gzip, and makes an object of each read.
These read from the core's stream instead, which takes any compression and reports progress.
"""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemble_post import InputError, Source, Texts
from assemble_post.files._kernels import fastx_parser as records
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._alignment_files import (
    AGAIN,
    holds_alignments,
    opened_alignments,
)

BLOCK_BYTES = 1 << 20
RECORDS_PER_BATCH = 100

_AGAIN = "Copy or download it again."
_SECONDARY_OR_SUPPLEMENTARY = 0x100 | 0x800
_FAULTS = {
    records.NO_NAME: "expected a read's name, after @.",
    records.BAD_LETTER: "this read has {!r}, which is not a DNA letter.",
    records.BAD_QUALITIES: (
        "this read is cut short or damaged: its qualities do not match its bases."
    ),
}


class Reads(NamedTuple):
    """Some reads of one file, in their order."""

    names: Texts
    bases: Texts
    """In upper case."""
    lines: Array
    """Where each starts; 0 in a BAM."""

    def take(self, rows: slice) -> "Reads":
        chosen = np.arange(len(self.lines))[rows]
        if len(chosen) == len(self.lines):
            return self
        return Reads(self.names.take(chosen), self.bases.take(chosen), self.lines[rows])


def reads_in(file: Path) -> Iterator[Reads]:
    """Yield a file's reads in batches, none of which is empty."""
    with Source.open(file) as source:
        start = source.head.lstrip()[:1]
        if holds_alignments(source.head):
            batches = _from_bam(source)
        elif start in (b">", b"@"):
            batches = _from_text(source, is_fastq=start == b"@")
        else:
            cause = "this is not FASTA, FASTQ or BAM." if start else "it is empty."
            raise InputError(
                cause, "Give the reads, or their alignments to the graph with --gaf.", source.name
            )
        has_bases = False
        for reads in batches:
            has_bases |= bool(len(reads.bases.data))
            yield reads
        if not has_bases:
            raise InputError(
                "it has no read with bases.", "Give the reads themselves.", source.name
            )


def _from_text(source: Source, is_fastq: bool) -> Iterator[Reads]:
    parser, rest, is_last = records.Parser(is_fastq), b"", False
    while not is_last:
        # A record longer than a block is parsed again with each one, so these then double.
        data = source.stream.read(max(BLOCK_BYTES, len(rest)))
        block, is_last = rest + data, not data
        names, name_offsets, bases, offsets, lines = parser.parse(block, is_last)
        if parser.fault:
            cause = _FAULTS[parser.fault].format(chr(parser.letter))
            raise InputError(cause, _AGAIN, source.name, parser.line)
        rest = block[parser.used :]
        if len(lines):
            yield Reads(Texts(names, name_offsets), Texts(bases, offsets), lines)


def _from_bam(source: Source) -> Iterator[Reads]:
    if source.head.startswith(b"CRAM"):
        raise InputError(
            "reads are not taken from CRAM.", "Convert it with samtools fastq.", source.name
        )
    with opened_alignments(source, needs_references=False) as file:
        try:
            reads = (
                (record.query_name or "", record.get_forward_sequence() or "")
                for record in file.fetch(until_eof=True)
                if not record.flag & _SECONDARY_OR_SUPPLEMENTARY
            )
            while batch := list(islice(reads, RECORDS_PER_BATCH)):
                names, bases = map(Texts.from_strings, zip(*batch, strict=True))
                yield Reads(names, bases, np.zeros(len(batch), np.int64))
        except (OSError, ValueError):
            raise InputError("the file is damaged or cut short.", AGAIN, source.name) from None
