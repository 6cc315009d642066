"""Turns pysam's records into columns of aligned blocks."""

from collections.abc import Iterator
from typing import Any

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import i64, to_array, u8
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters.readers._scan.cursor import ScanError

REVERSE = cython.declare(i64, 0x10)
# Unmapped, secondary, failed quality checks, duplicate and supplementary.
UNUSABLE = cython.declare(i64, 0x4 | 0x100 | 0x200 | 0x400 | 0x800)

INTRON = cython.declare(i64, 3)
COVERING = cython.declare(i64, 1 << 0 | 1 << 2 | 1 << 7 | 1 << 8)  # M, D, = and X


@cython.final
@cython.cclass
class ReadScanner:
    """Draws aligned reads into arrays.

    ``count`` is the number of records drawn so far. A bad one raises ``ScanError``.
    """

    count = cython.declare(i64, visibility="readonly")
    records: object
    held: object
    min_mapq: i64
    reference: i64
    previous: i64

    starts: vector[i64]
    stops: vector[i64]
    opens: vector[u8]
    references: vector[i64]
    strands: vector[u8]

    def __init__(self, records: Iterator[Any], min_mapq: i64) -> None:
        self.records, self.min_mapq = records, min_mapq

    def scan(self, least_blocks: i64) -> dict[str, Any]:
        """Take at least this many blocks, and then all up to a gap that no read spans."""
        self.starts.clear()
        self.stops.clear()
        self.opens.clear()
        self.references.clear()
        self.strands.clear()
        unusable: i64 = 0
        reach: i64 = 0
        while (record := self._next()) is not None:
            flag: i64 = record.flag
            if flag & UNUSABLE or (self.min_mapq and record.mapping_quality < self.min_mapq):
                unusable += 1
                continue
            reference: i64 = record.reference_id
            start: i64 = record.reference_start
            if reference < 0 or start < 0:
                raise ScanError("no place", self.count, record)
            if reference != self.reference:
                self.previous = reach = -1
            if reference < self.reference or start < self.previous:
                raise ScanError("unsorted", self.count, record)
            self.reference, self.previous = reference, start
            if start > reach and cython.cast(i64, self.starts.size()) >= least_blocks:
                self.held = record
                break
            if self._add_blocks(record.cigartuples or [], start):
                reach = max(reach, self.stops.back())
                self.references.push_back(reference)
                self.strands.push_back(_strand(record, flag))
            else:
                unusable += 1
        return {
            "starts": to_array(self.starts, np.int64),
            "stops": to_array(self.stops, np.int64),
            "opens": to_array(self.opens, np.bool_),
            "references": to_array(self.references, np.int64),
            "strands": to_array(self.strands, np.uint8),
            "unusable": unusable,
            "is_last": self.held is None,
        }

    @cython.cfunc
    def _next(self) -> Any:
        record, self.held = self.held, None
        if record is None:
            PyErr_CheckSignals()
            record = next(self.records, None)  # type: ignore[call-overload]
            self.count += record is not None
        return record

    @cython.cfunc
    def _add_blocks(self, cigar: list[Any], start: i64) -> cython.bint:
        """Tell whether the read has any."""
        stop: i64 = start
        is_first: cython.bint = True
        operation: i64
        size: i64
        for operation, size in cigar:
            if COVERING >> operation & 1:
                stop += size
            elif operation == INTRON and size:
                is_first &= not self._add_block(start, stop, is_first)
                start = stop = stop + size
        return self._add_block(start, stop, is_first) or not is_first

    @cython.cfunc
    def _add_block(self, start: i64, stop: i64, is_first: cython.bint) -> cython.bint:
        if stop > start:
            self.starts.push_back(start)
            self.stops.push_back(stop)
            self.opens.push_back(is_first)
        return stop > start


@cython.cfunc
def _strand(record: Any, flag: i64) -> u8:
    """Return 0 if it is unknown, 1 for + and 2 for -.

    XS is the transcript's strand on the genome. minimap2's ts is its strand on the read.
    """
    if record.has_tag(b"XS") and (sign := record.get_tag(b"XS")) in ("+", "-"):
        return 1 + (sign == "-")
    if record.has_tag(b"ts") and (sign := record.get_tag(b"ts")) in ("+", "-"):
        return 1 + ((sign == "-") != (flag & REVERSE != 0))
    return 0
