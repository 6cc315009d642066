"""Turns a block of whole records, in any format of segments and links, into columns."""

from typing import Any

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    BytePointer,
    Bytes,
    f64,
    i32,
    i64,
    to_array,
    u8,
)
from cython.cimports.assemble_post_adapters.readers._scan.cursor import (
    Cursor,
    find,
    number,
    skip_digits,
)
from cython.cimports.libc.math import NAN
from cython.cimports.libc.string import memchr, memcmp
from cython.cimports.libcpp.vector import vector

# The numeric tags that are kept. "ab" is the mean of a list of counts, and "ab#" their number.
TAGS = ("LN", "KC", "km", "DP", "ka", "ll", "rd", "FC", "RC", "ab", "ab#")
_SPELLINGS = {"dp": "DP", "KM": "km"} | {tag: tag for tag in TAGS if len(tag) == 2}
_COLUMNS = np.full((256, 256), 255, np.uint8)
for _spelling, _tag in _SPELLINGS.items():
    _COLUMNS[tuple(_spelling.encode())] = TAGS.index(_tag)
COLUMN_OF = cython.declare(Bytes, _COLUMNS.ravel())
LENGTH = cython.declare(i32, TAGS.index("LN"))
DEPTH = cython.declare(i32, TAGS.index("DP"))
COUNT_LIST = cython.declare(i32, TAGS.index("ab"))

# Stands for an overlap of "*", and for a number that is malformed or negative.
UNKNOWN = cython.declare(i32, -1)

# Stand for the overlap of a link across a gap, and for a tag whose value is -1.
ACROSS_GAP = MINUS_ONE = -2
_SPECIAL = cython.declare(i32, ACROSS_GAP)


