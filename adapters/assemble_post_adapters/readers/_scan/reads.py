"""Turns alignment records into columns of aligned blocks."""

from typing import Any

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import BytePointer, i32, i64, to_array, u8, u64
from cython.cimports.assemble_post_adapters.readers._scan.alignment import Record
from cython.cimports.assemble_post_adapters.readers._scan.records import Records
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters.readers._scan.cursor import ScanError

PAIRED = cython.declare(i64, 0x1)
MATE_UNMAPPED = cython.declare(i64, 0x8)
REVERSE = cython.declare(i64, 0x10)
SECOND = cython.declare(i64, 0x80)
# Unmapped, secondary, failed quality checks, duplicate and supplementary.
UNUSABLE = cython.declare(i64, 0x4 | 0x100 | 0x200 | 0x400 | 0x800)

# Operations of a CIGAR. M, = and X all match.
MATCHING = cython.declare(i64, 1 << 0 | 1 << 7 | 1 << 8)
INSERTION = cython.declare(i64, 1)
DELETION = cython.declare(i64, 2)
INTRON = cython.declare(i64, 3)
SOFT_CLIP = cython.declare(i64, 4)

LETTERS = cython.declare(BytePointer, b"=ACMGRSVTWYHKDBN")

# A read is clean at a junction if this many bases on each side align without an indel. A splice
# site that the aligner misplaced shows as an indel nearer than that.
CLEAN_BASES = 6
_CLEAN_BASES = cython.declare(i64, CLEAN_BASES)

# A read with more aligned bases is a long read.
MAX_SHORT_READ_BASES = 400

# The bases of a read that are kept on each side of a junction, for realignment.
FLANK_BASES = 64
_FLANK_BASES = cython.declare(i64, FLANK_BASES)

# Mates that start further apart count as single reads.
MAX_MATE_DISTANCE_BASES = cython.declare(i64, 500_000)


