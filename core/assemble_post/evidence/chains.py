"""The graph that short reads work on: chains of the input's segments.

Chain ``c`` is ``2 * c`` on one strand and ``2 * c + 1`` on the other. Each change gives a new
graph, in which unbranched chains can be merged again.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of, ranges
from assemble_post.model._kernels import topology
from assemble_post.model.strand_doubling import pair_keys


class Chains(NamedTuple):
    """A row for each chain."""

    members: Array
    offsets: Array
    """Chain ``c`` has the oriented segments ``members[offsets[c]:offsets[c + 1]]``."""
    size: Array
    """The sum of its segments' net lengths."""
    depth: Array
    """0 if it is unknown."""
    variance: Array
    """What sharing out the depth of repeats has added to the variance of ``depth``."""
    support: Array
    """The fewest reads behind any copy in it, or infinity."""
    has_stump: Array
    """Whether a branch was dropped from it that was probably, but not surely, an error."""
    is_open: Array
    """Two columns: whether each strand has an open end."""

    def take(self, oriented: Array) -> "Chains":
        rows, is_turned = oriented >> 1, oriented & 1
        sizes = np.diff(self.offsets)[rows]
        places = ranges(self.offsets[rows], sizes)
        turned = np.repeat(is_turned, sizes)
        far = np.repeat(self.offsets[rows] + self.offsets[rows + 1] - 1, sizes)
        return Chains(
            self.members[np.where(turned, far - places, places)] ^ turned,
            offsets_of(sizes),
            self.size[rows],
            self.depth[rows],
            self.variance[rows],
            self.support[rows],
            self.has_stump[rows],
            self.is_open.ravel()[np.stack((oriented, oriented ^ 1), 1)],
        )

    def merged(self, offsets: Array) -> "Chains":
        starts = offsets[:-1]
        size = np.add.reduceat(self.size, starts)
        return Chains(
            self.members,
            self.offsets[offsets],
            size,
            np.add.reduceat(self.size * self.depth, starts) / size,
            np.add.reduceat(self.size**2 * self.variance, starts) / size**2,
            np.minimum.reduceat(self.support, starts),
            np.logical_or.reduceat(self.has_stump, starts),
            np.stack((self.is_open[offsets[1:] - 1, 0], self.is_open[starts, 1]), 1),
        )


class ChainLinks(NamedTuple):
    """Every link on both strands. A graph has them in the order of source and target."""

    sources: Array
    targets: Array
    overlaps: Array
    reach: Array
    """How far a read must go beyond the source to tell the target from its other copies."""

    def take(self, rows: Array) -> "ChainLinks":
        return ChainLinks(*(column[rows] for column in self))


@dataclass(frozen=True)
class ChainGraph:
    chains: Chains
    links: ChainLinks

    @classmethod
    def of(cls, chains: Chains, links: ChainLinks) -> "ChainGraph":
        """Take links in any order, and some of them twice."""
        _, order = np.unique(pair_keys(links.sources, links.targets), return_index=True)
        return cls(chains, links.take(order))

    def __len__(self) -> int:
        return len(self.chains.size)

    @cached_property
    def fan(self) -> Array:
        """The number of links that leave each oriented chain."""
        return np.bincount(self.links.sources, minlength=2 * len(self))

    @cached_property
    def twin(self) -> Array:
        """Each link on the other strand."""
        return self.find(self.links.targets ^ 1, self.links.sources ^ 1)

    def find(self, sources: Array, targets: Array) -> Array:
        """Return the rows of links that the graph has."""
        keys = pair_keys(self.links.sources, self.links.targets)
        return np.searchsorted(keys, pair_keys(sources, targets))

    def without_links(self, marks: Array) -> "ChainGraph":
        """``marks`` must be the same on both strands."""
        return ChainGraph(self.chains, self.links.take(np.flatnonzero(~marks)))

    def without_chains(self, marks: Array) -> "ChainGraph":
        graph = self.without_links(marks[self.links.sources >> 1] | marks[self.links.targets >> 1])
        kept = np.flatnonzero(~marks)
        return graph._gathered(2 * kept, np.arange(len(kept) + 1))

    def compacted(self) -> "ChainGraph":
        sources, targets, *_ = self.links
        is_plain = (self.fan == 1) & ~self.chains.is_open.ravel()
        merges = is_plain[sources] & is_plain[targets ^ 1] & (sources != targets ^ 1)
        successor = np.full(2 * len(self), -1, np.int32)
        successor[sources[merges]] = targets[merges]
        order, offsets = topology.chains(successor)
        sizes = np.diff(offsets)
        is_kept = np.minimum.reduceat(order, offsets[:-1]) & 1 == 0
        return self._gathered(order[np.repeat(is_kept, sizes)], offsets_of(sizes[is_kept]))

    def _gathered(self, order: Array, offsets: Array) -> "ChainGraph":
        """Make one chain of each run of oriented chains. Others must have no link."""
        new = np.full(2 * len(self), -1, np.int32)
        new[order] = 2 * np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        new[order ^ 1] = new[order] + 1
        is_first = np.zeros(2 * len(self), np.bool_)
        is_first[order[offsets[:-1]]] = is_first[order[offsets[1:] - 1] ^ 1] = True
        links = self.links.take(np.flatnonzero(is_first[self.links.targets]))
        return ChainGraph.of(
            self.chains.take(order).merged(offsets),
            links._replace(sources=new[links.sources], targets=new[links.targets]),
        )
