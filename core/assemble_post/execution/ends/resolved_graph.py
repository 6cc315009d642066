"""The graph of ``--resolved-graph``: contigs as segments, linked where one may follow another."""

import numpy as np

from assemble_post.algorithms.both_strands import on_both_strands
from assemble_post.base.arrays import Array, offsets_of, ranges
from assemble_post.model.graph import Graph
from assemble_post.model.segments import Links, Segments
from assemble_post.model.sequences import Sequences
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import GAP, Walks

_BASE = 0x9E3779B97F4A7C15


def resolved_graph(walks: Walks) -> Graph:
    """A circle links only to itself. Another contig links to those that it overlaps the most."""
    names = Texts.paste(walks.name_prefix, Texts.from_numbers(np.arange(len(walks)) + 1))
    segments = Segments(
        names,
        sequences=Sequences._cased(walks.spell()) if walks.graph.has_sequence else None,
        lengths=walks.lengths,
        depths=walks.numbers.get("molecule_depth"),
    )
    lines, circles = np.flatnonzero(~walks.circular), 2 * np.flatnonzero(walks.circular)
    strands = on_both_strands(walks.take(lines))
    found = zip(_overlapping(strands), _linked(strands), strict=True)
    sources, targets, steps, overlaps = (np.append(*column) for column in found)
    most = np.zeros(len(strands), np.int64)
    np.maximum.at(most, sources, steps)
    is_kept = (steps == most[sources]) | (steps == most[targets ^ 1])
    is_kept &= overlaps <= np.minimum(strands.lengths[sources], strands.lengths[targets])
    order = np.flatnonzero(is_kept)[np.argsort(-steps[is_kept], stable=True)]
    # Of two overlaps between the same contigs, the longer is kept.
    keys = np.minimum(sources << 32 | targets, (targets ^ 1) << 32 | sources ^ 1)
    order = order[np.unique(keys[order], return_index=True)[1]]
    sides = (
        np.append(2 * lines[one[order] >> 1] + one[order] % 2, circles)
        for one in (sources, targets)
    )
    links = Links(next(sides), next(sides), np.pad(overlaps[order], (0, len(circles))))
    return Graph.from_links(segments, links, _palindromes=np.empty(0, np.int64))


def _overlapping(walks: Walks) -> tuple[Array, Array, Array, Array]:
    """List the walks whose last steps are another's first: both rows, the steps and their bases."""
    rows, offsets = np.arange(len(walks)).repeat(walks.sizes), walks.offsets
    places = np.arange(len(rows)) - offsets[rows]
    longest = walks.sizes.max(initial=0)
    powers, inverses = (
        np.cumprod(np.full(longest, base, np.uint64)) for base in (_BASE, pow(_BASE, -1, 2**64))
    )
    # A polynomial hash of each prefix and each suffix. Sums wrap round, which does no harm.
    symbols = (walks.arcs - GAP + 1).astype(np.uint64) * np.uint64(_BASE)
    symbols ^= symbols >> np.uint64(31)
    sums = np.append(np.uint64(0), np.cumsum(symbols * powers[places]))
    prefixes = (sums[1:] - sums[offsets[rows]]) * inverses[:1]
    suffixes = (sums[offsets[rows + 1]] - sums[:-1]) * inverses[places]
    heads, tails = np.flatnonzero(places < walks.sizes[rows] - 1), np.flatnonzero(places > 0)
    one, other = _matches(suffixes[tails], prefixes[heads])
    starts, sources = tails[one], rows[tails[one]]
    before = offsets_of(walks.spans())
    steps = offsets[sources + 1] - starts
    return sources, rows[heads[other]], steps, before[offsets[sources + 1]] - before[starts]


def _linked(walks: Walks) -> tuple[Array, Array, Array, Array]:
    """The same for walks that share no step, and whose last and first segments have a link."""
    graph, links = walks.graph, walks.graph.links()
    sources = np.append(links.sources, links.targets ^ 1)
    targets = np.append(links.targets, links.sources ^ 1)
    before, rows = _matches(graph.oriented_segment[walks.last_arcs], sources)
    kept, after = _matches(targets[rows], graph.oriented_segment[walks.first_arcs])
    overlaps = np.append(links.overlaps, links.target_overlaps)[rows[kept]]
    return before[kept], after, 0 * after, overlaps


def _matches(ones: Array, others: Array) -> tuple[Array, Array]:
    """Return the places of all pairs of equal values."""
    order = np.argsort(others, stable=True)
    firsts = np.searchsorted(others[order], ones)
    counts = np.searchsorted(others[order], ones, "right") - firsts
    return np.arange(len(ones)).repeat(counts), order[ranges(firsts, counts)]
