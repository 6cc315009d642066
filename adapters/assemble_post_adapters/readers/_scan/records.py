"""Two sources of alignment records: the bytes of a BAM, and pysam's objects for other formats."""

from collections.abc import Iterator
from typing import Any

import cython
from cython.cimports.assemble_post._kernels.arrays import BytePointer, i32, i64, u8, u64
from cython.cimports.assemble_post_adapters.readers._scan.alignment import Record
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.string import memchr, memcmp, memcpy
from cython.cimports.libcpp.vector import vector

REVERSE = cython.declare(i32, 0x10)
SOFT_CLIP = cython.declare(i32, 4)
FIXED_BYTES = cython.declare(i64, 32)

_AS_DIGITS = bytes(
    dict(zip(b"=ACMGRSVTWYHKDBN", b"0123456789abcdef", strict=True)).get(n, 102) for n in range(256)
)


class Records:
    def next(self, record: cython.pointer[Record]) -> cython.int:
        """Fill in the next record, if there is one. Its pointers last until the next call."""
        return False

    def name(self) -> str:
        """Return the name of the latest record."""
        return ""


@cython.final
@cython.cclass
class BamRecords(Records):
    """``chunks`` are the unpacked bytes after the header. Damage raises ``ValueError``."""

    chunks: object
    buffer: vector[u8]
    at: i64
    latest: i64

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.chunks = chunks

    def name(self) -> str:
        start: BytePointer = self.buffer.data() + self.latest
        return start[FIXED_BYTES : FIXED_BYTES + start[8] - 1].decode(errors="replace")

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def next(self, record: cython.pointer[Record]) -> cython.int:
        if not self._has(4):
            return False
        size: i64 = _number(self.buffer.data() + self.at)
        is_whole: cython.bint = size >= FIXED_BYTES and self._has(4 + size)
        start: BytePointer = self.buffer.data() + self.at + 4
        if is_whole:
            record.reference, record.start = _number(start), _number(start + 4)
            record.quality, record.operations = start[9], _number(start + 12) & 0xFFFF
            record.flag, record.base_count = _number(start + 12) >> 16 & 0xFFFF, _number(start + 16)
            record.mate_reference, record.mate_start = _number(start + 20), _number(start + 24)
            record.cigar = start + FIXED_BYTES + start[8]
            record.bases = record.cigar + 4 * record.operations
            letters: i64 = record.base_count
            tags: i64 = record.bases - start + (letters + 1) // 2 + letters
            is_whole = letters >= 0 and start[8] > 0 and tags <= size
        if not is_whole:
            with cython.gil:
                raise ValueError("a record is damaged")
        record.name = _hashed(start + FIXED_BYTES, start[8] * (record.flag & 1))
        _read_tags(record, start + tags, start + size)
        self.latest, self.at = self.at + 4, self.at + 4 + size
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _has(self, size: i64) -> cython.bint:
        """Buffer at least ``size`` bytes. Return False at the end, or raise if cut short."""
        while cython.cast(i64, self.buffer.size()) - self.at < size:
            self.buffer.erase(self.buffer.begin(), self.buffer.begin() + self.at)
            self.at = 0
            with cython.gil:
                PyErr_CheckSignals()
                chunk: bytes = next(self.chunks, None)  # type: ignore[call-overload]
                if chunk is None:
                    if self.buffer.empty():
                        return False
                    raise ValueError("the last record is cut short")
                data: BytePointer = chunk
                self.buffer.insert(self.buffer.end(), data, data + len(chunk))
        return True


