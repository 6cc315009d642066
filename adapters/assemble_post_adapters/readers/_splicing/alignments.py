"""Streams the usable records of a sorted BAM, CRAM or SAM file, in batches of whole loci."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from assemble_post import InputError, Source
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._alignment_files import AGAIN, opened_alignments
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
    """Yield the aligned reads in batches.

    A batch ends only where no read spans the gap, so one deep locus can make it larger.
    """
    with opened_alignments(source) as file:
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
