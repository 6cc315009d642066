"""Follows stated paths through a graph, as far as its links go."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.base.errors import InputError, InputWarning
from assemble_post.model.declared_paths import StatedPath
from assemble_post.model.graph import Graph
from assemble_post.model.strand_doubling import pair_keys
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import GAP, Walks

OTHER_GRAPH = "Give the graph that these walks were made from."


class Traced(NamedTuple):
    walks: Walks
    """The part of each path before its first missing link or edge, where that has a step."""
    step_counts: Array
    linked_counts: Array
    """For each path, the number of steps in that part."""


def trace(graph: Graph, paths: Sequence[StatedPath], file: str | None) -> Traced:
    """Resolve paths, given by name, to walks through the graph.

    An unknown name raises ``InputError``, since it means that the graph is another one.
    """
    by_nodes = graph.node_names is not None
    for path in paths:
        if min(map(len, path.stretches), default=0) < 1 + by_nodes:
            least = "two nodes, as in 0,5;9,12" if by_nodes else "a segment, as in 12+,7-;3+"
            cause = f"{path.name!r} needs at least {least}, and so does each side of a gap."
            raise InputError(cause, "Correct or remove that line.", file, path.line)
    sizes = np.array([len(words) for path in paths for words in path.stretches], np.int64)
    owners = np.repeat(np.arange(len(paths)), [len(path.stretches) for path in paths])
    words = [word for path in paths for stretch in path.stretches for word in stretch]
    word_owners = np.repeat(owners, sizes)

    parts = np.array([path.part for path in paths], np.int64)[word_owners]
    numbers = _nodes(graph, words, parts) if by_nodes else _segment_arcs(graph, words)
    for place in np.flatnonzero(numbers < 0):
        path, kind = paths[word_owners[place]], "node" if by_nodes else "segment with a strand"
        cause = f"{path.name!r} has {words[place]!r}, which is not a {kind} of the graph."
        raise InputError(cause, OTHER_GRAPH, file, path.line)

    opens = np.zeros(len(words), np.bool_)
    opens[offsets_of(sizes)[:-1]] = True
    if by_nodes:
        steps = np.flatnonzero(~opens)
        arcs = _edges(graph, numbers[steps - 1], numbers[steps], file)
        return _linked_parts(graph, arcs, word_owners[steps], opens[steps - 1], arcs < 0)
    broken = ~opens & (graph.overlaps(np.roll(numbers, 1), numbers) < 0)
    return _linked_parts(graph, numbers, word_owners, opens, broken)


def _linked_parts(graph: Graph, arcs: Array, owner: Array, opens: Array, broken: Array) -> Traced:
    step_counts = np.bincount(owner)
    first = offsets_of(step_counts)[owner]
    breaks = offsets_of(broken)
    keep = breaks[1:] == breaks[first]
    after_gap = (opens & (first != np.arange(len(arcs))))[keep]
    sizes = np.bincount(owner[keep], 1 + after_gap).astype(np.int64)
    gapped = np.insert(arcs[keep], np.flatnonzero(after_gap), GAP)
    linked_counts = np.bincount(owner[keep], minlength=len(step_counts))
    return Traced(Walks(graph, gapped, offsets_of(sizes[sizes > 0])), step_counts, linked_counts)


def _segment_arcs(graph: Graph, words: list[str]) -> Array:
    rows = graph.segments.names.find(Texts.from_strings(word[:-1] for word in words))
    strands = np.array(["+-".find(word[-1:] or "?") for word in words], np.int64)
    forward = np.flatnonzero(graph.is_forward)[rows]
    reverse = np.full_like(forward, -1) if graph.mirror is None else graph.mirror[forward]
    return np.where((rows < 0) | (strands < 0), -1, np.where(strands, reverse, forward))


def _nodes(graph: Graph, words: list[str], parts: Array) -> Array:
    def within_parts(part: Array, names: Texts | None) -> Texts:
        return Texts.paste(Texts.from_numbers(part), " ", names or "")

    known = within_parts(graph.node_parts(), graph.node_names)
    return known.find(within_parts(parts, Texts.from_strings(words)))


def _edges(graph: Graph, tails: Array, heads: Array, file: str | None) -> Array:
    """Return the arc between each pair of nodes, or -1. Of parallel arcs, take the heaviest."""
    keys, wanted = pair_keys(graph.tail, graph.head), pair_keys(tails, heads)
    order = np.lexsort([keys] if graph.depth is None else [-graph.depth, keys])
    start, stop = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
    if (stop - start > 1).any():
        cause = "node names cannot tell parallel edges apart, so the heaviest is taken."
        warnings.warn(InputWarning(cause, file), stacklevel=3)
    return np.where(stop > start, order.take(start, mode="clip"), -1)
