"""Streams the usable records of a sorted BAM, CRAM or SAM file, in batches of whole loci."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from assemble_post import InputError, Source
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._scan.cursor import ScanError
from assemble_post_adapters.readers._scan.reads import ReadScanner
from assemble_post_adapters.readers._splicing.blocks import (
    REFERENCE_SIZE,
    STRAND_SIZE,
    Blocks,
)

if TYPE_CHECKING:
    import pysam

BLOCKS_PER_BATCH = 1 << 17
LONGEST_SHORT_READ = 400

# Name, flag, reference, position, quality, CIGAR and tags. Without bases, CRAM needs no genome.
CRAM_OPTIONS = ["required_fields=0x83f", "decode_md=0"]
CRAM_END_BYTES = 38

AGAIN = "Copy or download it again, or check that the aligner finished."


class Alignments(NamedTuple):
    blocks: Blocks
    """All are in the lanes of unknown strand."""
    strands: Array
    """For each read, the place of its tagged strand in ``STRANDS``."""
    references: list[str]
    unusable: int
    """The records that were passed over."""
    is_long: Array
    """For each read, whether it is long. All count as long while most bases so far are."""


def read_alignments(source: Source, min_mapq: int) -> Iterator[Alignments]:
    """A batch ends only where no read spans the gap, so one deep locus can make it larger."""
    with _opened(source) as file:
        scanner, references, is_last = ReadScanner(file, min_mapq), file.references, False
        long_surplus = 0.0
        while not is_last:
            try:
                columns = scanner.scan(BLOCKS_PER_BATCH)
            except ScanError as error:
                raise _misplaced(source.name, *error.args) from None
            except (OSError, ValueError):
                cause = f"the file is damaged or cut short at record {scanner.count + 1:,}."
                raise InputError(cause, AGAIN, source.name) from None
            if not len(columns["strands"]):
                if scanner.count > columns["unusable"]:
                    return
                cause = f"it has no usable read among its {scanner.count:,} records."
                way_out = "Check that the reads are mapped, and that --min-mapq is not too high."
                raise InputError(cause, way_out, source.name)
            if columns["stops"].max(initial=0) >= STRAND_SIZE:
                raise InputError("a read ends far beyond any reference.", AGAIN, source.name)
            used, reference = np.unique(columns["references"], return_inverse=True)
            read = np.cumsum(columns["opens"]) - 1
            lanes = reference[read] * REFERENCE_SIZE
            lengths = np.bincount(read, columns["stops"] - columns["starts"])
            is_long = lengths > LONGEST_SHORT_READ
            long_surplus += np.where(is_long, lengths, -lengths).sum()
            yield Alignments(
                Blocks(lanes + columns["starts"], lanes + columns["stops"], columns["opens"]),
                columns["strands"].astype(np.int64),
                [references[number] for number in used],
                columns["unusable"],
                is_long | (long_surplus > 0),
            )
            is_last = columns["is_last"]


def _misplaced(file: str, problem: str, number: int, record: "pysam.AlignedSegment") -> InputError:
    name = f"record {number:,}, {record.query_name!r}"
    if problem != "unsorted":
        return InputError(f"{name}, is marked as mapped but has no place.", AGAIN, file)
    place = f"{record.reference_name}:{record.reference_start + 1}"
    cause = f"the file is not sorted by coordinate: {name} at {place}, comes after a later place."
    return InputError(cause, "Sort it first, as with samtools sort.", file)


@contextmanager
def _opened(source: Source) -> Iterator["pysam.AlignmentFile"]:
    import pysam

    verbosity = pysam.set_verbosity(0)
    try:
        with source.as_file() as path:
            options = CRAM_OPTIONS if _is_whole_cram(path, source.name) else []
            try:
                file = pysam.AlignmentFile(
                    os.fspath(path),
                    check_sq=False,
                    format_options=[option.encode() for option in options],  # type: ignore[misc]
                )
            except (OSError, ValueError) as error:
                cause = f"the file is damaged or cut short: {error}."
                raise InputError(cause, AGAIN, source.name) from None
            try:
                if not file.nreferences:
                    way_out = "Align the reads to a genome, and keep the header."
                    raise InputError("its header names no reference.", way_out, source.name)
                yield file
            finally:
                with suppress(OSError):  # closing repeats the error of a damaged file
                    file.close()
    finally:
        pysam.set_verbosity(verbosity)


def _is_whole_cram(path: Path, name: str) -> bool:
    """Refuse a CRAM without its end marker. pysam checks only that of a BAM."""
    with path.open("rb") as file:
        if file.read(4) != b"CRAM":
            return False
        file.seek(max(path.stat().st_size - CRAM_END_BYTES, 0))
        if b"EOF" not in file.read():
            raise InputError("the file is cut short: it has no end marker.", AGAIN, name)
    return True
