"""Streams reads from FASTA, FASTQ or BAM, and refuses a file that is cut or damaged."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from assemble_post import InputError, Source, Texts, parse_reads
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._alignment_files import (
    AGAIN,
    holds_alignments,
    opened_alignments,
)

if TYPE_CHECKING:
    import pysam

RECORDS_PER_BATCH = 100

_SECONDARY_OR_SUPPLEMENTARY = 0x100 | 0x800
_PHRED_TO_FASTQ = bytes(min(phred + 33, ord("~")) for phred in range(256))


class Reads(NamedTuple):
    """A batch of reads from one file, in their order."""

    names: Texts
    bases: Texts
    """In upper case."""
    qualities: Texts | None
    """A byte for each base, as in FASTQ: Phred + 33. None if any read of the batch has none."""
    lines: Array
    """The line at which each read starts; 0 in a BAM."""

    def take(self, rows: slice) -> "Reads":
        chosen = range(len(self.lines))[rows]
        if len(chosen) == len(self.lines):
            return self
        qualities = None if self.qualities is None else _sliced(self.qualities, chosen)
        names, bases = _sliced(self.names, chosen), _sliced(self.bases, chosen)
        return Reads(names, bases, qualities, self.lines[rows])

    def followed_by(self, other: "Reads") -> "Reads":
        qualities = None
        if self.qualities is not None and other.qualities is not None:
            qualities = Texts.concatenate([self.qualities, other.qualities])
        return Reads(
            Texts.concatenate([self.names, other.names]),
            Texts.concatenate([self.bases, other.bases]),
            qualities,
            np.append(self.lines, other.lines),
        )


def reads_in(file: Path) -> Iterator[Reads]:
    """Yield a file's reads in batches, none of which is empty."""
    with Source.open(file) as source:
        start = source.head.lstrip()[:1]
        if holds_alignments(source.head):
            batches = _from_bam(source)
        elif start in (b">", b"@"):
            batches = _from_text(source)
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


def _sliced(texts: Texts, rows: range) -> Texts:
    """Like ``texts.take``, but adjacent rows are not copied."""
    if rows.step != 1 or not rows:
        return texts.take(np.arange(rows.start, rows.stop, rows.step))
    offsets = texts.offsets[rows.start : rows.stop + 1]
    return Texts(texts.data[offsets[0] : offsets[-1]], offsets - offsets[0])


def _from_text(source: Source) -> Iterator[Reads]:
    for batch in parse_reads(source):
        names, bases = Texts(batch.names, batch.name_offsets), Texts(batch.bases, batch.offsets)
        qualities = None if batch.qualities is None else Texts(batch.qualities, batch.offsets)
        yield Reads(names, bases, qualities, batch.lines)


def _from_bam(source: Source) -> Iterator[Reads]:
    if source.head.startswith(b"CRAM"):
        raise InputError(
            "reads are not taken from CRAM.", "Convert it with samtools fastq.", source.name
        )
    with opened_alignments(source, needs_references=False) as file:
        try:
            reads = (
                (record.query_name or "", record.get_forward_sequence() or "", _phred(record))
                for record in file.fetch(until_eof=True)
                if not record.flag & _SECONDARY_OR_SUPPLEMENTARY
            )
            while batch := list(islice(reads, RECORDS_PER_BATCH)):
                yield _bam_batch(*zip(*batch, strict=True))
        except (OSError, ValueError):
            raise InputError("the file is damaged or cut short.", AGAIN, source.name) from None


def _phred(record: "pysam.AlignedSegment") -> bytes:
    """Return a read's qualities in the order in which it was sequenced, if it has any."""
    scores = bytes(record.query_qualities or b"")
    return scores[::-1] if record.is_reverse else scores


def _bam_batch(names: Sequence[str], sequences: Sequence[str], phred: Sequence[bytes]) -> Reads:
    bases = Texts.from_strings(sequences)
    scores = np.frombuffer(b"".join(phred).translate(_PHRED_TO_FASTQ), np.uint8)
    qualities = Texts(scores, bases.offsets) if len(scores) == len(bases.data) else None
    return Reads(Texts.from_strings(names), bases, qualities, np.zeros(len(names), np.int64))
