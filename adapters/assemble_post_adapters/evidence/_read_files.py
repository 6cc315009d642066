"""Streams reads from FASTA, FASTQ, BAM or CRAM, and refuses a file that is cut or damaged."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemble_post import EmptyInputError, InputError, Source, Texts, parse_reads
from assemble_post_adapters._types import Array
from assemble_post_adapters.evidence._bam_reads import BamRead, bam_reads
from assemble_post_adapters.readers._alignment_files import holds_alignments

RECORDS_PER_BATCH = 100

_PHRED_TO_FASTQ = bytes(min(phred + 33, ord("~")) for phred in range(256))
_THE_READS = "Give the reads, or their alignments to the graph with --gaf."


class Reads(NamedTuple):
    """A batch of reads from one file, in their order."""

    names: Texts
    bases: Texts
    """In upper case."""
    qualities: Texts | None
    """A byte for each base, as in FASTQ: Phred + 33. None if any read of the batch has none."""
    lines: Array
    """The line at which each read starts; 0 in a BAM."""

    def take(self, rows: slice | Array) -> "Reads":
        chosen = np.arange(len(self.lines))[rows]
        if len(chosen) == len(self.lines):
            return self
        qualities = None if self.qualities is None else _taken(self.qualities, chosen)
        names, bases = _taken(self.names, chosen), _taken(self.bases, chosen)
        return Reads(names, bases, qualities, self.lines[rows])

    @staticmethod
    def joined(batches: Sequence["Reads"]) -> "Reads":
        names, bases, qualities, lines = zip(*batches, strict=True)
        has_qualities = all(texts is not None for texts in qualities)
        return Reads(
            Texts.concatenate(names),
            Texts.concatenate(bases),
            Texts.concatenate(qualities) if has_qualities else None,
            np.concatenate(lines),
        )


def reads_of_all(files: Iterable[Path]) -> Iterator[Reads]:
    """Yield the batches of each file in turn. Empty files among them get a warning."""
    return chain.from_iterable(EmptyInputError.skipping(reads_in, files))


def reads_in(file: Path, mates_together: bool = False) -> Iterator[Reads]:
    """Return a file's reads in batches, none of which is empty. An empty file raises at once.

    With ``mates_together``, each read of a BAM or CRAM comes right before its mate.
    """
    batches = _batches(file, mates_together)
    return chain([next(batches)], batches)


def _batches(file: Path, mates_together: bool) -> Iterator[Reads]:
    with Source.open(file) as source:
        start = source.head.lstrip()[:1]
        if holds_alignments(source.head):
            batches = _from_bam(source, mates_together)
        elif start in (b">", b"@"):
            batches = _from_text(source)
        elif start:
            raise InputError("this is not FASTA, FASTQ or BAM.", _THE_READS, source.name)
        else:
            raise EmptyInputError("it is empty.", _THE_READS, source.name)
        has_reads = has_bases = False
        for reads in batches:
            has_reads, has_bases = True, has_bases or bool(len(reads.bases.data))
            yield reads
        if not has_bases:
            fault = InputError if has_reads else EmptyInputError
            raise fault("it has no read with bases.", "Give the reads themselves.", source.name)


def _taken(texts: Texts, rows: Array) -> Texts:
    """Like ``texts.take`` for ascending rows, but adjacent ones are not copied."""
    if not len(rows) or rows[-1] - rows[0] >= len(rows):
        return texts.take(rows)
    offsets = texts.offsets[rows[0] : rows[-1] + 2]
    return Texts(texts.data[offsets[0] : offsets[-1]], offsets - offsets[0])


def _from_text(source: Source) -> Iterator[Reads]:
    for batch in parse_reads(source):
        names, bases = Texts(batch.names, batch.name_offsets), Texts(batch.bases, batch.offsets)
        qualities = None if batch.qualities is None else Texts(batch.qualities, batch.offsets)
        yield Reads(names, bases, qualities, batch.lines)


def _from_bam(source: Source, mates_together: bool) -> Iterator[Reads]:
    reads = bam_reads(source, mates_together)
    while batch := list(islice(reads, RECORDS_PER_BATCH)):
        yield _bam_batch(batch)


def _bam_batch(reads: Sequence[BamRead]) -> Reads:
    names, sequences, phred, _ = zip(*reads, strict=True)
    bases = Texts.from_strings(sequences)
    scores = np.frombuffer(b"".join(phred).translate(_PHRED_TO_FASTQ), np.uint8)
    qualities = Texts(scores, bases.offsets) if len(scores) == len(bases.data) else None
    return Reads(Texts.from_strings(names), bases, qualities, np.zeros(len(names), np.int64))
