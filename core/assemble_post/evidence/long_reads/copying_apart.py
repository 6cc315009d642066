"""Gives each crossing its own copy of the repeats that it passes, and its share of their depth."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.long_reads.anchors import Anchors
from assemble_post.evidence.long_reads.crossings import Crossing
from assemble_post.model.graph import Graph
from assemble_post.model.segments import Links, Segments

# A common copy goes once less than this share of the thinnest genome's depth is left in it.
USED_UP = 0.5

# What is left of a repeat's depth is uncertain by this share of what was taken.
SHARE_NOISE = 0.15


class Copies(NamedTuple):
    graph: Graph
    origin: Array
    """For each arc of a segment, the arc of the input that it is a copy of."""
    reads: Array
    """For each arc that a crossing leaves, the reads behind that crossing; else -1."""
    lost_a_link: Array
    """Marks the arcs of common copies that had another successor in the input."""


def copied_apart(graph: Graph, crossings: Sequence[Crossing], anchors: Anchors) -> Copies:
    """Return a graph in which each crossing is a chain without branches.

    Below, segments are oriented numbers, and the copies are numbered after the input's.
    """
    assert graph.mirror is not None
    oriented, count = graph.oriented_segment, len(graph.segments)
    forward = np.flatnonzero(graph.is_forward)
    depth = np.full(count, np.nan) if graph.depth is None else graph.depth[forward]

    arcs = np.concatenate([one.arcs for one in crossings])
    sizes = np.array([len(one.arcs) for one in crossings])
    lasts = np.cumsum(sizes) - 1
    firsts = lasts + 1 - sizes
    is_inner = np.ones(len(arcs), np.bool_)
    is_inner[firsts] = is_inner[lasts] = False
    passed = oriented[arcs[is_inner]] >> 1
    steps = oriented[arcs].astype(np.int64)
    steps[is_inner] = 2 * (count + np.arange(len(passed))) + (steps[is_inner] & 1)
    longer = np.where(graph.length[arcs[firsts]] > graph.length[arcs[lasts]], firsts, lasts)
    shares = np.repeat(depth[oriented[arcs[longer]] >> 1], sizes)[is_inner]

    # A palindrome's one arc carries both strands.
    strands = 1 + (graph.mirror[arcs] == arcs)[is_inner]
    left = (depth - np.bincount(passed, strands * shares, count)).clip(0)
    least = anchors.thinnest[forward] * (1e-6 if anchors.are_exact else USED_UP)
    is_used_up = (left < least) & (np.bincount(passed, minlength=count) > 0)

    old = graph.links()
    is_closed = np.repeat(is_used_up, 2)
    is_closed[steps[firsts]] = is_closed[steps[lasts] ^ 1] = True
    stays = ~is_closed[old.sources] & ~is_closed[old.targets ^ 1]
    lost_a_link = np.zeros(2 * (count + len(passed)), np.bool_)
    for ends in old.sources[~stays], old.targets[~stays] ^ 1:
        lost_a_link[ends] = ~is_closed[ends]

    at = np.delete(np.arange(len(arcs)), lasts)
    reads = np.full(len(lost_a_link), -1)
    reads[steps[at]] = reads[steps[at + 1] ^ 1] = np.repeat([c.reads for c in crossings], sizes - 1)
    links = (
        np.append(old.sources[stays], steps[at]),
        np.append(old.targets[stays], steps[at + 1]),
        np.append(old.overlaps[stays], graph.overlaps(arcs[at], arcs[at + 1])),
        np.append(
            old.target_overlaps[stays],
            graph.overlaps(graph.mirror[arcs[at + 1]], graph.mirror[arcs[at]]),
        ),
    )

    is_kept = np.append(~is_used_up, np.ones(len(passed), np.bool_))
    rows, kept = np.append(np.arange(count), passed)[is_kept], np.flatnonzero(is_kept)
    number = np.cumsum(is_kept) - 1
    taken = np.append(np.nan_to_num(depth - left), 0 * shares)[kept]
    variances = None if anchors.are_exact else np.nan_to_num(SHARE_NOISE * taken) ** 2
    segments = _segments(graph.segments, rows, np.append(left, shares)[kept], variances)
    is_palindrome = (graph.mirror[forward] == forward)[rows] & (kept < count)
    sources, targets = (2 * number[ends >> 1] + (ends & 1) for ends in links[:2])
    refined = Graph.from_links(
        segments,
        Links(sources, targets, *links[2:]),
        _palindromes=is_palindrome,
    )
    refined = replace(refined, _in_crossing=(np.maximum(reads[::2], reads[1::2]) >= 0)[kept])
    new = refined.oriented_segment[~refined.is_link]
    origin = np.where(new & 1, graph.mirror[forward[rows]][new >> 1], forward[rows][new >> 1])
    numbered = 2 * kept[new >> 1] + (new & 1)
    lost_a_link = lost_a_link[numbered] | (lost_a_link[numbered ^ 1] & is_palindrome[new >> 1])
    return Copies(refined, origin, reads[numbered], lost_a_link)


def _segments(old: Segments, rows: Array, depths: Array, variances: Array | None) -> Segments:
    return Segments(
        old.names.take(rows),
        sequences=old.sequences and old.sequences._take(rows),
        lengths=old.lengths[rows],
        depths=None if old.depths is None else depths,
        variances=variances,
        measured=variances is not None,
        file=old.file,
        lines=None if old.lines is None else old.lines[rows],
    )
