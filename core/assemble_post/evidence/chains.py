"""The graph in which reads, short or long, copy repeats apart.

A *chain* is a walk through the segments of a base graph. At first each chain is one segment. Then
repeats are copied, links are dropped, and unbranched chains merge. Each change gives a new graph.
Chain ``c`` is ``2 * c`` on one strand and ``2 * c + 1`` on the other, as oriented segments are.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of, ranges
from assemble_post.model._kernels import topology
from assemble_post.model.graph import Graph
from assemble_post.model.segments import Links, Segments
from assemble_post.model.sequences import Sequences
from assemble_post.model.strand_doubling import pair_keys
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import GAP, Walks


class Chains(NamedTuple):
    """A row for each chain."""

    members: Array
    offsets: Array
    """Chain ``c`` has the oriented segments ``members[offsets[c]:offsets[c + 1]]``."""
    size: Array
    """The sum of its segments' net lengths. In a de Bruijn graph, that is its k-mers."""
    depth: Array
    variance: Array
    """The least variance of ``depth``. Sharing out the depth of a repeat adds to it."""
    support: Array
    """The fewest short reads behind any copy of a repeat in the chain, or infinity."""
    lost_depth: Array
    """The depth of the deepest branch that was dropped beside it but may be in a genome, or 0."""
    is_palindrome: Array
    """Whether one arc stands for both its strands."""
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
            self.lost_depth[rows],
            self.is_palindrome[rows],
            self.is_open.ravel()[np.stack((oriented, oriented ^ 1), 1)],
        )

    def with_copies(self, rows: Array) -> "Chains":
        """Append a copy of each of these chains."""
        return self.take(2 * np.append(np.arange(len(self.size)), rows))

    def merged(self, offsets: Array) -> "Chains":
        """Make one chain of each run of rows."""
        starts = offsets[:-1]
        size = np.add.reduceat(self.size, starts)
        return Chains(
            self.members,
            self.offsets[offsets],
            size,
            np.add.reduceat(self.size * self.depth, starts) / size,
            np.add.reduceat(self.size**2 * self.variance, starts) / size**2,
            np.minimum.reduceat(self.support, starts),
            np.maximum.reduceat(self.lost_depth, starts),
            self.is_palindrome[starts] & (np.diff(offsets) == 1),
            np.stack((self.is_open[offsets[1:] - 1, 0], self.is_open[starts, 1]), 1),
        )


class ChainLinks(NamedTuple):
    """Every link on both strands. A graph has them in the order of source and target."""

    sources: Array
    targets: Array
    overlaps: Array
    reach: Array
    """How far a read must go beyond the source to tell the target from its other copies."""

    @staticmethod
    def joined(parts: Iterable["ChainLinks"]) -> "ChainLinks":
        return ChainLinks(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, rows: Array) -> "ChainLinks":
        return ChainLinks(*(column[rows] for column in self))

    def between(self, sources: Array, targets: Array) -> "ChainLinks":
        """Return the same links with other ends, such as copies of the old ones."""
        return self._replace(sources=sources, targets=targets)

    def in_order(self) -> "ChainLinks":
        """Sort the links, and keep the first of any that is listed twice."""
        return self.take(np.unique(pair_keys(self.sources, self.targets), return_index=True)[1])


