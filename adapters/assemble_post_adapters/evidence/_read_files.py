"""Streams reads from FASTA, FASTQ or BAM, and refuses a file that is cut or damaged.

pysam's reader of FASTQ passes over some damage, and takes only gzip. These read from the core's
stream instead, which takes any compression and reports progress.
"""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from assemble_post import InputError, Source
from assemble_post_adapters.readers._alignment_files import (
    AGAIN,
    holds_alignments,
    opened_alignments,
)

Read = tuple[str, bytes]

_AGAIN = "Copy or download it again."
_LETTERS = b"ACGTRYKMBVDHSWN"
_PLAIN = bytes(range(256)).upper().replace(b"U", b"T")
_SECONDARY_OR_SUPPLEMENTARY = 0x100 | 0x800


def reads_in(file: Path) -> Iterator[Read]:
    """Yield each read's name and its bases, in upper case."""
    with Source.open(file) as source:
        start = source.head.lstrip()[:1]
        if holds_alignments(source.head):
            reads = _from_bam(source)
        elif start in (b">", b"@"):
            reads = _from_fasta(source) if start == b">" else _from_fastq(source)
        else:
            cause = "this is not FASTA, FASTQ or BAM." if start else "it is empty."
            raise InputError(
                cause, "Give the reads, or their alignments to the graph with --gaf.", source.name
            )
        has_bases = False
        for read in reads:
            has_bases |= bool(read[1])
            yield read
        if not has_bases:
            raise InputError(
                "it has no read with bases.", "Give the reads themselves.", source.name
            )


def _from_fasta(source: Source) -> Iterator[Read]:
    header, first, lines = b"", 0, []
    for number, line in enumerate(chain(source.stream, [b">"]), 1):
        if not line.startswith(b">"):
            lines.append(line)
            continue
        if header:
            yield _read(source, header, first, b"".join(lines))
        header, first, lines = line, number, []


def _from_fastq(source: Source) -> Iterator[Read]:
    lines = enumerate(map(bytes.strip, source.stream), 1)
    for first, header in lines:
        if not header:
            continue
        if not header.startswith(b"@"):
            raise InputError("expected a read's name, after @.", _AGAIN, source.name, first)
        parts, missing = list[bytes](), -1
        for _, line in lines:
            if line.startswith(b"+"):
                missing = sum(map(len, parts))
                break
            parts.append(line)
        while missing > 0 and (line := next(lines, (0, b""))[1]):
            missing -= len(line)
        if missing:
            cause = "this read is cut short or damaged: its qualities do not match its bases."
            raise InputError(cause, _AGAIN, source.name, first)
        yield _read(source, header, first, b"".join(parts))


def _read(source: Source, header: bytes, line: int, text: bytes) -> Read:
    bases = text.translate(_PLAIN, b" \t\r\n")
    if wrong := bases.translate(None, _LETTERS):
        cause = f"this read has {wrong[:1].decode('latin-1')!r}, which is not a DNA letter."
        raise InputError(cause, _AGAIN, source.name, line)
    return b"".join(header[1:].split(None, 1)[:1]).decode(errors="surrogateescape"), bases


def _from_bam(source: Source) -> Iterator[Read]:
    if source.head.startswith(b"CRAM"):
        raise InputError(
            "reads are not taken from CRAM.", "Convert it with samtools fastq.", source.name
        )
    with opened_alignments(source, needs_references=False) as file:
        try:
            for record in file.fetch(until_eof=True):
                if not record.flag & _SECONDARY_OR_SUPPLEMENTARY:
                    yield record.query_name or "", (record.query_sequence or "").encode()
        except (OSError, ValueError):
            raise InputError("the file is damaged or cut short.", AGAIN, source.name) from None
