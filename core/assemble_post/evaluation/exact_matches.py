"""Places contigs at their exact copies, on either strand."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.base.parallel import parallel_map
from assemble_post.evaluation._kernels import matches
from assemble_post.evaluation.reference import Reference
from assemble_post.model.graph import Graph
from assemble_post.model.sequences import reverse_complement
from assemble_post.model.string_array import Texts

SEED_SIZE = 31
BASES_PER_TASK = 1 << 23

_COMPLEMENTS = reverse_complement(bytes(range(256)))[::-1]

Hits = tuple[Array, Array]


class Copies(NamedTuple):
    starts: Array
    sizes: Array
    matched: Array
    """For each contig and each of its strands, the most bases from the start that match."""
    last_places: Array
    """Where the last of those lies."""


class SegmentStarts:
    """Where a graph's segments may start in the reference. Each walk starts with one of them.

    So the walks of all strategies are placed with one pass over the reference.
    """

    def __init__(self, reference: Reference, graph: Graph) -> None:
        self.segments = graph.segments
        sequences, overlap = graph.require_sequence(), graph.overlap or 0
        # A circle lacks its closing overlap, so its other strand starts that much later.
        in_circle = (graph.in_degree == 1)[graph.tail] & (graph.out_degree == 1)[graph.tail]
        starts = Texts.concatenate(
            sequences.prefixes(graph.oriented_segment[arcs & (graph.length >= size)], size)
            for arcs, size in ((True, SEED_SIZE), (in_circle, overlap + SEED_SIZE))
        )
        self.filter = matches.SeedFilter(starts.data, starts.offsets[1:] - SEED_SIZE, SEED_SIZE)
        self.hits = list(parallel_map(*_search(self.filter, reference)))


def find_copies(reference: Reference, contigs: Texts, known: SegmentStarts | None = None) -> Copies:
    text = matches.with_reverse_complement(contigs.data, _COMPLEMENTS)
    lengths = np.append(contigs.sizes, contigs.sizes[::-1])
    offsets = offsets_of(lengths)

    starts, sizes = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    matched, places = np.zeros((2, len(lengths)), np.int64)
    # Each group costs a pass over the reference, and a short seed matches almost everywhere.
    for least, most in (SEED_SIZE, np.inf), (SEED_SIZE // 2, SEED_SIZE), (1, SEED_SIZE // 2):
        if not len(rows := np.flatnonzero((lengths >= least) & (lengths < most))):
            continue
        for own_starts, own_sizes, longest, ends in _matches(reference, text, offsets, rows, known):
            starts.append(own_starts)
            sizes.append(own_sizes)
            np.copyto(places, ends, where=longest > matched)
            np.maximum(matched, longest, out=matched)
    count = len(contigs)
    by_contig = (
        np.stack((column[:count], column[: count - 1 : -1]), 1) for column in (matched, places)
    )
    return Copies(np.concatenate(starts), np.concatenate(sizes), *by_contig)


def shared_seeds(reference: Reference, contigs: Texts, size: int) -> Iterator[Array]:
    """Yield the places of the reference where ``size`` bases of a contig may start."""
    text = matches.with_reverse_complement(contigs.data, _COMPLEMENTS)
    seeds = matches.SeedFilter(text, np.arange(len(text) - size + 1), size)
    return (places for places, _ in parallel_map(*_search(seeds, reference)))


def _matches(
    reference: Reference, text: Array, offsets: Array, rows: Array, known: SegmentStarts | None
) -> Iterator[tuple[Array, Array, Array, Array]]:
    size = min(np.diff(offsets)[rows].min(), SEED_SIZE)
    queries = matches.Queries(text, offsets, rows, size)

    def match(hits: Hits) -> tuple[Array, Array, Array, Array]:
        molecules = reference.bases
        return queries.match(molecules.data, molecules.offsets, reference.circular, *hits)

    if known and size == SEED_SIZE and known.filter.passes_all(text, offsets[rows]):
        return parallel_map(match, known.hits)
    search, tasks = _search(matches.SeedFilter(text, offsets[rows], size), reference)
    return parallel_map(lambda first: match(search(first)), tasks)


def _search(seeds: matches.SeedFilter, reference: Reference) -> tuple[Callable[[int], Hits], range]:
    """Return a function that searches a stretch of the reference, and where the stretches start."""
    molecules = reference.bases

    def search(first: int) -> Hits:
        stop = first + BASES_PER_TASK
        return seeds.hits(molecules.data, molecules.offsets, reference.circular, first, stop)

    return search, range(0, reference.size, BASES_PER_TASK)
