"""Cuts walks where a link that the graph has lost would make them unsafe.

By its shape, a walk is safe unless it passes a merge and then a fork. An open end is a hidden fork,
and on the other strand a hidden merge. A strategy has judged only the pairs that it could see.
"""

import numpy as np

from assemble_post.algorithms.canonical_walks import with_circles_marked
from assemble_post.algorithms.connectivity import weak_components
from assemble_post.algorithms.content_order import content_keys
from assemble_post.base.arrays import Array, offsets_of, ranges
from assemble_post.model.walks import GAP, Walks

# A piece of a circle is under two laps long, so each lies strictly inside this many.
LAPS = 3


def withhold_joins(walks: Walks, _cuts: Array | None = None) -> Walks:
    """Mark the circles, and cut walks where the graph's ``open_ends`` make them unsafe.

    ``safe_walks`` does this to the walks of every strategy, except one that names genomes.
    """
    # Circles are marked first, since a whole lap with a withheld join must become a line.
    return cut_at_open_ends(with_circles_marked(walks), _cuts)


def cut_at_open_ends(walks: Walks, cuts: Array | None = None) -> Walks:
    """Return the maximal pieces in which no merge precedes a fork, if either one is hidden.

    Circles must be marked. The pieces of one are lines, and may cross its start. ``cuts`` marks
    the open ends that no piece may pass at all.
    """
    graph = walks.graph
    if graph.open_ends is None or graph.mirror is None:
        return walks
    is_touched = _holding(walks, np.flatnonzero(graph.open_ends), gaps=True)
    pieces = _pieces(walks.take(is_touched & ~walks.circular), cuts)
    if (circles := is_touched & walks.circular).any():
        pieces = Walks.concatenate([pieces, _pieces_of_circles(walks.take(circles), cuts)])
    whole = walks.take(~is_touched)
    around = whole.take(_holding(whole, pieces.first_arcs, gaps=False))
    is_inside = Walks.concatenate([pieces, around])._inside_longer(len(pieces))
    return Walks.concatenate([whole, pieces.take(~is_inside)])


def _holding(walks: Walks, arcs: Array, gaps: bool) -> Array:
    """Mark the walks that hold one of ``arcs``, on either strand, or if ``gaps``, a gap."""
    assert walks.graph.mirror is not None
    marks = np.zeros(walks.graph.arc_count + 1, np.bool_)
    marks[arcs] = marks[walks.graph.mirror[arcs]] = True
    marks[GAP] = gaps
    return np.logical_or.reduceat(marks.take(walks.arcs), walks.offsets[:-1])


def _pieces(lines: Walks, cuts: Array | None) -> Walks:
    return _stretches(lines, *_longest_stretches(lines, cuts))


def _pieces_of_circles(circles: Walks, cuts: Array | None) -> Walks:
    graph = circles.graph
    assert graph.mirror is not None
    arcs = circles.take(np.arange(len(circles)).repeat(LAPS)).arcs
    unrolled = circles._with(arcs, LAPS * circles.offsets)
    starts, sizes, rows = _longest_stretches(unrolled, cuts)
    places, lap = starts - unrolled.offsets[rows], circles.sizes[rows]
    is_whole = sizes == LAPS * lap
    is_piece = (places > 0) & (places <= lap)
    if (too_long := is_piece & (sizes > lap)).any():
        # The strategy vouched for one lap. Which end is kept must not depend on the strand.
        keys = content_keys(graph)
        keeps_last = keys[graph.mirror[arcs[starts + sizes - 1]]] < keys[arcs[starts]]
        starts = starts + (too_long & keeps_last) * (sizes - lap)
    pieces = _stretches(unrolled, starts[is_piece], sizes.clip(0, lap)[is_piece], rows[is_piece])
    return Walks.concatenate([circles.take(rows[is_whole]), pieces])


def _longest_stretches(walks: Walks, cuts: Array | None) -> tuple[Array, Array, Array]:
    """Return the start in ``walks.arcs``, the size and the walk of each maximal piece."""
    earliest = _earliest_starts(walks, cuts)
    last = np.flatnonzero((np.diff(earliest, append=len(earliest)) > 0) & (walks.arcs != GAP))
    rows = np.searchsorted(walks.offsets, last, "right") - 1
    return earliest[last], last + 1 - earliest[last], rows


def _stretches(walks: Walks, starts: Array, sizes: Array, rows: Array) -> Walks:
    return walks._like(walks.graph, walks.arcs[ranges(starts, sizes)], offsets_of(sizes), rows)


def steps_before_cut(walks: Walks) -> Array:
    """Count the segments in the first piece of each walk."""
    if walks.graph.open_ends is None:
        return walks.step_counts
    in_first = _earliest_starts(walks) == np.repeat(walks.offsets[:-1], walks.sizes)
    return np.diff(offsets_of(in_first & (walks.arcs != GAP))[walks.offsets])


def _earliest_starts(walks: Walks, cuts: Array | None = None) -> Array:
    """Return where the longest piece starts that ends at each place in ``walks.arcs``."""
    graph, after, before = walks.graph, walks.arcs, np.roll(walks.arcs, 1)
    assert graph.open_ends is not None
    assert graph.mirror is not None
    hidden_fork, hidden_merge = graph.open_ends[before], graph.open_ends[graph.mirror[after]]

    if (at_gap := (before == GAP) | (after == GAP)).any():
        # A gap may stand for any open end of its component.
        component = weak_components(graph.node_count, graph.tail, graph.head)[graph.tail]
        holds_one = np.isin(component, component[graph.open_ends | graph.open_ends[graph.mirror]])
        hidden_fork[at_gap] = hidden_merge[at_gap] = holds_one[np.maximum(before, after)[at_gap]]

    def latest(marks: Array) -> Array:
        return np.maximum.accumulate(marks * np.arange(len(marks)))

    fork = hidden_fork | (graph.sole_successors()[before] != after)
    merge = hidden_merge | (graph.sole_predecessors()[after] != before)
    earliest = np.maximum(fork * latest(hidden_merge), hidden_fork * latest(merge))
    if cuts is not None:
        earliest = np.maximum(earliest, latest(cuts[before] | cuts[graph.mirror[after]]))
    earliest[walks.offsets[:-1]] = walks.offsets[:-1]
    return np.maximum.accumulate(earliest)
