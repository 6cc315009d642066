"""What the report shows of a graph and its walks."""

import csv
import io
import re
from itertools import pairwise

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.depth.flow import junction_pairs, node_totals
from assemble_post.evaluation.report.markup import COLOURS, FAINT
from assemble_post.evaluation.report.plots import Bar, Block
from assemble_post.model.graph import Graph
from assemble_post.model.walks import GAP, Walks

BINS = 25
LONGEST_SHOWN = 10
REPEAT_DEPTH = 1.5

_STARTS_FORMULA = re.compile(r"[\x00-\x1f\x7f]|^[=@]|^[+-](?![0-9.]+$)")


def imbalance_counts(graph: Graph) -> tuple[list[int], float] | None:
    """Return a histogram of the junctions' relative imbalances, and their median."""
    if graph.depth is None:
        return None
    pair, sign = junction_pairs(graph)
    totals = node_totals(graph, np.where(graph.is_link, 0, graph.depth))
    counted = ~graph.is_dead_end & (sign >= 0)
    entering, leaving = (np.bincount(pair[counted], total[counted]) for total in totals)
    known = (greater := np.maximum(entering, leaving)) > 0
    if not known.any():
        return None
    shares = np.abs(entering - leaving)[known] / greater[known]
    return np.histogram(shares, BINS, (0, 1))[0].tolist(), float(np.median(shares))


def longest_joins(walks: Walks) -> list[Bar]:
    rows = np.flatnonzero(_has_join(walks))
    sizes = np.where(walks.arcs == GAP, 0, walks.graph.length[walks.arcs])
    gains = walks.lengths - np.maximum.reduceat(sizes, walks.offsets[:-1])
    rows = np.sort(rows[np.argsort(-gains[rows], kind="stable")[:LONGEST_SHOWN]])
    return [_bar(walks.take([row]), f"walk_{row + 1}") for row in rows]


def _has_join(walks: Walks) -> Array:
    return np.diff(offsets_of(_after_branch(walks))[walks.offsets]) > 0


def _after_branch(walks: Walks) -> Array:
    """Mark the steps that a unitig would not take."""
    graph, arcs, before = walks.graph, walks.arcs, np.roll(walks.arcs, 1)
    joins = (graph.sole_successors()[before] != arcs) | (graph.sole_predecessors()[arcs] != before)
    joins |= (arcs == GAP) | (before == GAP)
    joins[walks.offsets[:-1]] = False
    return joins


def _bar(walk: Walks, name: str) -> Bar:
    graph, places = walk.graph, offsets_of(walk.spans()).tolist()
    cuts = [0, *np.flatnonzero(_after_branch(walk)).tolist(), len(walk.arcs)]
    blocks, is_dark = [], False
    for first, stop in pairwise(cuts):
        if (arc := walk.arcs[first]) == GAP or places[stop] == places[first]:
            continue
        oriented = graph.oriented_segment[arc]
        title = f"{graph.segments.names[oriented >> 1]}{'+-'[oriented & 1]}"
        is_dark ^= 200 * (places[stop] - places[first]) > places[-1]  # if it is wide enough to see
        colour = COLOURS[0 if is_dark else 5]
        if graph.depth is not None:
            title += f", depth {graph.depth[arc]:.4g}"
            colour = COLOURS[1] if graph.depth[arc] > REPEAT_DEPTH * walk.depths[0] else colour
        blocks.append(Block(places[first], places[stop], colour, title))
    return Bar(name, places[-1], blocks, [places[cut] for cut in cuts[1:-1]])


def bandage_colours(walks: Walks) -> bytes:
    """Give each segment the colour of the longest walk that holds it, if that walk has a join."""
    graph = walks.graph
    has_join = _has_join(walks)
    order = np.argsort(-walks.lengths, kind="stable")
    ranked = walks.take(order)
    real = ranked.arcs != GAP
    rank = np.full(len(graph.segments), len(walks))
    ranks = np.repeat(np.arange(len(walks)), ranked.sizes)
    np.minimum.at(rank, graph.oriented_segment[ranked.arcs[real]] >> 1, ranks[real])
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["Name", "Colour", "Walk"])
    rows = np.append(order, -1)[rank].tolist()
    for name, row in zip(graph.segments.names.percent_encoded(_STARTS_FORMULA), rows, strict=True):
        colour = COLOURS[row % (len(COLOURS) - 1)] if row >= 0 and has_join[row] else FAINT
        table.writerow([name, colour, f"walk_{row + 1}" if row >= 0 else ""])
    return text.getvalue().encode(errors="surrogateescape")