@cython.final
@cython.cclass
class PysamRecords(Records):
    segments: object
    latest: object
    cigar: vector[cython.uint]
    bases: bytes
    keeps_bases: cython.bint

    def __init__(self, segments: Iterator[Any], keeps_bases: bool) -> None:
        self.segments, self.keeps_bases = segments, keeps_bases

    def name(self) -> str:
        return self.latest.query_name or ""  # type: ignore[attr-defined]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def next(self, record: cython.pointer[Record]) -> cython.int:
        with cython.gil:
            return self._fill(record)

    @cython.cfunc
    @cython.exceptval(-1)
    def _fill(self, record: cython.pointer[Record]) -> cython.bint:
        PyErr_CheckSignals()
        self.latest = read = next(self.segments, None)  # type: ignore[call-overload]
        if read is None:
            return False
        record.flag, record.quality = read.flag, read.mapping_quality
        record.reference, record.start = read.reference_id, read.reference_start
        record.mate_reference, record.mate_start = read.next_reference_id, read.next_reference_start
        record.name = cython.cast(i64, hash(read.query_name)) if record.flag & 1 else 0
        self.cigar = [size << 4 | operation for operation, size in read.cigartuples or ()]
        record.cigar = cython.cast(BytePointer, self.cigar.data())
        record.operations = self.cigar.size()
        letters = (read.query_sequence or "").encode() if self.keeps_bases else b""
        digits = letters.translate(_AS_DIGITS) + b"0" * (len(letters) % 2)
        self.bases = bytes.fromhex(digits.decode())
        record.bases, record.base_count = self.bases, len(letters)
        tags: bytes = b"".join(
            [
                tag + b"A" + sign.encode()
                for tag in (b"XS", b"TS", b"ts")
                if read.has_tag(tag) and (sign := read.get_tag(tag)) in ("+", "-")
            ]
        )
        start: BytePointer = tags
        _read_tags(record, start, start + len(tags))
        return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _number(at: BytePointer) -> i32:
    value: i32 = 0
    memcpy(cython.address(value), at, 4)
    return value


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _hashed(name: BytePointer, size: i32) -> u64:
    value: u64 = 0
    i: i32
    for i in range(size):
        value = (value ^ value >> 32 ^ name[i]) * cython.cast(u64, 0x9E3779B97F4A7C15)
    return value


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _read_tags(record: cython.pointer[Record], at: BytePointer, stop: BytePointer) -> cython.void:
    """Fill in the strands, and a CIGAR that was too long for its own field.

    XS is the transcript's strand on the genome, and minimap2's ts is its strand on the read.
    """
    record.strand = record.strand_by_ts = 0
    while stop - at >= 4:
        if at[2] == ord("A") and at[3] in b"+-":
            is_minus: cython.bint = at[3] == ord("-")
            if at[0] == ord("X") and at[1] == ord("S"):
                record.strand = 1 + is_minus
            elif at[0] == ord("t") and at[1] == ord("s") and not record.strand:
                record.strand = 1 + (is_minus != (record.flag & REVERSE != 0))
            elif at[0] == ord("T") and at[1] == ord("S"):
                record.strand_by_ts = 1 + is_minus
        size: i64 = _width(at[2])
        if at[2] in b"ZH":
            end: cython.p_const_void = memchr(at + 3, 0, stop - at - 3)
            size = cython.cast(BytePointer, end) - at - 2 if end != cython.NULL else 0
        elif at[2] == ord("B") and stop - at >= 8:
            size = 5 + _width(at[3]) * cython.cast(i64, max(_number(at + 4), 0))
        if not 0 < size <= stop - at - 3:
            break
        if not memcmp(at, b"CGBI", 4) and size > 5 and _has_placeholder_cigar(record):
            record.cigar, record.operations = at + 8, _number(at + 4)
        at += 3 + size


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _has_placeholder_cigar(record: cython.pointer[Record]) -> cython.bint:
    """A CIGAR of over 65,535 operations is in the tag CG, and its field clips the whole read."""
    whole: i64 = cython.cast(i64, record.base_count) << 4 | SOFT_CLIP
    return record.operations > 0 and _number(record.cigar) == whole


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _width(kind: u8) -> i64:
    return 1 if kind in b"AcC" else 2 if kind in b"sS" else 4 if kind in b"iIf" else 0
