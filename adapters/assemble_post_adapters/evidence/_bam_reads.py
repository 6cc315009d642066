"""Takes the reads out of a BAM, CRAM or SAM file, as they were sequenced."""

import warnings
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from assemble_post import InputError, InputWarning, Source
from assemble_post_adapters.readers._alignment_files import AGAIN, opened_alignments

if TYPE_CHECKING:
    import pysam

PAIRED, SECOND, SECONDARY_OR_SUPPLEMENTARY = 0x1, 0x80, 0x100 | 0x800

# This many reads take about 600 MB while they wait for their mates.
MANY_WAITING_READS = 1_000_000


class BamRead(NamedTuple):
    name: str
    bases: str
    phred: bytes
    """Empty if the read has no qualities."""
    flag: int


def bam_reads(source: Source, mates_together: bool) -> Iterator[BamRead]:
    """Yield each read once, however many alignments it has."""
    with opened_alignments(source, as_reads=True) as file:
        try:
            records = file.fetch(until_eof=True)
            reads = (_read(one) for one in records if not one.flag & SECONDARY_OR_SUPPLEMENTARY)
            yield from _collated(reads, source.name) if mates_together else reads
        except (OSError, ValueError):
            if not (file.is_cram and file.nreferences):
                raise InputError("the file is damaged or cut short.", AGAIN, source.name) from None
            raise InputError(
                "a CRAM's bases need the reference that it was made with, and that was not found "
                "at the path in its header, nor through REF_PATH. Or else the file is damaged.",
                "Convert it first: samtools view -b --reference GENOME.fa",
                source.name,
            ) from None


def _read(record: "pysam.AlignedSegment") -> BamRead:
    scores = bytes(record.query_qualities or b"")
    return BamRead(
        record.query_name or "",
        record.get_forward_sequence() or "",
        scores[::-1] if record.is_reverse else scores,
        record.flag,
    )


def _collated(reads: Iterable[BamRead], file: str) -> Iterator[BamRead]:
    """Put each first mate right before its second, wherever sorting has left them."""
    waiting: dict[str, BamRead] = {}
    has_warned = False
    for read in reads:
        name = read.name[:-2] if read.name.endswith(("/1", "/2")) else read.name
        if not read.flag & PAIRED:
            yield read
        elif (mate := waiting.pop(name, None)) is not None:
            yield from (read, mate) if mate.flag & SECOND else (mate, read)
        else:
            waiting[name] = read
        if len(waiting) > MANY_WAITING_READS and not has_warned:
            has_warned = True
            cause = (
                f"over {MANY_WAITING_READS:,} reads wait in memory for their mates, which lie far "
                "from them in the file. To save that memory, run samtools collate on it first."
            )
            warnings.warn(InputWarning(cause, file), stacklevel=2)
    yield from waiting.values()
