"""The paths of reads on a chain graph, whose chains hold copies of the segments that they name."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of, stable_order
from assemble_post.base.parallel import parallel_map
from assemble_post.evidence._kernels.projection import GAP_STEP, MOST_GAP_BASES, PathProjector
from assemble_post.evidence.chains import ChainGraph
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


class Passes(NamedTuple):
    """The stretches of paths that pass all of a chain."""

    came: Array
    went: Array
    """The links into and out of the chain."""
    reads: Array


class ProjectedReads:
    """The links that paths cross, in the stretches that fit just one walk of chains."""

    links: Array
    follows: Array
    """False at the first link of a stretch."""
    labels: Array
    paths: Paths
    """Its ``rows`` leave out the paths that fit inside a chain, as they will in later rounds."""
    work: int
    """The places that were tried."""

    def __init__(self, graph: ChainGraph, paths: Paths) -> None:
        columns = _places(graph)

        def project(start: int) -> tuple[Array, ...]:
            projector, rows = PathProjector(*columns), paths.rows[start : start + PATHS_PER_TASK]
            found = projector.project(paths.steps, paths.labels, paths.offsets, rows)
            return *found, np.array([projector.work])

        parts = parallel_map(project, range(0, len(paths.rows) or 1, PATHS_PER_TASK))
        *found, rows, work = map(np.concatenate, zip(*parts, strict=True))
        self.links, self.follows, self.labels = found
        self.graph, self.paths, self.work = graph, paths._replace(rows=rows), int(work.sum())

    def passes(self, chains: Array | None = None) -> Passes:
        """Return the passes through the chains that are marked, or through all."""
        is_wanted = self.follows
        if chains is not None:
            is_wanted = is_wanted & chains[self.graph.links.sources >> 1].take(self.links)
        at = np.flatnonzero(is_wanted)
        return Passes(self.links[at - 1], self.links[at], self.labels[at])

    @cached_property
    def link_reads(self) -> Array:
        counts = np.bincount(self.links, self.labels, len(self.graph.twin))
        return counts + counts[self.graph.twin]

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

    def reads_through_targets(self) -> Array:
        """Count the reads that take each link and go on through all of its target."""
        (came, went, reads), twin = self.passes(), self.graph.twin
        return np.bincount(came, reads, len(twin)) + np.bincount(went, reads, len(twin))[twin]


def project_long_reads(
    reads: ReadPaths, chained: ChainGraph, graph: Graph, first: int
) -> ReadPaths:
    """Return the reads on ``graph``, whose arcs from ``first`` on are the oriented chains.

    A noisy read often fits a branch that was dropped as an error, so there it may take any path of
    the same length. It is cut where the chains have none.
    """
    projected = ProjectedReads(chained, _around_dropped_segments(reads, chained))
    (sources, targets, *_), starts = chained.links, np.flatnonzero(~projected.follows)
    chains = np.insert(targets[projected.links], starts, sources[projected.links[starts]])
    walks = Walks(graph, first + chains, np.append(starts + np.arange(len(starts)), len(chains)))
    # The flags in ``leaves`` are dropped, since their position in a merged chain is unknown.
    return ReadPaths(walks, unsure=np.insert(projected.labels, starts, 0))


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
