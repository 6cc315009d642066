"""Short reads as the graph in the order of its content sees them.

Their paths are most of a run's memory. So they stay as they were given, and are only scanned.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from assemble_post.algorithms.connectivity import strong_components
from assemble_post.algorithms.content_order import Piece
from assemble_post.base.arrays import Array, blocks, offsets_of
from assemble_post.base.parallel import parallel_map
from assemble_post.evidence._kernels.path_scan import PathScan
from assemble_post.evidence._kernels.read_counts import short_reads_on_arcs
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import PATH_TEST
from assemble_post.evidence.short_reads.depth_levels import components_of
from assemble_post.evidence.support import fewest_reads
from assemble_post.model.path_tally import PathTally
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import Walks

Result = TypeVar("Result")

STEPS_PER_TASK = 1 << 19


class ChainPlaces(NamedTuple):
    """Where the segments lie in a graph of chains that has no copies."""

    chains: Array
    """The oriented chain of each oriented segment, or -1 if it was dropped."""
    before: Array
    """The bases of that chain before the oriented segment."""
    sizes: Array
    """The net length of each segment."""
    components: Array
    may_circle: Array
    """Marks the chains on a cycle so short that a pair's length cannot count its laps."""

    @classmethod
    def of(cls, graph: ChainGraph) -> "ChainPlaces":
        sizes, (sources, targets, *_) = graph.base.net_length[graph.base.is_forward], graph.links
        members, offsets, *_ = graph.chains.take(np.arange(2 * len(graph)))
        chains, before = np.full(2 * len(sizes), -1, np.int32), np.zeros(2 * len(sizes), np.int64)
        chains[members] = np.repeat(np.arange(2 * len(graph)), np.diff(offsets))
        totals = offsets_of(sizes[members >> 1])
        before[members] = totals[:-1] - totals[offsets[chains[members]]]

        is_tiny = graph.chains.size <= 2 * PATH_TEST.same_length_bases
        tiny = is_tiny[sources >> 1] & is_tiny[targets >> 1]
        cycle = strong_components(2 * len(graph), sources[tiny], targets[tiny])
        may_circle = np.zeros(len(graph), np.uint8)
        may_circle[sources[tiny & (cycle[sources] == cycle[targets])] >> 1] = True
        return cls(chains, before, sizes, components_of(graph), may_circle)


class OrderedReads:
    def __init__(self, given: ReadPaths, ordered: Piece) -> None:
        """``given`` are short reads on the graph that ``ordered`` renumbers."""
        self.given, self._ordered = given, ordered
        self._segments = np.empty(len(ordered.arcs), np.int32)
        self._segments[ordered.arcs] = ordered.graph.oriented_segment

    def fork_bases(self) -> Array | None:
        table = self.given.fork_bases
        return None if table is None else table[self._ordered.arcs]

    def on_segments(self) -> Array:
        """Count the reads that have a base of each segment."""
        on_arcs = short_reads_on_arcs(*self.given._columns, len(self._segments))
        is_segment = self._segments >= 0
        count = len(self._ordered.graph.segments)
        return np.bincount(self._segments[is_segment] >> 1, on_arcs[is_segment], count)

    def fewest_on_links(self, walks: Walks) -> Array:
        return fewest_reads(self._ordered.restored(walks, self.given.walks.graph), self.given)

    def branches_in_turn(self, branches: Array) -> tuple[Array, Array]:
        """Return each two branches that reads have in turn, but not as neighbours, and those reads.

        ``branches`` has the branch of each segment, or -1.
        """
        tally = PathTally()
        arc_bits = np.packbits(branches[self._segments >> 1] >= 0, bitorder="little")
        for pairs, reads in self._scanned(PathScan.branches_in_turn, branches, arc_bits):
            tally.add(pairs.ravel(), 2 * np.arange(len(pairs) + 1), reads)
        pairs, _, reads = tally.totals()
        return pairs.reshape(-1, 2), reads

    def on_chains(self, places: ChainPlaces, splits_pairs: Array) -> tuple[Array, Array, Array]:
        """Return the steps, offsets and reads of the distinct paths of two chains or more.

        These are far fewer and shorter than the paths of segments, which errors tell apart. A pair
        is split where the gap between its mates passes a fork that ``splits_pairs`` marks.
        """
        tally = PathTally()
        for paths in self._scanned(PathScan.on_chains, tuple(places), splits_pairs.view(np.uint8)):
            tally.add(*paths)
        return tally.totals()

    def _scanned(self, method: Callable[..., Result], *arguments: object) -> Iterator[Result]:
        walks = self.given.walks
        columns = *self.given._columns, self._segments, self._segments[walks.graph.mirror]

        def scan(rows: slice) -> Result:
            return method(PathScan(*columns), rows.start, rows.stop, *arguments)

        return parallel_map(scan, blocks(walks.offsets, STEPS_PER_TASK))