@cython.final
@cython.cclass
class ReadScanner:
    """Collects aligned reads into arrays.

    ``count`` is the number of records read so far. A bad one raises ``ScanError``.
    """

    count = cython.declare(i64, visibility="readonly")
    records: Records
    record: Record
    is_held: cython.bint
    min_mapq: i64
    keeps_flanks: cython.bint
    reference: i64
    previous: i64
    waiting: unordered_map[u64, i64]

    starts: vector[i64]
    stops: vector[i64]
    opens: vector[u8]
    is_clean: vector[u8]
    flank_ends: vector[i64]
    flanks: vector[u8]

    references: vector[i64]
    strands: vector[u8]
    strands_by_ts: vector[u8]
    directions: vector[u8]
    mates: vector[i64]
    indels: vector[i32]
    # The position in the current read at which each block starts, then where the last one stops.
    places: vector[i64]

    def __init__(self, records: Records, min_mapq: i64, keeps_flanks: bool) -> None:
        self.records, self.min_mapq, self.keeps_flanks = records, min_mapq, keeps_flanks

    def scan(self, min_blocks: i64) -> dict[str, Any]:
        """Take at least ``min_blocks`` blocks, then go on to a gap that no fragment spans."""
        self._clear()
        with cython.nogil:
            unusable: i64 = self._scan(min_blocks)
        return {
            "starts": to_array(self.starts, np.int64),
            "stops": to_array(self.stops, np.int64),
            "opens": to_array(self.opens, np.bool_),
            "is_clean": to_array(self.is_clean, np.bool_),
            "flank_ends": to_array(self.flank_ends, np.int64),
            "flanks": to_array(self.flanks, np.uint8),
            "references": to_array(self.references, np.int64),
            "strands": to_array(self.strands, np.uint8),
            "strands_by_ts": to_array(self.strands_by_ts, np.uint8),
            "directions": to_array(self.directions, np.uint8),
            "mates": to_array(self.mates, np.int64),
            "indels": to_array(self.indels, np.int32),
            "unusable": unusable,
            "is_last": not self.is_held,
        }

    @cython.cfunc
    def _clear(self) -> cython.void:
        self.waiting.clear()
        self.starts.clear()
        self.stops.clear()
        self.opens.clear()
        self.is_clean.clear()
        self.flank_ends.assign(1, 0)
        self.flanks.clear()
        self.references.clear()
        self.strands.clear()
        self.strands_by_ts.clear()
        self.directions.clear()
        self.mates.clear()
        self.indels.clear()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _scan(self, min_blocks: i64) -> i64:
        """Return the number of records that were passed over."""
        unusable: i64 = 0
        reach: i64 = 0
        record: cython.pointer[Record] = cython.address(self.record)
        while self.is_held or self.records.next(record):
            self.count, self.is_held = self.count + (not self.is_held), False
            if record.flag & UNUSABLE or record.quality < self.min_mapq:
                unusable += 1
                continue
            if record.reference != self.reference:
                self.previous = reach = -1
                self.waiting.clear()
            if record.reference < self.reference or record.start < max(self.previous, 0):
                with cython.gil:
                    raise ScanError(self.count, record.reference, record.start)
            self.reference, self.previous = record.reference, record.start
            if record.start > reach and cython.cast(i64, self.starts.size()) >= min_blocks:
                self.is_held = True
                break
            if not self._add_blocks():
                unusable += 1
                continue
            self._add_flanks()
            reach = max(reach, self.stops.back(), self._add_mate())
            self.references.push_back(record.reference)
            self.strands.push_back(record.strand)
            self.strands_by_ts.push_back(record.strand_by_ts)
            is_reverse: cython.bint = (record.flag & REVERSE != 0) != (record.flag & SECOND != 0)
            self.directions.push_back(1 + is_reverse)
        return unusable

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_blocks(self) -> cython.bint:
        """Add the current read's aligned blocks, and tell whether it has any."""
        start: i64 = self.record.start
        stop: i64 = start
        at: i64 = 0
        matched: i64 = 0
        indels: i32 = 0
        # Whether the previous block ended without an indel, and whether this one has none so far.
        was_clean: cython.bint = False
        is_leading: cython.bint = True
        leading: i64 = 0
        clipped: i64 = 0
        self.places.clear()
        word: cython.uint = 0
        i: i32
        for i in range(self.record.operations):
            memcpy(cython.address(word), self.record.cigar + 4 * i, 4)
            operation: i64 = word & 15
            size: i64 = word >> 4
            if MATCHING >> operation & 1:
                stop, at, matched = stop + size, at + size, matched + size
                leading += size * is_leading
            elif (operation == INSERTION or operation == DELETION) and size:  # noqa: SIM109
                stop, at = (
                    stop + size * (operation == DELETION),
                    at + size * (operation == INSERTION),
                )
                matched, is_leading, indels = 0, False, indels + 1
            elif operation == SOFT_CLIP and self.places.empty() and stop == start:
                at = clipped = at + size
            elif operation == INTRON and size:
                self._add_block(start, stop, was_clean and leading >= _CLEAN_BASES, clipped)
                was_clean = matched >= _CLEAN_BASES if stop > start else was_clean
                is_leading, leading = True, 0
                start = stop = stop + size
                matched, clipped = 0, at
        self._add_block(start, stop, was_clean and leading >= _CLEAN_BASES, clipped)
        if self.places.empty():
            return False
        self.places.push_back(at)
        self.indels.push_back(indels)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_block(self, start: i64, stop: i64, is_clean: cython.bint, at: i64) -> cython.void:
        if stop > start:
            self.starts.push_back(start)
            self.stops.push_back(stop)
            self.opens.push_back(self.places.empty())
            self.is_clean.push_back(is_clean)
            self.places.push_back(at)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_flanks(self) -> cython.void:
        """Give each block the read's bases around the junction before it, if they are wanted."""
        keeps: cython.bint = self.keeps_flanks and not self.record.flag & PAIRED
        block: i64
        at: i64
        for block in range(cython.cast(i64, self.places.size()) - 1):
            if keeps and block and self.record.base_count >= self.places.back():
                start: i64 = max(self.places[block] - _FLANK_BASES, self.places[block - 1])
                for at in range(
                    start, min(self.places[block] + _FLANK_BASES, self.places[block + 1])
                ):
                    self.flanks.push_back(LETTERS[self.record.bases[at >> 1] >> 4 * (~at & 1) & 15])
            self.flank_ends.push_back(self.flanks.size())

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_mate(self) -> i64:
        """Record the read's mate if it came earlier. Return where a later mate starts, or -1."""
        record: cython.pointer[Record] = cython.address(self.record)
        self.mates.push_back(-1)
        if (
            record.flag & (PAIRED | MATE_UNMAPPED) != PAIRED
            or record.mate_reference != self.reference
        ):
            return -1
        if self.waiting.count(record.name):
            self.mates[self.mates.size() - 1] = self.waiting[record.name]
            self.waiting.erase(record.name)
        elif 0 <= cython.cast(i64, record.mate_start) - record.start <= MAX_MATE_DISTANCE_BASES:
            self.waiting[record.name] = self.mates.size() - 1
            return record.mate_start
        return -1
