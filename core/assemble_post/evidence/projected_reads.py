"""The paths of reads on a chain graph, whose chains hold copies of the segments that they name."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of, stable_order
from assemble_post.base.parallel import parallel_map
from assemble_post.evidence._kernels.projection import GAP_STEP, MOST_GAP_BASES, PathProjector
from assemble_post.evidence._kernels.read_counts import NO_PASSES, add_crossings
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import PATH_TEST
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import Walks

PATHS_PER_TASK = 1 << 14


class Paths(NamedTuple):
    """Paths of oriented segments and gaps, end to end, as a ``PathProjector`` takes them."""

    steps: Array
    labels: Array
    """For each step, a number that goes with the links it crosses: for short reads, their count."""
    offsets: Array
    rows: Array
    """The paths that may still show a link."""

    @classmethod
    def counted(cls, steps: Array, offsets: Array, reads: Array) -> "Paths":
        labels = reads.clip(max=2**31 - 1).astype(np.int32).repeat(np.diff(offsets))
        return cls(steps, labels, offsets, np.arange(len(reads)))


class Crossings(NamedTuple):
    """The links that some paths cross, in the stretches that fit just one walk of chains."""

    links: Array
    follows: Array
    """0 at the first link of a stretch."""
    labels: Array
    rows: Array
    """Those of the paths that do not fit inside a chain. The others will not in later rounds."""
    work: int
    """The places that were tried."""


def crossings(graph: ChainGraph, paths: Paths) -> Iterator[Crossings]:
    columns = _places(graph)

    def project(start: int) -> Crossings:
        projector, rows = PathProjector(*columns), paths.rows[start : start + PATHS_PER_TASK]
        found = projector.project(paths.steps, paths.labels, paths.offsets, rows)
        return Crossings(*found, projector.work)

    return parallel_map(project, range(0, len(paths.rows) or 1, PATHS_PER_TASK))


class ProjectedReads:
    """The reads on each link, and on each *pass* from a link through a chain to another link."""

    link_reads: Array
    reads_through_targets: Array
    """The reads that take each link and go on through all of its target."""
    passes: Array
    """For each link, the number of its passes that are counted. It is 0 before too large a fork."""
    paths: Paths
    """Its ``rows`` leave out the paths that fit inside a chain."""

    def __init__(self, graph: ChainGraph, paths: Paths) -> None:
        targets, twin = graph.links.targets, graph.twin
        self.passes = graph.fan[targets]
        self.passes *= self.passes * graph.fan[targets ^ 1] <= PATH_TEST.max_paths
        offsets = offsets_of(self.passes)
        # The pass from link a to link b is counted at _first_pass[a] + b.
        self._first_pass = offsets[:-1] - offsets_of(graph.fan)[targets]
        self._first_pass[self.passes == 0] = NO_PASSES
        on_links, self._on_passes = np.zeros((len(twin), 3)), np.zeros(offsets[-1])
        left, self.work = [], 0
        for links, follows, reads, rows, work in crossings(graph, paths):
            add_crossings(links, follows, reads, self._first_pass, on_links, self._on_passes)
            left.append(rows)
            self.work += work
        crossing, going_on, having_passed = on_links.T
        self.link_reads = crossing + crossing[twin]
        self.reads_through_targets = going_on + having_passed[twin]
        self.graph, self.paths = graph, paths._replace(rows=np.concatenate(left))

    def passing(self, came: Array, went: Array) -> Array:
        """Count the reads, on either strand, that take these pairs of links in turn."""
        counts, first, twin = self._on_passes, self._first_pass, self.graph.twin
        return counts[first[came] + went] + counts[first[twin[went]] + twin[came]]

    @cached_property
    def link_flow(self) -> Array:
        """The depth that passes each link.

        A chain with one link sends all its depth there. Otherwise reads share the depth out.
        """
        graph, weights = self.graph, self.link_reads + 1
        sources, twin = graph.links.sources, graph.twin
        sent = graph.chains.depth[sources >> 1] * weights / np.bincount(sources, weights)[sources]
        trust = np.where(graph.fan[sources] == 1, 1, 1e-9)
        return (trust * sent + (trust * sent)[twin]) / (trust + trust[twin])


def project_long_reads(
    reads: ReadPaths, chained: ChainGraph, graph: Graph, first: int
) -> ReadPaths:
    """Return the reads on ``graph``, whose arcs from ``first`` on are the oriented chains.

    A noisy read often fits a branch that was dropped as an error, so there it may take any path of
    the same length. It is cut where the chains have none.
    """
    found = (one[:3] for one in crossings(chained, _around_dropped_segments(reads, chained)))
    links, follows, unsure = map(np.concatenate, zip(*found, strict=True))
    (sources, targets, *_), starts = chained.links, np.flatnonzero(follows == 0)
    chains = np.insert(targets[links], starts, sources[links[starts]])
    walks = Walks(graph, first + chains, np.append(starts + np.arange(len(starts)), len(chains)))
    # The flags in ``leaves`` are dropped, since their position in a merged chain is unknown.
    return ReadPaths(walks, unsure=np.insert(unsure, starts, 0))


def _around_dropped_segments(reads: ReadPaths, graph: ChainGraph) -> Paths:
    """Make a gap of each run of dropped segments inside a path. Labels mark the unsure steps."""
    walks, base = reads.walks, graph.base
    steps = base.oriented_segment[walks.arcs]
    is_gap = ~graph.per_segment(np.ones(len(graph), np.bool_))[steps >> 1]
    is_gap[walks.offsets[:-1]] = is_gap[walks.offsets[1:] - 1] = False
    is_kept = ~(is_gap & np.roll(is_gap, 1))
    kept = np.flatnonzero(is_kept)
    bases = np.add.reduceat(base.net_length[walks.arcs], kept).clip(max=MOST_GAP_BASES)
    return Paths(
        np.where(is_gap[kept], GAP_STEP - bases, steps[kept]).astype(np.int32),
        reads.unsure[kept].astype(np.int32),
        offsets_of(is_kept)[walks.offsets],
        np.arange(len(walks)),
    )


def _places(graph: ChainGraph) -> tuple[Array, ...]:
    """Return the columns of a ``PathProjector``."""
    members, offsets, *_ = graph.chains.take(np.arange(2 * len(graph)))
    sizes, first_link = graph.base.net_length[graph.base.is_forward], offsets_of(graph.fan)
    links, link_stops = np.full(len(members), -1, np.int32), np.zeros(len(members), np.int32)
    links[offsets[1:] - 1], link_stops[offsets[1:] - 1] = first_link[:-1], first_link[1:]
    return (
        members.astype(np.int32),
        links,
        link_stops,
        offsets[graph.links.targets].astype(np.int32),
        offsets_of(np.bincount(members, minlength=2 * len(sizes))),
        stable_order(members).astype(np.int32),
        sizes,
    )
