"""What every format says about a walk: its name, its numbers and its steps."""

import re

import numpy as np

from assemble_post import GAP, Texts, Walks
from assemble_post_adapters._types import Array
from assemble_post_adapters.writers._text import one_of

# Rough sizes of the output, which only decide where it is cut into blocks.
BYTES_PER_ROW = 80
BYTES_PER_STEP = 32

# These follow the labels, so that the columns of earlier releases keep their places.
LAST_NUMBERS = "molecule_depth", "patched"

# A label may be a list, so it keeps its commas.
_BREAKS_LABEL = re.compile(r'[\x00-\x20\x7f%"]|^[=@+-]')


class WalkColumns:
    """The columns that describe walks, rendered for one block of rows at a time.

    ``earlier`` walks have been written from other batches, and the names go on from theirs.
    """

    def __init__(self, walks: Walks, earlier: int = 0) -> None:
        graph = walks.graph
        self._numbers = [key for key in walks.numbers if key not in LAST_NUMBERS]
        self._last = [key for key in LAST_NUMBERS if key in walks.numbers]
        self.keys = ["graph", "name", "length", "depth", "circular", "walk", *self._numbers]
        self.keys += [*walks.labels, *self._last]
        self._first = earlier + 1
        self.row_sizes = BYTES_PER_ROW + BYTES_PER_STEP * walks.sizes
        self._walks = walks
        self._depths = walks.depths
        self._graphs = (graph.part_names or Texts.from_strings([graph.name])).percent_encoded()
        self._prefix = walks.name_prefix
        self._labels = (graph.node_names or graph.segments.names).percent_encoded()

    def names(self, rows: slice) -> Texts:
        return Texts.paste(
            self._prefix, Texts.from_numbers(np.arange(rows.start, rows.stop) + self._first)
        )

    def columns(self, rows: slice) -> list[Texts | str]:
        """Return one column for each of ``keys``."""
        walks = self._walks.take(rows)
        steps = segment_steps if walks.graph.node_names is None else _node_steps
        part = walks.graph.part
        return [
            self._graphs[0] if part is None else self._graphs.take(part[walks.first_arcs]),
            self.names(rows),
            Texts.from_numbers(walks.lengths),
            Texts.from_numbers(self._depths[rows]),
            one_of(["false", "true"], walks.circular),
            steps(walks, self._labels),
            *(as_text(key, walks.numbers[key]) for key in self._numbers),
            *(label.percent_encoded(_BREAKS_LABEL) for label in walks.labels.values()),
            *(as_text(key, walks.numbers[key]) for key in self._last),
        ]


def as_text(key: str, numbers: Array) -> Texts:
    """Format a column of numbers.

    The weights of a decomposition get enough digits to add up again.
    """
    return Texts.from_numbers(numbers, 10 if key in ("weight", "slack", "objective") else 6)


def segment_steps(walks: Walks, names: Texts) -> Texts:
    """Write each walk as ``12+,7-;3+``."""
    arcs, offsets, separator = _without_gaps(walks)
    oriented = walks.graph.oriented_segment.take(arcs)
    suffixes = one_of(["+,", "-,", "+;", "-;", "+", "-"], 2 * separator + (oriented & 1))
    return Texts.paste(names.take(oriented >> 1), suffixes).merge(offsets)


def _node_steps(walks: Walks, names: Texts) -> Texts:
    """Write each walk as ``0,5;9,12``."""
    graph, arcs, offsets = walks.graph, walks.arcs, walks.offsets
    # Each arc gives its tail. A gap, and the end of a walk, give the head of the arc before.
    gaps = np.flatnonzero(arcs == GAP)
    nodes, endings = graph.tail.take(arcs), np.full(len(arcs), ord(","), np.uint8)
    nodes[gaps], endings[gaps] = graph.head[arcs[gaps - 1]], ord(";")
    nodes = np.insert(nodes, offsets[1:], graph.head[walks.last_arcs])
    steps = names.take(nodes, np.insert(endings, offsets[1:], 0))
    return steps.merge(offsets + np.arange(len(offsets)))


def _without_gaps(walks: Walks) -> tuple[Array, Array, Array]:
    """Return the real arcs, their offsets, and what follows each: 0 an arc, 1 a gap, 2 the end."""
    is_gap = walks.arcs == GAP
    separator = np.roll(is_gap, -1).astype(np.int8)
    separator[walks.offsets[1:] - 1] = 2
    offsets = walks.offsets - np.searchsorted(np.flatnonzero(is_gap), walks.offsets)
    return walks.arcs[~is_gap], offsets, separator[~is_gap]