@dataclass(frozen=True)
class ChainGraph:
    base: Graph
    chains: Chains
    links: ChainLinks

    @classmethod
    def of(cls, base: Graph) -> "ChainGraph":
        """Make a chain of each segment. An unknown depth is NaN."""
        arcs, count, old = arcs_of(base), len(base.segments), base.links()
        forward = arcs[::2]
        is_open = np.zeros(len(arcs), np.bool_) if base.open_ends is None else base.open_ends[arcs]
        chains = Chains(
            members=2 * np.arange(count),
            offsets=np.arange(count + 1),
            size=base.net_length[forward].astype(np.float64),
            depth=np.full(count, np.nan) if base.depth is None else base.depth[forward],
            variance=np.zeros(count)
            if base.segments.variances is None
            else base.segments.variances,
            support=np.full(count, np.inf),
            lost_depth=np.zeros(count),
            is_palindrome=forward == arcs[1::2],
            is_open=is_open.reshape(-1, 2),
        )
        links = ChainLinks(
            np.append(old.sources, old.targets ^ 1),
            np.append(old.targets, old.sources ^ 1),
            np.append(old.overlaps, old.target_overlaps),
            np.zeros(2 * len(old)),
        )
        return cls(base, chains, links.in_order())

    @staticmethod
    def side_by_side(graphs: Sequence["ChainGraph"]) -> "ChainGraph":
        """Make one graph of several that have the same base. Chains and links keep their order."""
        firsts = offsets_of([2 * len(graph) for graph in graphs])
        moved = (
            graph.links.between(graph.links.sources + first, graph.links.targets + first)
            for graph, first in zip(graphs, firsts.tolist(), strict=False)
        )
        chains = Chains(*map(np.concatenate, zip(*(one.chains for one in graphs), strict=True)))
        offsets = offsets_of(np.concatenate([np.diff(one.chains.offsets) for one in graphs]))
        return ChainGraph(
            graphs[0].base, chains._replace(offsets=offsets), ChainLinks.joined(moved)
        )

    def __len__(self) -> int:
        return len(self.chains.size)

    @cached_property
    def fan(self) -> Array:
        """The number of links that leave each oriented chain."""
        return np.bincount(self.links.sources, minlength=2 * len(self))

    @cached_property
    def twin(self) -> Array:
        """The row of each link on the other strand."""
        return self.find(self.links.targets ^ 1, self.links.sources ^ 1)

    def find(self, sources: Array, targets: Array) -> Array:
        """Return the rows of these links, which the graph must have."""
        keys = pair_keys(self.links.sources, self.links.targets)
        return np.searchsorted(keys, pair_keys(sources, targets))

    def first_segments(self) -> Array:
        """Return the oriented segment with which each oriented chain starts."""
        members, offsets = self.chains.members, self.chains.offsets
        return np.stack((members[offsets[:-1]], members[offsets[1:] - 1] ^ 1), 1).ravel()

    def links_from(self, oriented: Array) -> Array:
        """Return the rows of all links that leave these oriented chains, chain by chain."""
        return ranges(offsets_of(self.fan)[oriented], self.fan[oriented])

    def deepest_successors(self) -> Array:
        """Return the greatest depth that can follow each oriented chain, or 0."""
        deepest = np.zeros(2 * len(self))
        np.maximum.at(deepest, self.links.sources, self.chains.depth[self.links.targets >> 1])
        return deepest

    def noting_loss_of(self, depths: Array) -> "ChainGraph":
        """Note that links which may carry these depths will go, on the chains that rival them."""
        sources, targets, *_ = self.links
        at_fork, lost = np.zeros(2 * len(self)), self.chains.lost_depth.copy()
        np.maximum.at(at_fork, sources, depths)
        np.maximum.at(lost, targets >> 1, at_fork[sources] * (depths == 0))
        return self.with_columns(lost_depth=lost)

    def per_chain(self, per_segment: Array) -> Array:
        """Give each chain the value of its first segment."""
        return per_segment[self.chains.members[self.chains.offsets[:-1]] >> 1]

    def per_segment(self, per_chain: Array, default: float = 0) -> Array:
        """Give each segment of ``base`` the value of the last chain that holds it."""
        values = np.full(len(self.base.segments), default, per_chain.dtype)
        values[self.chains.members >> 1] = per_chain.repeat(np.diff(self.chains.offsets))
        return values

    def with_columns(self, **columns: Array) -> "ChainGraph":
        return replace(self, chains=self.chains._replace(**columns))

    def without_links(self, marks: Array) -> "ChainGraph":
        """``marks`` must be the same on both strands."""
        return replace(self, links=self.links.take(np.flatnonzero(~marks)))

    def without_chains(self, marks: Array) -> "ChainGraph":
        links = self.without_links(marks[self.links.sources >> 1] | marks[self.links.targets >> 1])
        number = (np.cumsum(np.repeat(~marks, 2)) - 1).astype(np.int32)
        sources, targets, *_ = links.links
        chains = self.chains.take(2 * np.flatnonzero(~marks))
        return ChainGraph(self.base, chains, links.links.between(number[sources], number[targets]))

    def abridged(self, rows: Array) -> "ChainGraph":
        """Return whole components, given by their chains in order, on a base of their own.

        That base has a bare segment for each of the chains.
        """
        links = self.links.take(self.links_from((2 * rows[:, None] + [0, 1]).ravel()))
        sources, targets = (2 * rows.searchsorted(end >> 1) + (end & 1) for end in links[:2])
        offsets = np.arange(len(rows) + 1)
        chains = self.chains.take(2 * rows)._replace(members=2 * offsets[:-1], offsets=offsets)
        nameless = Texts(np.empty(0, np.uint8), 0 * offsets)
        base = Graph.from_links(Segments(nameless, lengths=chains.size.astype(int)), Links([], []))
        ends = sources.astype(np.int32), targets.astype(np.int32)
        return ChainGraph(base, chains, links.between(*ends))

    def separated(self, chains: Chains, links: ChainLinks, used_up: Array) -> "ChainGraph":
        """Return the graph after repeats were copied apart.

        ``chains`` come from ``with_copies``, and ``links`` join them, in any order. ``used_up``
        marks the repeats whose genomes have all moved to copies, so that the original goes.
        """
        marks = np.pad(used_up, (0, len(chains.size) - len(used_up)))
        return ChainGraph(self.base, chains, links.in_order()).without_chains(marks)

    def compacted(self) -> "ChainGraph":
        """Merge each run of chains that has no branch and no open end."""
        sources, targets, *_ = self.links
        is_plain = (self.fan == 1) & ~self.chains.is_open.ravel()
        merges = is_plain[sources] & is_plain[targets ^ 1] & (sources != targets ^ 1)
        successor = np.full(2 * len(self), -1, np.int32)
        successor[sources[merges]] = targets[merges]
        order, offsets = topology.chains(successor)
        sizes = np.diff(offsets)
        is_kept = np.minimum.reduceat(order, offsets[:-1]) & 1 == 0  # one strand of each run
        order, offsets = order[np.repeat(is_kept, sizes)], offsets_of(sizes[is_kept])

        number = np.full(2 * len(self), -1, np.int32)
        number[order] = 2 * np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        number[order ^ 1] = number[order] + 1
        is_first = np.zeros(2 * len(self), np.bool_)
        is_first[order[offsets[:-1]]] = is_first[order[offsets[1:] - 1] ^ 1] = True
        links = self.links.take(np.flatnonzero(is_first[targets]))
        links = links.between(number[links.sources], number[links.targets]).in_order()
        return ChainGraph(self.base, self.chains.take(order).merged(offsets), links)

    def as_graph(
        self, measured: bool = True, inferred: Array | None = None, borrowed: Array | None = None
    ) -> Graph:
        """Make a segment of each chain. Its name lists those of its members, with spaces between.

        The arguments describe the depths, as in ``Segments``.
        """
        chains, old = self.chains, self.base.segments
        walks = Walks(self.base, arcs_of(self.base)[chains.members], chains.offsets)
        spaces = np.full(len(chains.members), ord(" "))
        spaces[chains.offsets[1:] - 1] = 0
        segments = Segments(
            old.names.take(chains.members >> 1, spaces).merge(chains.offsets),
            sequences=Sequences.from_texts(walks.spell()) if self.base.has_sequence else None,
            lengths=walks.lengths,
            depths=None if old.depths is None else chains.depth,
            variances=chains.variance if measured else None,
            measured=measured,
            inferred=inferred,
            borrowed=borrowed,
            file=old.file,
            lines=None if old.lines is None else self.per_chain(old.lines),
        )
        sources, targets, overlaps, _ = self.links
        links = Links(sources, targets, overlaps, overlaps[self.twin])
        graph = Graph.from_links(segments, links, _palindromes=chains.is_palindrome)
        return graph.with_open_ends(per_arc(graph, chains.is_open.ravel()))

    def restore(self, walks: Walks) -> Walks:
        """Turn walks of ``as_graph`` into walks of ``base``."""
        strands = self.chains.take(np.arange(2 * len(self)))
        is_gap, oriented = walks.arcs == GAP, walks.graph.oriented_segment[walks.arcs.clip(0)]
        sizes = np.where(is_gap, 1, np.diff(strands.offsets)[oriented])
        arcs = arcs_of(self.base)[strands.members[ranges(strands.offsets[oriented], sizes)]]
        arcs[np.repeat(is_gap, sizes)] = GAP
        offsets = offsets_of(sizes)[walks.offsets]
        return walks._like(self.base, arcs, offsets, circular=walks.circular)


def arcs_of(graph: Graph) -> Array:
    """Return the arc of each oriented segment."""
    assert graph.mirror is not None
    forward = np.flatnonzero(graph.is_forward)
    return np.stack((forward, graph.mirror[forward]), 1).ravel()


def per_arc(graph: Graph, marks: Array) -> Array:
    """Turn marks on oriented segments into marks on arcs. A link arc gets none."""
    return marks[graph.oriented_segment] & ~graph.is_link
