"""A graph laid out for threading short reads, with linked segments near each other in memory.

In the order of the file, each step of a read would wait for memory several times.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    BytePointer,
    Bytes,
    Floats,
    Int32s,
    Int64s,
    OutInt32s,
    i32,
    i64,
    u8,
)
from cython.cimports.assemble_post_adapters.evidence._kernels.seeds import (
    ANY_LETTER,
    PADDING,
    Arc,
    Link,
)
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters._types import Array
from assemble_post_adapters.evidence._spelled_graph import SpelledGraph


@cython.final
@cython.cclass
class PackedGraph:
    """``rows`` has the row in ``arcs`` of each of the graph's arcs. An unknown depth is 0."""

    def __init__(self, graph: SpelledGraph, mirror: Int32s, depths: Floats) -> None:
        letters: Bytes = graph.letters
        starts: Int64s = graph.starts
        first_link: Int64s = graph.first_link
        targets: Int32s = graph.targets
        overlaps: Int32s = graph.overlaps
        self.rows = _rows_by_neighbourhood(first_link, targets, mirror)
        rows: Int32s = self.rows
        names: Int32s = np.argsort(self.rows).astype(np.int32)
        self.arcs.reserve(names.shape[0])
        self.links.reserve(targets.shape[0])
        self.letters.reserve(letters.shape[0] + PADDING)
        text: BytePointer = cython.address(letters[0])
        row: i64
        link: i64
        with cython.nogil:
            for row in range(names.shape[0]):
                name: i32 = names[row]
                self.arcs.push_back(
                    Arc(
                        start=self.letters.size(),
                        length=starts[name + 1] - starts[name],
                        first_link=self.links.size(),
                        fan=first_link[name + 1] - first_link[name],
                        mirror=rows[mirror[name]],
                        name=name,
                        depth=depths[name],
                    )
                )
                self.letters.insert(
                    self.letters.end(), text + starts[name], text + starts[name + 1]
                )
                for link in range(first_link[name], first_link[name + 1]):
                    entry: i64 = starts[targets[link]] + overlaps[link]
                    letter: u8 = text[entry] if entry < starts[targets[link] + 1] else ANY_LETTER
                    self.links.push_back(Link(rows[targets[link]], overlaps[link], letter))
            self.letters.resize(self.letters.size() + PADDING)


def _rows_by_neighbourhood(first_link: Int64s, targets: Int32s, mirror: Int32s) -> Array:
    """Number the arcs depth first, with both strands of a segment and its siblings side by side."""
    numbers = np.full(first_link.shape[0] - 1, -1, np.int32)
    rows: OutInt32s = numbers
    waiting = cython.declare(vector[i32])
    count: i32 = 0
    root: i32
    link: i64
    with cython.nogil:
        for root in range(rows.shape[0]):
            count = _reach(root, mirror, rows, count, cython.address(waiting))
            while not waiting.empty():
                arc: i32 = waiting.back()
                waiting.pop_back()
                for link in range(first_link[arc], first_link[arc + 1]):
                    count = _reach(targets[link], mirror, rows, count, cython.address(waiting))
    return numbers


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _reach(
    arc: i32, mirror: Int32s, rows: OutInt32s, count: i32, waiting: cython.pointer[vector[i32]]
) -> i32:
    """Number both strands of an arc that is new, and return the next number."""
    if rows[arc] >= 0:
        return count
    rows[arc] = count
    rows[mirror[arc]] = count + (mirror[arc] != arc)
    waiting.push_back(arc)
    waiting.push_back(mirror[arc])  # taken first, to find the other arms of a bubble
    return rows[mirror[arc]] + 1
