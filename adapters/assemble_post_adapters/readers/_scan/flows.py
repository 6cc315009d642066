"""Turns a block of flow-graph text into columns. The block holds whole graphs."""

from typing import Any

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    BytePointer,
    f64,
    i32,
    i64,
    to_array,
    u8,
    u64,
)
from cython.cimports.assemble_post_adapters.readers._scan.cursor import Cursor, number, skip_digits
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters.readers._scan.cursor import ScanError


@cython.final
@cython.cclass
class FlowScanner(Cursor):
    """Collects the graphs of one block. Lines, nodes and edges count from 0 within it."""

    titles: vector[u8]
    title_offsets: vector[i64]
    count_lines: vector[i64]
    stated_counts: vector[f64]
    highest_ids: vector[f64]
    first_nodes: vector[i64]
    first_edges: vector[i64]

    node_names: vector[u8]
    node_offsets: vector[i64]
    ends: vector[i32]
    weights: vector[f64]
    edge_lines: vector[i64]

    # A hash table of nodes. Those of earlier graphs count as empty slots, so it is never cleared.
    table: vector[i32]
    in_header: cython.bint
    in_bad_graph: cython.bint

    def scan(self) -> dict[str, Any]:
        """Scan a block of flow graphs into columns.

        ``faults`` has the first ``ScanError`` of each bad graph, whose other lines are skipped.
        """
        self.title_offsets.push_back(0)
        self.node_offsets.push_back(0)
        self.table.assign(256, -1)
        faults = {}
        while True:
            try:
                with cython.nogil:
                    self._lines()
                break
            except ScanError as error:
                faults[self.count_lines.size() - 1] = error.args
                self.ends.resize(2 * self.weights.size())
                self.in_bad_graph = True
        self.titles.resize(self.title_offsets.back())
        self.first_nodes.push_back(self.node_offsets.size() - 1)
        self.first_edges.push_back(self.weights.size())
        return {
            "line_count": self.line + 1,
            "ends_in_header": self.in_header,
            "faults": faults,
            "titles": (to_array(self.titles, np.uint8), to_array(self.title_offsets, np.int64)),
            "count_lines": to_array(self.count_lines, np.int64),
            "stated_counts": to_array(self.stated_counts, np.float64),
            "highest_ids": to_array(self.highest_ids, np.float64),
            "node_counts": np.diff(to_array(self.first_nodes, np.int64)),
            "edge_counts": np.diff(to_array(self.first_edges, np.int64)),
            "nodes": (to_array(self.node_names, np.uint8), to_array(self.node_offsets, np.int64)),
            "ends": to_array(self.ends, np.int32),
            "weights": to_array(self.weights, np.float64),
            "edge_lines": to_array(self.edge_lines, np.int64),
        }

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _lines(self) -> cython.int:
        while self.next_line():
            self.field_end = self.field
            if self.next_word() and self.field[0] == ord("#"):
                if not self.in_header:
                    self._title()
                self.in_header, self.in_bad_graph = True, False
            elif self.in_header or self.count_lines.empty():
                self.in_header = False
                self._count()
            elif not self.in_bad_graph:
                self._edge()
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _title(self) -> cython.int:
        """Take X from ``# graph number = 0 name = X``, ``#Graph X`` or ``#X``."""
        if self._word_is(b"#T", 2) or self._word_is(b"#S", 2):
            return 0
        self.field_end = self.field + 1
        self.next_word()
        start: BytePointer = self.field
        is_labelled: cython.bint = self._word_is(b"graph", 5) or self._word_is(b"Graph", 5)
        while is_labelled and self.next_word():
            start = self.field
            if self._word_is(b"name", 4):
                is_labelled = False
                while self.next_word() and self._word_is(b"=", 1):
                    pass
                start = self.field
        self.titles.insert(self.titles.end(), start, self.line_end)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _count(self) -> cython.int:
        self.field_end = self.line_end
        self.stated_counts.push_back(number(self.field, self.line_end))
        self.title_offsets.push_back(self.titles.size())
        self.count_lines.push_back(self.line)
        self.highest_ids.push_back(-1)
        self.first_nodes.push_back(self.node_offsets.size() - 1)
        self.first_edges.push_back(self.weights.size())
        if self.field == self.line_end or skip_digits(self.field, self.line_end) != self.line_end:
            self.fail(b"bad count")
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _edge(self) -> cython.int:
        start: BytePointer = self.field
        self.ends.push_back(self._node())
        self.next_word()
        self.ends.push_back(self._node())
        if not self.next_word() or self.field_end != self.line_end:
            self.field, self.field_end = start, self.line_end
            self.fail(b"bad edge")
        weight: f64 = number(self.field, self.field_end)
        if weight < 0 and not (
            self.field[0] == ord("-") and number(self.field + 1, self.field_end) == 0
        ):
            self.fail(b"bad weight")
        self.weights.push_back(max(weight, 0.0))
        self.edge_lines.push_back(self.line)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _node(self) -> i32:
        """Return the number of the node that the current field names, adding it if it is new."""
        slot: u64 = self._slot(self.field, self.field_end - self.field)
        first: i32 = self.first_nodes.back()
        if self.table[slot] >= first:
            return self.table[slot]
        node: i32 = self.node_offsets.size() - 1
        self.table[slot] = node
        self.node_names.insert(self.node_names.end(), self.field, self.field_end)
        self.node_offsets.push_back(self.node_names.size())
        graph: i64 = self.highest_ids.size() - 1
        self.highest_ids[graph] = max(self.highest_ids[graph], number(self.field, self.field_end))
        known: i32
        if cython.cast(u64, 2 * (node - first)) >= self.table.size():
            self.table.assign(4 * self.table.size(), -1)
            for known in range(first, node + 1):
                size: i64 = self.node_offsets[known + 1] - self.node_offsets[known]
                self.table[self._slot(self._name(known), size)] = known
        return node

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _slot(self, name: BytePointer, size: i64) -> u64:
        mixer: u64 = 0x9E3779B97F4A7C15
        slot: u64 = 0
        i: i64
        for i in range(size):
            slot = (slot + name[i] + 1) * mixer
        slot = slot >> 32 & self.table.size() - 1
        while self.table[slot] >= self.first_nodes.back():
            node: i32 = self.table[slot]
            same_size: cython.bint = self.node_offsets[node + 1] - self.node_offsets[node] == size
            if same_size and memcmp(self._name(node), name, size) == 0:
                break
            slot = slot + 1 & self.table.size() - 1
        return slot

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _name(self, node: i32) -> BytePointer:
        return self.node_names.data() + self.node_offsets[node]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _word_is(self, word: cython.p_const_char, size: i64) -> cython.bint:
        return self.field_end - self.field == size and memcmp(self.field, word, size) == 0
