"""Threads libraries of short reads through a graph, and counts their distinct paths."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from statistics import mean
from typing import TypeVar

import numpy as np

from assemble_post import Graph, InputWarning, PathTally, ReadPaths, Texts, Walks, parallel_map
from assemble_post_adapters._types import Array
from assemble_post_adapters.evidence._fragment_sizes import (
    Flips,
    FragmentSizes,
    fragment_sizes,
    lengths_in_segments,
)
from assemble_post_adapters.evidence._kernels.fragments import Fragments
from assemble_post_adapters.evidence._kernels.packed_graph import PackedGraph
from assemble_post_adapters.evidence._kernels.seed_index import SeedIndex
from assemble_post_adapters.evidence._mates import Pairs
from assemble_post_adapters.evidence._read_files import Reads
from assemble_post_adapters.evidence._spelled_graph import SpelledGraph
from assemble_post_adapters.evidence.parameters import FRAGMENTS, SEEDS

Batch = TypeVar("Batch")


class Libraries:
    def __init__(self, graph: Graph) -> None:
        depths = np.zeros(graph.arc_count) if graph.depth is None else np.nan_to_num(graph.depth)
        self._graph, self._packed = graph, PackedGraph(SpelledGraph.of(graph), graph.mirror, depths)
        # Seeds are at most k long: a longer one may span two unitigs and miss the index.
        k = (graph.overlap or 0) + 1
        self._seed_bases = (
            k if SEEDS.min_seed_bases <= k < SEEDS.max_seed_bases else SEEDS.max_seed_bases
        )
        self._index: SeedIndex | None = None
        self._tally, self._totals = PathTally(), Counter[str]()
        self._fork_bases = np.zeros((graph.arc_count, 2, 4), np.int32)
        self._sizes: list[FragmentSizes] = []

    def add_reads(self, batches: Iterator[Reads]) -> None:
        def thread(reads: Reads, fragments: Fragments) -> int:
            fragments.add_reads(*_columns(reads))
            return len(reads.bases)

        first = next(batches)
        self._index_for(first.bases)
        self._count(thread, chain([first], batches))

    def add_pairs(self, batches: Iterator[Pairs], file: Path) -> None:
        sample, count = [], 0
        while count < FRAGMENTS.sample_pairs and (batch := next(batches, None)):
            # Lone reads may fill much of a file, and must not pile up while pairs are sampled.
            if len(batch.lone.bases) > len(batch.first.bases):
                self.add_reads(iter([batch.lone]))
                batch = batch._replace(lone=batch.lone.take(slice(0)))
            if pairs := len(batch.first.bases):
                sample.append(batch)
                count += pairs
        if not sample:
            return
        first, second, _ = map(Reads.joined, zip(*sample, strict=True))
        self._index_for(first.bases)
        found = lengths_in_segments(self._graph, self._places(first), self._places(second))
        if sizes := fragment_sizes(found) or fragment_sizes(self._lengths_on_walks(first, second)):
            self._sizes.append(sizes)
            self._add_sized_pairs(chain(sample, batches), sizes)
            return
        problem = (
            "too few pairs fit the graph to tell the length of their fragments, so each mate is "
            "used by itself."
        )
        warnings.warn(InputWarning(problem, str(file)), stacklevel=2)
        self.add_reads(chain.from_iterable(chain(sample, batches)))

    def read_paths(self) -> ReadPaths:
        """Return the result. No reads can be added afterwards."""
        rows = self._packed.rows
        self._fork_bases[: len(rows)] = self._fork_bases[rows]
        del self._packed, self._index
        steps, offsets, counts = self._tally.totals()
        unsure = np.bitwise_and(steps, 1, out=np.empty(len(steps), np.bool_), casting="unsafe")
        steps >>= 1
        notes: dict[str, str | float] = dict(self._totals)
        if self._sizes:
            notes["fragments"] = "; ".join(map(str, self._sizes))
            notes["fragment_length"] = round(mean(one.median for one in self._sizes), 1)
            notes["fragment_deviation"] = round(mean(one.deviation for one in self._sizes), 1)
        return ReadPaths(
            Walks(self._graph, steps, offsets),
            unsure=unsure,
            short_reads=counts,
            fork_bases=self._fork_bases,
            short_reads_given=self._totals["short_reads"],
            short_reads_placed=self._totals["short_reads_placed"],
            notes=notes,
        )

    def _add_sized_pairs(self, batches: Iterable[Pairs], sizes: FragmentSizes) -> None:
        def thread(pairs: Pairs, fragments: Fragments) -> int:
            first, second, lone = pairs
            fragments.add_pairs(*_columns(first), *_columns(second), *sizes[:3])
            fragments.add_reads(*_columns(lone))
            return 2 * len(first.bases) + len(lone.bases)

        self._count(thread, batches)

    def _count(self, thread: Callable[[Batch, Fragments], int], batches: Iterable[Batch]) -> None:
        def task(batch: Batch) -> tuple[int, Fragments]:
            fragments = self._fragments()
            return thread(batch, fragments), fragments

        for reads, fragments in parallel_map(task, batches):
            self._tally.add(*fragments.paths())
            np.add.at(self._fork_bases.reshape(-1), fragments.fork_bases(), np.int32(1))
            self._totals.update(
                short_reads=reads,
                short_reads_placed=fragments.placed,
                pairs_joined=len(fragments.joined()),
            )

    def _lengths_on_walks(self, first: Reads, second: Reads) -> dict[Flips, Array]:
        """Measure fragments through the links, for graphs whose segments are too short for that."""
        found, longest = {}, FRAGMENTS.max_linked_fragment_bases
        for flips in (False, False), (True, True):
            fragments = self._fragments()
            fragments.add_pairs(*_columns(first), *_columns(second), flips, 0, longest)
            lengths = fragments.joined()
            fits = fragments.fitted >= FRAGMENTS.min_fitting_share * (
                fragments.fitted + fragments.unfitted
            )
            found[flips] = lengths[fits & (lengths >= np.median(first.bases.sizes))]
        return found

    def _index_for(self, sample: Texts) -> None:
        """Index enough of the graph's k-mers that nearly every read of this length holds a seed."""
        kmers = max(np.median(sample.sizes if len(sample) else 0) - self._seed_bases + 1, 1)
        affordable = 2 ** int(np.log2(max(kmers / SEEDS.min_seeds_per_read, 1)))
        spacing = min(affordable, SEEDS.kmers_per_seed)
        if self._index is None or spacing < self._index.kmers_per_seed:
            self._index = SeedIndex(self._packed, self._seed_bases, spacing)

    def _places(self, reads: Reads) -> Array:
        places = self._fragments().add_reads(*_columns(reads))
        return np.column_stack((places, reads.bases.sizes))

    def _fragments(self) -> Fragments:
        assert self._index is not None
        return Fragments(self._index)


def _columns(reads: Reads) -> tuple[Array, Array, Array]:
    qualities = np.empty(0, np.uint8) if reads.qualities is None else reads.qualities.data
    return reads.bases.data, qualities, reads.bases.offsets
