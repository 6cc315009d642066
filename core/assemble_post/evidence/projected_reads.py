"""The paths of reads on a chain graph, whose chains hold copies of the segments that they name."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of, ranges, stable_order
from assemble_post.base.parallel import parallel_map
from assemble_post.evidence._kernels.projection import GUESS, PathProjector
from assemble_post.evidence.chains import ChainGraph
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import Walks

PATHS_PER_TASK = 1 << 15


class Paths(NamedTuple):
    """Paths of the input's oriented segments, end to end."""

    steps: Array
    kinds: Array
    """For each step, ``SURE``, ``GUESS`` or ``BREAK``."""
    offsets: Array
    reads: Array
    """For each step, the number of reads that have its path."""
    rows: Array
    """The paths that may still cross a link."""
    sizes: Array
    """The net length of each of the input's segments."""

    @classmethod
    def of(cls, reads: ReadPaths, kinds: Array) -> "Paths":
        walks, graph = reads.walks, reads.walks.graph
        return cls(
            graph.oriented_segment[walks.arcs],
            kinds.astype(np.uint8),
            walks.offsets,
            np.repeat(reads.short_reads, walks.sizes),
            np.arange(len(reads)),
            graph.net_length[graph.is_forward],
        )


class ProjectedReads:
    """The stretches of paths that fit just one walk of chains, end to end."""

    chains: Array
    follows: Array
    """False at the start of a stretch."""
    origins: Array
    """The step of ``paths`` at which each chain is entered."""
    paths: Paths
    """Its ``rows`` leave out the paths that cross no link, in this graph or a later one."""

    def __init__(self, graph: ChainGraph, paths: Paths) -> None:
        columns = _places(graph, paths.sizes)

        def project(start: int) -> tuple[Array, ...]:
            rows = paths.rows[start : start + PATHS_PER_TASK]
            return PathProjector(*columns).project(paths.steps, paths.kinds, paths.offsets, rows)

        parts = parallel_map(project, range(0, len(paths.rows) or 1, PATHS_PER_TASK))
        self.chains, self.follows, self.origins, rows = map(
            np.concatenate, zip(*parts, strict=True)
        )
        self.graph, self.paths = graph, paths._replace(rows=rows)
        self.reads = paths.reads[self.origins]

    @cached_property
    def links(self) -> Array:
        """The link into each step, or -1."""
        links, at = np.full(len(self.chains), -1), np.flatnonzero(self.follows)
        links[at] = self.graph.find(self.chains[at - 1], self.chains[at])
        return links

    @cached_property
    def inner_steps(self) -> Array:
        """The steps that pass all of their chain."""
        return np.flatnonzero(self.follows & np.roll(self.follows, -1))

    @cached_property
    def link_reads(self) -> Array:
        counts = np.bincount(self.links + 1, self.reads, len(self.graph.twin) + 1)[1:]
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
        at, twin = self.inner_steps, self.graph.twin
        both = np.append(self.links[at], twin[self.links[at + 1]])
        return np.bincount(both, np.tile(self.reads[at], 2), len(twin))


def project_long_reads(
    reads: ReadPaths, chained: ChainGraph, graph: Graph, first: int
) -> ReadPaths:
    """Return the reads on ``graph``, whose arcs from ``first`` on are the oriented chains.

    A noisy read often fits a branch that was dropped as an error, so there it may take any path of
    the same length. It is cut where the chains have none.
    """
    is_kept = chained.per_segment(np.ones(len(chained), np.bool_))
    is_off = ~is_kept[chained.base.oriented_segment[reads.walks.arcs] >> 1]
    projected = ProjectedReads(chained, Paths.of(reads, GUESS * (is_off | np.roll(is_off, 1))))
    starts = np.flatnonzero(~projected.follows)
    walks = Walks(graph, first + projected.chains, np.append(starts, len(projected.chains)))
    # The flags in ``leaves`` are dropped, since their position in a merged chain is unknown.
    return ReadPaths(walks, unsure=reads.unsure[projected.origins] & projected.follows)


def _places(graph: ChainGraph, sizes: Array) -> tuple[Array, ...]:
    """Return the columns of a ``PathProjector``."""
    members, offsets, *_ = graph.chains.take(np.arange(2 * len(graph)))
    members, lasts = members.astype(np.int32), offsets[1:] - 1
    is_first, fan = np.zeros(len(members), np.uint8), np.ones(len(members), np.int64)
    is_first[offsets[:-1]], fan[lasts] = True, graph.fan
    first_successor = offsets_of(fan)
    successors = np.repeat(np.arange(len(members), dtype=np.int32) + 1, fan)
    successors[ranges(first_successor[lasts], graph.fan)] = offsets[graph.links.targets]
    return (
        members,
        np.repeat(np.arange(2 * len(graph), dtype=np.int32), np.diff(offsets)),
        is_first,
        first_successor,
        successors,
        offsets_of(np.bincount(members, minlength=2 * len(sizes))),
        stable_order(members).astype(np.int32),
        sizes,
    )
