"""Streams the usable records of a sorted BAM, CRAM or SAM file, in batches of whole loci."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from assemble_post import InputError, Source, Texts
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._alignment_files import AGAIN, opened_alignments
from assemble_post_adapters.readers._bgzf import is_bgzf, unpacked
from assemble_post_adapters.readers._scan.cursor import ScanError
from assemble_post_adapters.readers._scan.reads import MAX_SHORT_READ_BASES, ReadScanner
from assemble_post_adapters.readers._scan.records import BamRecords, PysamRecords, Records
from assemble_post_adapters.readers._splicing.blocks import (
    REFERENCE_SIZE,
    STRAND_SIZE,
    Blocks,
)

if TYPE_CHECKING:
    import pysam

BLOCKS_PER_BATCH = 1 << 16

# By the SAM specification, the tag TS is the transcript's strand on the genome. But Dorado and
# Pychopper put the read's own direction there, and these aligners only copy it from the reads.
_COPIES_TS = re.compile(r"^@PG\t.*\b(?:ID|PN):(?:minimap2|winnowmap|dorado)", re.MULTILINE | re.I)


class Alignments(NamedTuple):
    blocks: Blocks
    """All are in the lanes of unknown strand."""
    is_clean: Array
    """For each block, whether the read has no indel beside the junction before it."""
    flanks: Texts
    """For each block, the read's bases around that junction, where they were kept."""
    strands: Array
    """For each read, the index of its tagged strand in ``STRANDS``."""
    directions: Array
    """For each read, the index of the strand that it, or the first read of its pair, aligned to."""
    mates: Array
    """For each read, its mate if that came before it, or -1."""
    indels: Array
    """The number of indels in each read."""
    is_long: Array
    """For each read, whether it is long. All count as long while long reads have most bases."""
    references: dict[str, int]
    """The length of each reference sequence."""
    unusable: int
    """The number of records that were skipped."""


def read_alignments(source: Source, min_mapq: int, keeps_flanks: bool) -> Iterator[Alignments]:
    """Yield the aligned reads in batches.

    A batch ends only where no fragment spans the gap, so one deep locus can make it larger.
    """
    with opened_alignments(source) as file:
        records = _records_of(file, keeps_flanks)
        scanner = ReadScanner(records, min_mapq, keeps_flanks)
        references = list(zip(file.references, file.lengths, strict=True))
        long_surplus, is_last = 0.0, False
        trusts_ts = not _COPIES_TS.search(str(file.header))
        while not is_last and (columns := _next_columns(scanner, records, file, source.name)):
            used, reference = np.unique(columns["references"], return_inverse=True)
            read = np.cumsum(columns["opens"]) - 1
            lanes = reference[read] * REFERENCE_SIZE
            own = [references[number] for number in used]
            columns["stops"] = _stops_within(columns, reference[read], own, source.name)
            strands, by_ts = columns["strands"], columns["strands_by_ts"]
            trusts_ts &= not ((strands > 0) & (by_ts > 0) & (strands != by_ts)).any()
            lengths = np.bincount(read, columns["stops"] - columns["starts"])
            is_long = lengths > MAX_SHORT_READ_BASES
            long_surplus += np.where(is_long, lengths, -lengths).sum()
            yield Alignments(
                Blocks(lanes + columns["starts"], lanes + columns["stops"], columns["opens"]),
                columns["is_clean"],
                Texts(columns["flanks"], columns["flank_ends"]),
                np.where(strands > 0, strands, by_ts * trusts_ts).astype(np.int64),
                columns["directions"].astype(np.int64),
                columns["mates"],
                columns["indels"],
                is_long | (long_surplus > 0),
                dict(own),
                columns["unusable"],
            )
            is_last = columns["is_last"]


def _records_of(file: "pysam.AlignmentFile", keeps_bases: bool) -> Records:
    """Parse a BAM directly, since pysam's object for each record would take most of the time."""
    path = Path(os.fsdecode(file.filename))
    if file.is_bam and is_bgzf(path):
        return BamRecords(unpacked(path, file.tell()))
    return PysamRecords(file, keeps_bases)


def _next_columns(
    scanner: ReadScanner, records: Records, header: "pysam.AlignmentFile", file: str
) -> dict[str, Any] | None:
    try:
        columns = scanner.scan(BLOCKS_PER_BATCH)
        if columns["references"].max(initial=0) >= header.nreferences:
            raise ValueError("a record names no reference")
    except ScanError as error:
        raise _misplaced(file, records.name(), header.references, *error.args) from None
    except (OSError, ValueError):
        cause = f"the file is damaged or cut short at record {scanner.count + 1:,}."
        raise InputError(cause, AGAIN, file) from None
    if not len(columns["strands"]):
        if scanner.count > columns["unusable"]:
            return None
        cause = f"it has no usable read among its {scanner.count:,} records."
        way_out = "Check that the reads are mapped, and that --min-mapq is not too high."
        raise InputError(cause, way_out, file)
    if columns["stops"].max(initial=0) >= STRAND_SIZE:
        raise InputError("a read ends far beyond any reference.", AGAIN, file)
    return columns


def _stops_within(
    columns: dict[str, Any], reference: Array, references: list[tuple[str, int]], file: str
) -> Array:
    """Cut the blocks that overhang their reference's end, and refuse any that starts beyond it."""
    ends = np.array([length for _, length in references])[reference]
    for block in np.flatnonzero(columns["starts"] >= ends):
        cause = (
            f"a read aligns to base {columns['starts'][block] + 1:,} of "
            f"{references[reference[block]][0]!r}, which has only {ends[block]:,} by the header."
        )
        raise InputError(cause, "Give the file with the header that the aligner wrote.", file)
    return np.minimum(columns["stops"], ends)


def _misplaced(
    file: str, read: str, references: Sequence[str], number: int, reference: int, start: int
) -> InputError:
    name = f"record {number:,}, {read!r}"
    if start < 0 or not 0 <= reference < len(references):
        return InputError(f"{name}, is marked as mapped but has no place.", AGAIN, file)
    place = f"{references[reference]}:{start + 1}"
    cause = f"the file is not sorted by coordinate: {name} at {place}, comes after a later place."
    return InputError(cause, "Sort it first, as with samtools sort.", file)
