"""The input graph with what joins add to it: patches, and the parts of segments that they cut."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.bridges.subdivision import palindromes_of
from assemble_post.evidence.chains import arcs_of
from assemble_post.model.graph import Graph
from assemble_post.model.segments import Links, Segments
from assemble_post.model.sequences import Sequences, other_strand
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import GAP


class Piece(NamedTuple):
    """An oriented segment of the input, less some bases at each end."""

    segment: int
    lead: int = 0
    trail: int = 0

    @property
    def is_whole(self) -> bool:
        return not (self.lead or self.trail)

    def turned(self) -> "Piece":
        return Piece(self.segment ^ 1, self.trail, self.lead)


class Patch(NamedTuple):
    """Bases that the graph lacks. An empty patch joins two pieces that the graph does not link."""

    bases: str
    like: int
    """The input's segment whose depth it gets."""
    overlap: int = 0
    """For an empty patch, the bases that the two pieces share."""

    def turned(self) -> "Patch":
        return self._replace(bases=other_strand(self.bases))


Member = Piece | Patch
UNKNOWN = Piece(GAP)
"""Stands for a gap in a strategy's walk."""


class PatchedGraph:
    """Gathers the segments and links that walks need. The input's segments keep their numbers."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._arcs = graph, arcs_of(graph)
        self._numbers: dict[Member, int] = {}
        self._added: list[Member] = []
        self._links: set[tuple[int, int, int, int]] = set()

    def add_walk(self, members: Sequence[Member], is_circular: bool) -> list[int]:
        """Return the oriented segment of each member but the empty patches."""
        before, overlap = None, None
        for member in [*members, *members[:1]] if is_circular else members:
            if isinstance(member, Patch) and not member.bases:
                overlap = member.overlap
                continue
            if before is not None and UNKNOWN not in (before, member):
                self._link(before, member, overlap)
            before, overlap = member, None
        return [self._number(one) for one in members if isinstance(one, Piece) or one.bases]

    @property
    def origins(self) -> Array:
        """For each segment, the input's segment that it is, is part of, or has the depth of."""
        added = [one.like if isinstance(one, Patch) else one.segment >> 1 for one in self._added]
        return np.append(np.arange(len(self._graph.segments)), added).astype(np.int64)

    @property
    def is_patch(self) -> Array:
        added = np.array([isinstance(one, Patch) for one in self._added], np.bool_)
        return np.pad(added, (len(self._graph.segments), 0))

    def finished(self) -> Graph:
        graph, old, rows = self._graph, self._graph.segments, self.origins
        if not self._links and not self._added:
            return graph
        texts = Texts.from_strings(map(self._spelled, self._added))
        segments = Segments(
            Texts.concatenate([old.names, self._names()]),
            sequences=Sequences.concatenate([graph.require_sequence(), Sequences._cased(texts)]),
            depths=None if graph.depth is None else graph.depth[graph.is_forward][rows],
            measured=old.measured,
            sample_depths={k: v[graph.is_forward][rows] for k, v in graph.sample_depths.items()},
            file=old.file,
        )
        known, new = graph.links(), np.reshape(sorted(self._links), (-1, 4)).astype(np.int64)
        columns = known.sources, known.targets, known.overlaps, known.target_overlaps
        links = Links(*map(np.append, columns, new.T))
        patched = Graph.from_links(segments, links, _palindromes=palindromes_of(graph))
        return replace(patched, name=graph.name, notes=graph.notes)

    def _number(self, member: Member) -> int:
        if isinstance(member, Piece) and member.is_whole:
            return member.segment
        if member not in self._numbers:
            is_turned = isinstance(member, Piece) and member.segment & 1
            forward = member.turned() if is_turned else member
            number = 2 * (len(self._graph.segments) + len(self._added))
            self._numbers |= {forward.turned(): number + 1, forward: number}
            self._added.append(forward)
        return self._numbers[member]

    def _link(self, source: Member, target: Member, overlap: int | None) -> None:
        """Without an ``overlap``, two pieces are linked as their segments are."""
        overlaps = [overlap or 0] * 2
        if isinstance(source, Piece) and isinstance(target, Piece) and overlap is None:
            if source.is_whole and target.is_whole:
                return
            sides = [source.segment, target.segment ^ 1], [target.segment, source.segment ^ 1]
            overlaps = self._graph.overlaps(*self._arcs[np.array(sides)]).tolist()
        self._links.add((self._number(source), self._number(target), overlaps[0], overlaps[1]))

    def _spelled(self, member: Member) -> str:
        if isinstance(member, Patch):
            return member.bases.lower()
        bases = self._graph.require_sequence()[member.segment >> 1]
        return bases[member.lead : len(bases) - member.trail]

    def _names(self) -> Texts:
        """Number the patches, and name a part as ``12:1-340``. Underscores avoid taken names."""
        old, numbers, names = self._graph.segments, count(1), []
        for one in self._added:
            if isinstance(one, Patch):
                names.append(f"patch_{next(numbers)}")
            else:
                row = one.segment >> 1
                names.append(f"{old.names[row]}:{one.lead + 1}-{old.lengths[row] - one.trail}")
        while (old.names.find(texts := Texts.from_strings(names)) >= 0).any():
            names = [f"{name}_" for name in names]
        return texts