@cython.final
@cython.cclass
class Scanner(Cursor):
    """Collects the segments and links of one block. Line numbers count from 0."""

    names: vector[u8]
    name_offsets: vector[i64]
    bases: vector[u8]
    base_offsets: vector[i64]
    segment_lines: vector[i64]
    segment_reversed: vector[u8]  # FASTG has a record for each strand
    tags: vector[vector[f64]]

    # GFA names both ends of a link. BCALM2 and FASTG name the target, and the source is the
    # record. An edge list names the two nodes of each segment.
    end_names: vector[u8]
    end_offsets: vector[i64]
    end_reversed: vector[u8]
    link_sources: vector[i32]
    link_lines: vector[i64]
    overlaps: vector[i32]

    # For each E line of GFA 2: the line, and where it starts and stops on each of its segments.
    # A position that is marked with "$", as a segment's end, is negated.
    edge_places: vector[i64]

    def __init__(self, block: Bytes) -> None:
        super().__init__(block)
        self.bases.reserve(block.shape[0])
        self.tags.resize(len(TAGS))
        self.end_offsets.push_back(0)

    def scan_fasta(self, is_fastg: cython.bint = False) -> dict[str, Any]:
        with cython.nogil:
            while self.next_line():
                if self.field[0] != ord(">"):
                    if self.segment_lines.empty():
                        self.fail(b"no header")
                    self.bases.insert(self.bases.end(), self.field, self.line_end)
                elif is_fastg:
                    self._fastg_header()
                else:
                    self._bcalm2_header()
        return self._columns()

    def scan_edge_list(self, has_sequence: cython.bint) -> dict[str, Any]:
        with cython.nogil:
            while self.next_line():
                self._listed_edge(has_sequence)
        return self._columns()

    def scan_gfa(self) -> dict[str, Any]:
        with cython.nogil:
            while self.next_line():
                kind: u8 = self.field[0]
                if kind == ord("#"):
                    continue
                if self.line_end - self.field > 1 and self.field[1] != ord("\t"):
                    self.fail(b"no tabs" if self.field[1] == ord(" ") else b"no record")
                self.field_end = self.field + 1
                if kind == ord("S"):
                    self._gfa_segment()
                elif kind == ord("L"):
                    self._gfa_link()
                elif kind == ord("E"):
                    self._gfa2_edge()
                elif memchr(b"sle", kind, 3):  # skipping these would lose a branch
                    self.fail(b"no record")
        return self._columns()

    def _columns(self) -> dict[str, Any]:
        self.name_offsets.push_back(self.names.size())
        self.base_offsets.push_back(self.bases.size())
        tags = {}
        for column, tag in enumerate(TAGS):
            if not self.tags[column].empty():
                self.tags[column].resize(self.segment_lines.size(), NAN)
                tags[tag] = to_array(self.tags[column], np.float64)
        return {
            "line_count": self.line + 1,
            "names": (to_array(self.names, np.uint8), to_array(self.name_offsets, np.int64)),
            "bases": (to_array(self.bases, np.uint8), to_array(self.base_offsets, np.int64)),
            "segment_lines": to_array(self.segment_lines, np.int64),
            "segment_reversed": to_array(self.segment_reversed, np.uint8),
            "tags": tags,
            "ends": (to_array(self.end_names, np.uint8), to_array(self.end_offsets, np.int64)),
            "end_reversed": to_array(self.end_reversed, np.uint8),
            "link_sources": to_array(self.link_sources, np.int32),
            "link_lines": to_array(self.link_lines, np.int64),
            "overlaps": to_array(self.overlaps, np.int32),
            "edge_places": to_array(self.edge_places, np.int64),
        }

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _bcalm2_header(self) -> cython.int:
        self.field_end = self.field + 1
        if not self.next_word():
            self.fail(b"no name")
        self._add_segment()
        while self.next_word():
            size: i64 = self.field_end - self.field
            if size > 1 and memcmp(self.field, b"L:", 2) == 0:
                if size < 7 or self.field[3] != ord(":") or self.field[size - 2] != ord(":"):
                    self.fail(b"bad link")
                record: i32 = self.segment_lines.size() - 1
                self.link_sources.push_back(2 * record + self._is_reverse(self.field[2]))
                self._add_end(self.field + 4, self.field_end - 2, self.field[size - 1])
            elif size > 1 and memcmp(self.field, b"J:", 2) == 0:
                self.fail(b"edge-km")
            else:
                self._tag()
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _fastg_header(self) -> cython.int:
        """Read ``>NAME:NEXT,NEXT';``, where a quote stands for the reverse strand."""
        stop: BytePointer = find(self.field, self.line_end, ord(";"))
        if stop == self.line_end:
            self.fail(b"no semicolon")
        self.field += 1
        cut: BytePointer = find(self.field, stop, ord(":"))
        self.segment_reversed.push_back(self._take_fastg_name(cut))
        self._add_segment()
        while cut + 1 < stop:
            self.field = cut + 1
            cut = find(self.field, stop, ord(","))
            strand: u8 = ord("-") if self._take_fastg_name(cut) else ord("+")
            self._add_end(self.field, self.field_end, strand)
            self.link_sources.push_back(2 * (self.segment_lines.size() - 1))
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _take_fastg_name(self, stop: BytePointer) -> cython.int:
        """End the field before ``stop`` and its quote, and return whether it has one."""
        is_reverse: cython.bint = stop > self.field and (stop - 1)[0] == ord("'")
        self.field_end = stop - is_reverse
        if self.field_end == self.field:
            self.fail(b"no name")
        return is_reverse

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _listed_edge(self, has_sequence: cython.bint) -> cython.int:
        start: BytePointer = self.field
        _: i32
        self.field_end = start
        self._add_segment()
        for _ in range(2):
            self.next_word()
            self._add_end(self.field, self.field_end, ord("+"))
        self.next_word()
        self._set(DEPTH, number(self.field, self.field_end))
        if not self.next_word() or self.field_end != self.line_end:
            self.field, self.field_end = start, self.line_end
            self.fail(b"bad edge")
        if has_sequence:
            self.bases.insert(self.bases.end(), self.field, self.field_end)
        else:
            self.names.insert(self.names.end(), self.field, self.field_end)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _gfa_segment(self) -> cython.int:
        if not self.next_column() or self.field == self.field_end:
            self.fail(b"no name")
        self._add_segment()
        if not self.next_column():
            self.fail(b"short segment")
        length: f64 = number(self.field, self.field_end)
        if length >= 0 and not self.next_column():  # GFA 2 has it before the sequence
            self.fail(b"short segment")
        if not self._field_is_blank():
            self.bases.insert(self.bases.end(), self.field, self.field_end)
        elif length >= 0:  # with a sequence, the length field is only a hint for drawing
            self._set(LENGTH, length)
        while self.next_column():
            self._tag()
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _gfa_link(self) -> cython.int:
        _: i32
        for _ in range(2):
            self.next_column()
            name: BytePointer = self.field
            name_end: BytePointer = self.field_end
            if not self.next_column():
                self.fail(b"short link")
            if self.field_end - self.field != 1:
                self.fail(b"bad strand")
            self._add_end(name, name_end, self.field[0])
        self.link_lines.push_back(self.line)
        self._link_overlap()
        while self.next_column():
            is_gap_length: cython.bint = (
                self.field_end - self.field > 5 and memcmp(self.field, b"gl:i:", 5) == 0
            )
            if is_gap_length and number(self.field + 5, self.field_end) > 0:
                self.overlaps.resize(self.overlaps.size() - 2)
                self._add_overlap(_SPECIAL, _SPECIAL)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _link_overlap(self) -> cython.int:
        if not self.next_column() or self._field_is_blank():
            return self._add_overlap(UNKNOWN, UNKNOWN)
        colon: BytePointer = skip_digits(self.field, self.field_end)
        if colon == self.field_end or colon[0] != ord(":"):
            return self._cigar()

        # miniasm and gfatools write the bases on each side as 30:31, and may leave one out.
        on_source: f64 = number(self.field, colon)
        on_target: f64 = number(colon + 1, self.field_end)
        if skip_digits(colon + 1, self.field_end) != self.field_end:
            self.fail(b"bad overlap")
        return self._add_overlap(
            on_target if on_source < 0 else on_source, on_source if on_target < 0 else on_target
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _gfa2_edge(self) -> cython.int:
        _: i32
        self.next_column()
        for _ in range(2):
            if not self.next_column() or self.field_end - self.field < 2:
                self.fail(b"short edge")
            self._add_end(self.field, self.field_end - 1, (self.field_end - 1)[0])
        self.link_lines.push_back(self.line)
        self.edge_places.push_back(self.line)
        for _ in range(4):
            if not self.next_column():
                self.fail(b"short edge")
            stop: BytePointer = skip_digits(self.field, self.field_end)
            is_end: cython.bint = stop < self.field_end and stop[0] == ord("$")
            if not 0 < stop - self.field <= 15 or stop + is_end != self.field_end:
                self.fail(b"bad place")
            place: i64 = cython.cast(i64, number(self.field, stop))
            self.edge_places.push_back(-place if is_end else place)
        return self._add_overlap(UNKNOWN, UNKNOWN)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _cigar(self) -> cython.int:
        """Record how many bases the overlap covers on the source and on the target."""
        on_source: f64 = 0
        on_target: f64 = 0
        skipped: f64 = 0
        start: BytePointer = self.field
        while start < self.field_end:
            operation: BytePointer = skip_digits(start, self.field_end)
            if operation in (start, self.field_end) or not memchr(b"M=XDNISHP", operation[0], 9):
                self.fail(b"bad overlap")
            count: f64 = number(start, operation)
            on_source += count if memchr(b"M=XDN", operation[0], 5) else 0
            on_target += count if memchr(b"M=XIS", operation[0], 5) else 0
            skipped += count if operation[0] == ord("N") else 0
            if count < 0:
                self.fail(b"bad overlap")
            start = operation + 1
        if skipped and skipped == on_source:
            return self._add_overlap(_SPECIAL, _SPECIAL)
        return self._add_overlap(on_source, on_target)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _add_overlap(self, on_source: f64, on_target: f64) -> cython.int:
        if max(on_source, on_target) >= 2e9:
            self.fail(b"bad overlap")
        self.overlaps.push_back(cython.cast(i32, on_source))
        self.overlaps.push_back(cython.cast(i32, on_target))
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _tag(self) -> cython.int:
        if self.field_end - self.field < 3 or self.field[2] != ord(":"):
            return 0
        column: i32 = COLUMN_OF[256 * self.field[0] + self.field[1]]
        if column == 255:
            return 0
        if self.field_end - self.field < 6 or self.field[4] != ord(":"):
            return self._set(column, UNKNOWN)
        if self.field[5] == ord("-") and number(self.field + 6, self.field_end) == 1:
            return self._set(column, _SPECIAL)
        if column != COUNT_LIST:
            return self._set(column, number(self.field + 5, self.field_end))

        # The list runs on over blanks, up to the next tag or link.
        total: f64 = 0
        count: i64 = 0
        start: BytePointer = self.field + 5
        while True:
            stop: BytePointer = skip_digits(start, self.line_end)
            if stop == start or (stop < self.line_end and stop[0] > ord(" ")):
                break
            total += number(start, stop)
            count += 1
            start = stop
            while start < self.line_end and start[0] <= ord(" "):
                start += 1
        self._set(COUNT_LIST + 1, count)
        return self._set(COUNT_LIST, total / count if count else UNKNOWN)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _set(self, column: i32, value: f64) -> cython.int:
        self.tags[column].resize(self.segment_lines.size() - 1, NAN)
        self.tags[column].push_back(value)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _add_segment(self) -> cython.int:
        """Start a segment named by the current field."""
        self.name_offsets.push_back(self.names.size())
        self.base_offsets.push_back(self.bases.size())
        self.segment_lines.push_back(self.line)
        self.names.insert(self.names.end(), self.field, self.field_end)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _add_end(self, name: BytePointer, name_end: BytePointer, strand: u8) -> cython.int:
        self.end_names.insert(self.end_names.end(), name, name_end)
        self.end_offsets.push_back(self.end_names.size())
        self.end_reversed.push_back(self._is_reverse(strand))
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _is_reverse(self, strand: u8) -> cython.int:
        if strand != ord("+") and strand != ord("-"):
            self.fail(b"bad strand")
        return strand == ord("-")

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _field_is_blank(self) -> cython.bint:
        size: i64 = self.field_end - self.field
        return size == 0 or (size == 1 and self.field[0] == ord("*"))
