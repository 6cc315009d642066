"""The resolved graph beside the input's segments, divided where long reads break off together.

Reads break off inside a segment that is misassembled, and inside one that holds a repeat whose
other copies the graph has lost:

    the segment      ---- a ----|== repeat ==|---- b ----
    its own reads          ------------------------->
    another copy's        . . . |------------| . . . >

Once the three parts are apart, reads can tell whether ``a`` leads to ``b``, and the repeat can fill
the gap at its other copy. The parts stay linked unless a bridge leads elsewhere.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from assemble_post.algorithms.both_strands import on_both_strands
from assemble_post.base.arrays import Array, offsets_of
from assemble_post.evidence.bridges.subdivision import Subdivision, longest_overlap
from assemble_post.evidence.chains import arcs_of
from assemble_post.evidence.long_reads.resolution import LongReadResolution
from assemble_post.evidence.parameters import GAPS
from assemble_post.evidence.short_reads.resolution import ShortReadResolution
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks


class Resolved(NamedTuple):
    """A graph whose repeats were copied apart. Its segments are called rows."""

    graph: Graph
    cuts: Array | None
    """Marks the open ends that no walk may pass at all."""
    sources: Walks
    """The input's segments that each oriented row stands for."""
    is_dominant: Array
    """Marks the rows of a component's second version, which is without minor branches."""
    support: Array
    """For each row, the fewest reads behind any copy of a repeat that it holds, or infinity."""
    lost_depth: Array
    """For a row of the second version, the depth of the deepest branch that was cut from it."""

    @classmethod
    def of(
        cls,
        graph: Graph,
        cuts: Array | None,
        short: ShortReadResolution | None,
        long: LongReadResolution | None,
        in_file_order: Callable[[Walks], Walks],
    ) -> "Resolved":
        """``graph`` is what the two stages made of the input in the order of its content."""
        arcs = arcs_of(graph)
        sources = Walks(graph, arcs, np.arange(len(arcs) + 1))
        support, is_dominant = np.full(len(arcs) // 2, np.inf), np.zeros(len(arcs) // 2, np.bool_)
        lost_depth = np.zeros(len(support))
        if long is not None:
            support = np.where(long.support < 0, np.inf, long.support).reshape(-1, 2).min(1)
            sources = long.chained.restore(sources)
        if short is not None:
            chains = sources.graph.oriented_segment[sources.arcs[::2]] >> 1
            support = np.minimum(support, short.chained.chains.support[chains])
            is_dominant, sources = chains >= len(short.layers[0]), short.chained.restore(sources)
            lost_depth = short.chained.chains.lost_depth[chains] * is_dominant
        return cls(graph, cuts, in_file_order(sources), is_dominant, support, lost_depth)


class Divided(NamedTuple):
    resolved: Resolved
    """Its ``sources`` pass the parts of ``segments``."""
    segments: Subdivision
    rows: Subdivision
    breaks: Array
    """Marks the oriented rows after which reads break off."""


def divided_at(resolved: Resolved, arcs: Array, places: Array) -> Divided:
    """Divide these arcs of the input after so many bases, and the rows that hold them."""
    graph = resolved.sources.graph
    oriented, lengths = graph.oriented_segment[arcs], graph.length[arcs]
    places = np.where(oriented & 1, lengths - places, places - (graph.overlap or 0))
    least = GAPS.visit_bases + longest_overlap(graph)
    is_inside = (places >= least) & (lengths - places >= least)
    segments = Subdivision.of(graph, *_spaced(oriented[is_inside] >> 1, places[is_inside], least))

    # A breakpoint near an end of its segment counts as one at that end.
    sources, _ = segments.divided(resolved.sources)
    parts = sources.graph.oriented_segment[sources.arcs]
    breaks_after = np.zeros(2 * len(segments.origins), np.bool_)
    ends = (oriented & ~1 | (2 * places < lengths))[~is_inside]
    ending, _ = segments.divided(Walks(graph, arcs_of(graph)[ends], np.arange(len(ends) + 1)))
    breaks_after[sources.graph.oriented_segment[ending.last_arcs]] = True
    breaks_after[2 * np.flatnonzero(segments.starts) + 1] = True
    breaks_after[2 * np.flatnonzero(segments.stops < graph.segments.lengths[segments.origins])] = (
        True
    )

    row_of = np.arange(len(sources)).repeat(sources.sizes)
    before = offsets_of(sources.spans())
    starts = before[:-1] - before[sources.offsets[:-1]][row_of]
    least = longest_overlap(graph) if graph.overlap is None else 0
    opens = (breaks_after[np.roll(parts, 1)] | breaks_after[parts ^ 1]) & (row_of & 1 == 0)
    opens &= (starts > least) & (sources.lengths[row_of] - starts > least)
    opens[1:] &= np.diff(starts) != 0
    rows = Subdivision.of(resolved.graph, row_of[opens] >> 1, starts[opens])

    firsts = np.append(sources.offsets[:-1:2], np.flatnonzero(opens))
    bounds = np.union1d(firsts, sources.offsets)
    pieces = Walks(sources.graph, sources.arcs, bounds).take(np.searchsorted(bounds, firsts))
    sources = on_both_strands(pieces)
    cuts = rows.at_ends(resolved.cuts, rows.graph)
    columns = (column[rows.origins] for column in resolved[3:])
    breaks = breaks_after[sources.graph.oriented_segment[sources.last_arcs]]
    return Divided(Resolved(rows.graph, cuts, sources, *columns), segments, rows, breaks)


def _spaced(segments: Array, places: Array, least: int) -> tuple[Array, Array]:
    """Of places that lie close together, as the two sides of one breakpoint do, keep the middle."""
    order = np.lexsort((places, segments))
    segments, places = segments[order], places[order]
    is_new = (np.diff(segments, prepend=-1) != 0) | (np.diff(places, prepend=0) >= least)
    groups = np.cumsum(is_new) - 1
    return segments[is_new], np.bincount(groups, places).astype(np.int64) // np.bincount(groups)
