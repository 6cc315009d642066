"""From segments and links to arcs and nodes, with one arc for each strand."""

from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.model._kernels import topology
from assemble_post.model.segments import Links, Segments


class LinkTable(NamedTuple):
    """Every link in both directions, sorted by ``pair_keys`` of its arcs."""

    keys: Array
    overlaps: Array


class Doubled(NamedTuple):
    tail: Array
    head: Array
    mirror: Array
    oriented_segment: Array
    link_table: LinkTable | None


def pair_keys(first: Array, second: Array) -> Array:
    keys = first.astype(np.int64)
    keys <<= 32
    keys |= second
    return keys


def split_keys(keys: Array) -> tuple[Array, Array]:
    return (keys >> 32).astype(np.int32), keys.astype(np.int32)


def double(segments: Segments, links: Links, palindromes: Array | None = None) -> Doubled:
    """Merge the segment ends of each complete junction into a node; elsewhere add link arcs.

    ``palindromes`` marks the segments that are one arc, where their sequences must not decide.
    """
    _check(segments, links)
    is_arc = np.ones(2 * len(segments), np.bool_)
    is_arc[1::2][_palindromes(segments, links) if palindromes is None else palindromes] = False
    oriented = np.flatnonzero(is_arc).astype(np.int32)
    arc_of = np.cumsum(is_arc, dtype=np.int32) - 1
    mirror = arc_of[oriented ^ 1]

    sources, targets = _both_directions(arc_of[links.sources], arc_of[links.targets], mirror)
    table = None if links.common_overlap is not None else _first_of_each(links, arc_of)

    # The tail of arc a is end 2a, and its head is end 2a + 1.
    junction = topology.components(2 * len(oriented), 2 * sources + 1, 2 * targets)
    tail, head = junction[0::2], junction[1::2]
    count = junction.max(initial=0) + 1
    pairs = np.bincount(head, minlength=count) * np.bincount(tail, minlength=count)
    incomplete = np.bincount(head[sources], minlength=count) != pairs
    if not incomplete.any():
        return Doubled(tail, head, mirror, oriented, table)

    keys = np.sort(pair_keys(sources, targets))
    sources, targets = split_keys(keys)
    table = table or LinkTable(keys, np.full(len(keys), links.overlaps[0]))
    stays_a_link = incomplete[head[sources]]
    sources, targets = sources[stays_a_link], targets[stays_a_link]
    apart = incomplete[junction]
    junction[apart] = count + np.arange(apart.sum())
    node = np.unique(junction, return_inverse=True)[1]
    tail, head = node[0::2], node[1::2]
    twins = np.searchsorted(
        pair_keys(sources, targets), pair_keys(mirror[targets], mirror[sources])
    )
    return Doubled(
        np.concatenate((tail, head[sources])),
        np.concatenate((head, tail[targets])),
        np.concatenate((mirror, len(oriented) + twins)),
        np.concatenate((oriented, np.full(len(sources), -1))),
        table,
    )


def _both_directions(sources: Array, targets: Array, mirror: Array) -> tuple[Array, Array]:
    """List each link and its mirror exactly once. Repeats go first, to keep memory low."""
    flip = mirror[targets] < sources
    keys = pair_keys(
        np.where(flip, mirror[targets], sources), np.where(flip, mirror[sources], targets)
    )
    keys.sort()
    is_new = np.ones(len(keys), np.bool_)
    is_new[1:] = keys[1:] != keys[:-1]
    sources, targets = split_keys(keys[is_new])
    has_twin = mirror[targets] != sources
    twins = mirror[targets[has_twin]], mirror[sources[has_twin]]
    return np.concatenate((sources, twins[0])), np.concatenate((targets, twins[1]))


def _check(segments: Segments, links: Links) -> None:
    sides = (links.sources, links.overlaps), (links.targets, links.target_overlaps)
    for ends, overlaps in sides:
        if ends.max(initial=-1) >= 2 * len(segments):
            raise ValueError("a link names a segment that does not exist")
        all_fit = overlaps.max(initial=0) <= segments.lengths.min(initial=2**53)
        if not all_fit and (overlaps > segments.lengths[ends >> 1]).any():
            raise ValueError("an overlap is longer than its segment")


def _palindromes(segments: Segments, links: Links) -> Array:
    """Find the segments that are one arc.

    Only in a de Bruijn graph does equal sequence mean the same place. Elsewhere a short segment
    such as AT is a palindrome by chance, and merging its strands would invent links.
    """
    if segments.sequences is None or not links.common_overlap:
        return np.empty(0, np.int64)
    rows = np.flatnonzero(segments.lengths % 2 == 0)
    return rows[segments.sequences.overlaps_match(2 * rows, 2 * rows + 1, segments.lengths[rows])]


def _first_of_each(links: Links, arc_of: Array) -> LinkTable:
    """Tabulate the links. Of two listings, the first gives the overlap in both directions."""
    directions = (links.sources, links.targets), (links.targets ^ 1, links.sources ^ 1)
    listed = np.stack([pair_keys(arc_of[a], arc_of[b]) for a, b in directions], 1).ravel()
    distinct, first = np.unique(listed, return_index=True)
    return LinkTable(distinct, np.stack((links.overlaps, links.target_overlaps), 1).ravel()[first])
