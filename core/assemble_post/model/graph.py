"""The graph that strategies work on. docs/data-model.md gives its rules and their reasons."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import Array, frozen, indices, offsets_of, ranges, stable_order
from assemble_post.base.errors import InputError
from assemble_post.base.limits import LIMITS
from assemble_post.base.summary_notes import Notes
from assemble_post.model import graph_batches
from assemble_post.model.counted_paths import CountedPaths
from assemble_post.model.declared_paths import StatedPath
from assemble_post.model.exons import Exons
from assemble_post.model.segments import Links, Segments
from assemble_post.model.sequences import Sequences
from assemble_post.model.strand_doubling import LinkTable, double, pair_keys, split_keys
from assemble_post.model.string_array import Texts

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Graph:
    """An immutable directed multigraph: a segment is an arc, and a junction is a node.

    Make one with ``read_graph``, ``from_links``, ``from_arcs`` or ``from_networkx``. Arrays are
    read-only and have one entry per arc; those of arcs and nodes are int32.
    """

    segments: Segments
    tail: Array
    """The node that each arc leaves."""
    head: Array
    """The node that each arc enters."""
    node_count: int
    mirror: Array | None
    """Each arc's reverse complement. None in a directed graph, which has one strand."""
    oriented_segment: Array
    """Twice the arc's row in ``segments``, plus 1 on the reverse strand; -1 for a link arc."""
    overlap: int | None
    """The bases that linked segments share, or None if that differs from link to link."""
    node_names: Texts | None = None
    """Only a directed graph names its nodes."""
    name: str = "0"
    """The graph's name in its file, or else its number there."""
    notes: Notes = field(default_factory=dict)
    """How the graph was read, for the summary."""
    paths: tuple[StatedPath, ...] = ()
    """The file's own paths, if it was read ``with_paths``."""
    part: Array | None = None
    """For each arc of a flow graph, which of the file's graphs it is in. They share no node."""
    part_names: Texts | None = None
    open_ends: Array | None = None
    """True for each arc that a genome may leave by a link that the graph lacks. None if none is."""
    lost_links: Array | None = None
    """True for the open ends at which reads took a link away, so that depths need not balance."""
    restates: Array | None = None
    """Short reads may add a second version of a component, without its minor branches. For each arc
    of that version, this is an arc of the first that has some of its bases; elsewhere it is -1."""
    exons: Exons | None = None
    """In a splice graph, where each node lies. An arc spans the bases of both its nodes."""
    counted_paths: CountedPaths | None = None
    """In splice graphs from reads, the paths that these took."""
    _batch_starts: tuple[int, ...] = ()
    _link_table: LinkTable | None = None
    _palindrome_factor: int = 1
    _how_to_spell: str = "Give the assembler's graph file that has sequences."

    @classmethod
    def from_links(
        cls,
        segments: Segments,
        links: Links,
        *,
        name: str = "0",
        notes: Notes | None = None,
        palindromes_counted_once: bool = False,
        paths: Iterable[StatedPath] = (),
        _palindromes: Array | None = None,
    ) -> Self:
        """Double a bidirected graph. A link may be listed twice or from either strand.

        A palindrome's one arc carries both strands. If its depth counts each occurrence once, as
        BCALM2's does, set ``palindromes_counted_once`` to have it doubled.
        """
        doubled = double(segments, links, _palindromes)
        return cls(
            segments=segments,
            tail=frozen(doubled.tail, np.int32),
            head=frozen(doubled.head, np.int32),
            node_count=int(max(doubled.tail.max(initial=-1), doubled.head.max(initial=-1))) + 1,
            mirror=frozen(doubled.mirror, np.int32),
            oriented_segment=frozen(doubled.oriented_segment, np.int32),
            overlap=links.common_overlap,
            name=name,
            notes=dict(notes or {}),
            paths=tuple(paths),
            _link_table=doubled.link_table,
            _palindrome_factor=1 + palindromes_counted_once,
        )

    @classmethod
    def from_arcs(
        cls,
        segments: Segments,
        tail: ArrayLike,
        head: ArrayLike,
        node_names: Texts,
        *,
        overlap: int = 0,
        name: str = "0",
        notes: Notes | None = None,
    ) -> Self:
        """Make a directed graph: segment ``i`` is the arc from ``tail[i]`` to ``head[i]``."""
        tail, head = (indices(end, np.int32, 0, len(node_names), "nodes") for end in (tail, head))
        if not len(tail) == len(head) == len(segments):
            raise ValueError("every segment needs a tail and a head")
        if overlap < 0 or (segments.lengths < overlap).any():
            raise ValueError("the overlap must lie between 0 and the shortest length")
        return cls(
            segments=segments,
            tail=tail,
            head=head,
            node_count=len(node_names),
            mirror=None,
            oriented_segment=frozen(2 * np.arange(len(segments)), np.int32),
            overlap=overlap,
            node_names=node_names,
            name=name,
            notes=dict(notes or {}),
        )

    @classmethod
    def from_flows(
        cls,
        segments: Segments,
        tail: ArrayLike,
        head: ArrayLike,
        node_names: Texts,
        *,
        part_names: Texts,
        part_sizes: ArrayLike,
        notes: Notes | None = None,
        paths: Iterable[StatedPath] = (),
        exons: Exons | None = None,
        counted_paths: CountedPaths | None = None,
    ) -> Self:
        """Like ``from_arcs``, for flow graphs laid end to end, with ``part_sizes`` edges each."""
        name = part_names[0] if len(part_names) == 1 else "0"
        graph = cls.from_arcs(segments, tail, head, node_names, name=name, notes=notes)
        sizes = indices(part_sizes, np.int64, 0, graph.arc_count + 1, "part_sizes")
        if len(sizes) != len(part_names) or sizes.sum() != graph.arc_count:
            raise ValueError("part_sizes must share out the edges among part_names")
        part = frozen(np.repeat(np.arange(len(sizes), dtype=np.int32), sizes), np.int32)
        graph = replace(graph, part=part, part_names=part_names, paths=tuple(paths))
        owner = graph.node_parts()
        if (owner[graph.tail] != part).any() or (owner[graph.head] != part).any():
            raise ValueError("parts must not share a node")
        if counted_paths is not None:
            indices(counted_paths.arcs, np.int32, 0, graph.arc_count, "counted arcs")
            graph = replace(graph, counted_paths=counted_paths)
        if exons is None:
            return graph
        if (len(exons.starts), len(exons.strands)) != (len(node_names), len(part_names)):
            raise ValueError("exons must describe every node and every part")
        bases = exons.stops - exons.starts
        if (segments.lengths != bases[graph.tail] + bases[graph.head]).any():
            raise ValueError("an edge of a splice graph must be as long as its two nodes")
        return replace(graph, exons=exons, overlap=None)

    @staticmethod
    def concatenate(batches: Iterable["Graph"]) -> "Graph":
        """Lay batches of flow graphs end to end. Numbers in their notes are added up."""
        return graph_batches.concatenate(list(batches))

    def without_parts(self, parts: Sequence[int]) -> "Graph":
        """Return a copy in which these flow graphs keep their names, but are empty."""
        return graph_batches.without_parts(self, parts)

    @classmethod
    def from_networkx(cls, view: "nx.DiGraph") -> "Graph":
        """Convert a ``DiGraph`` or ``MultiDiGraph``, such as ``to_networkx`` returns.

        Edges may have ``name``, ``length``, ``depth`` and ``sequence``.
        """
        from assemble_post.model.networkx_view import from_networkx

        return from_networkx(cls, view)

    def to_networkx(self) -> "nx.MultiDiGraph":
        """Return a copy whose edge keys are arc numbers; docs/data-model.md has the rest."""
        from assemble_post.model.networkx_view import to_networkx

        return to_networkx(self)

    def with_open_ends(self, marks: ArrayLike) -> Self:
        """Return a copy with these ``open_ends``. Only a bidirected graph can have any."""
        marks = frozen(marks, np.bool_)
        if self.mirror is None or len(marks) != self.arc_count:
            raise ValueError("open ends need a bidirected graph, and one entry per arc")
        graph = copy(self)  # unlike replace, this shares the arrays that are cached
        vars(graph).update(open_ends=marks if marks.any() else None)
        return graph

    def _as_measured(self) -> Self:
        """Return a copy whose depths are never taken as exact."""
        graph, segments = copy(self), copy(self.segments)
        segments.measured = True
        vars(graph).update(segments=segments)
        return graph

    @property
    def arc_count(self) -> int:
        return len(self.tail)

    @property
    def is_flow_graph(self) -> bool:
        """Whether this holds flow graphs, where gaps add no length and weight 0 means no flow."""
        return self.part is not None

    def node_parts(self) -> Array:
        """Return ``part`` for each node: 0 throughout unless this is a flow graph."""
        parts = np.zeros(self.node_count, np.int32)
        if self.part is not None:
            parts[self.tail] = parts[self.head] = self.part
        return parts

    @property
    def has_link_arcs(self) -> bool:
        return bool(self.is_link[-1:].any())

    @property
    def has_sequence(self) -> bool:
        """Whether every segment has a sequence."""
        return self.segments.sequences is not None and not len(self.segments.unspelled)

    def require_sequence(self) -> Sequences:
        """Return the segments' sequences, or raise an ``InputError`` that names a missing one."""
        if self.segments.sequences is not None and self.has_sequence:
            return self.segments.sequences
        way_out = f"{self._how_to_spell} Or write .tsv or .gfa."
        raise self.segments.error(self.segments.unspelled[0], "has no sequence.", way_out)

    def require_depth(self) -> Array:
        """Return ``depth``, or raise an ``InputError`` that names a segment without one."""
        depths = self.segments.depths
        missing = [0] if depths is None else np.flatnonzero(np.isnan(depths))
        if not len(self.segments):
            raise InputError("the graph has no segments.", file=self.segments.file)
        if self.depth is not None and not len(missing):
            return self.depth
        if self.exons is not None:
            way_out = "Name their attribute with --abundance, or use --strategy y-to-v."
            raise InputError("the transcripts have no abundances.", way_out, self.segments.file)
        way_out = (
            "This strategy needs a depth on every segment (a tag such as DP, KC or km). "
            "Give a table or a BAM with --depths, or use --strategy y-to-v."
        )
        raise self.segments.error(missing[0], "has no depth.", way_out)

    def require_exons(self) -> Exons:
        """Return ``exons``, or raise an ``InputError``."""
        if self.exons is None:
            way_out = "Give a BAM, CRAM or GTF file, or write .tsv."
            raise InputError("the graph has no places on a genome.", way_out, self.segments.file)
        return self.exons

    def check_steps(self, steps: float, way_out: str = "") -> None:
        """Refuse walks that would hold so many segments in all, before they fill the memory."""
        if steps > (most := LIMITS.steps_for(self.arc_count)):
            cause = f"its walks would hold over {most:,} segments in all, which is the limit."
            way_out = way_out or "They overlap in long stretches. Use --strategy unitigs."
            raise InputError(cause, way_out, self.segments.file)

    def error_at(self, arc: int, problem: str, way_out: str) -> InputError:
        """Return an error about the graph of ``arc``. ``problem`` continues "graph 'name' ..."."""
        lines = self.segments.lines
        line = None if lines is None else int(lines[self.oriented_segment[arc] >> 1])
        if self.part is None or self.part_names is None:
            return InputError(f"the graph {problem}", way_out, self.segments.file, line)
        name = self.part_names[self.part[arc]]
        return InputError(f"graph {name!r} {problem}", way_out, self.segments.file, line, name)

    @cached_property
    def is_link(self) -> Array:
        """True for the arcs that stand for a link at an incomplete junction. They come last."""
        return frozen(self.oriented_segment < 0, np.bool_)

    @property
    def is_forward(self) -> Array:
        """True for one arc of each segment, in the order of ``segments``."""
        return self.oriented_segment & 1 == 0

    @cached_property
    def length(self) -> Array:
        """Bases, overlaps included (int64); 0 for a link arc."""
        return frozen(self._per_arc(self.segments.lengths, 0), np.int64)

    @property
    def net_length(self) -> Array:
        """``length`` less a common overlap, at least 1: in a de Bruijn graph, the k-mers."""
        return np.maximum(self.length - (self.overlap or 0), 1)

    @cached_property
    def depth(self) -> Array | None:
        """Depth (float64); NaN where it is unknown, as on a link arc. None if no arc has one."""
        if self.segments.depths is None:
            return None
        depth = self._per_arc(self.segments.depths, np.nan)
        if self._palindrome_factor != 1:
            depth[self.mirror == np.arange(self.arc_count)] *= self._palindrome_factor
        return frozen(depth, np.float64)

    @cached_property
    def sample_depths(self) -> dict[str, Array]:
        """For each sample of a co-assembly, its part of ``depth``. Empty if none are known."""
        factor = np.where(self.mirror == np.arange(self.arc_count), self._palindrome_factor, 1)
        return {
            name: frozen(self._per_arc(column, np.nan) * factor, np.float64)
            for name, column in self.segments.sample_depths.items()
        }

    @cached_property
    def in_degree(self) -> Array:
        """The number of arcs that enter each node."""
        return frozen(np.bincount(self.head, minlength=self.node_count), np.int32)

    @cached_property
    def out_degree(self) -> Array:
        """The number of arcs that leave each node."""
        return frozen(np.bincount(self.tail, minlength=self.node_count), np.int32)

    @property
    def is_dead_end(self) -> Array:
        """True for each node that no arc enters or no arc leaves."""
        return (self.in_degree == 0) | (self.out_degree == 0)

    def sole_successors(self) -> Array:
        """Return the only segment arc that can follow each arc, or -1."""
        return self._sole_neighbours(self.tail, self.head, self.out_degree)

    def sole_predecessors(self) -> Array:
        """Return the only segment arc that can precede each arc, or -1."""
        return self._sole_neighbours(self.head, self.tail, self.in_degree)

    def overlaps(self, sources: Array, targets: Array) -> Array:
        """Return the overlap on the source for pairs of segment arcs, or -1 if not linked."""
        if self._link_table is None:
            node, exons = self.head.take(sources), self.exons
            shared = (
                exons.stops.take(node) - exons.starts.take(node) if exons else self.overlap or 0
            )
            return np.where(node == self.tail.take(targets), shared, -1)
        keys, overlaps = self._link_table
        wanted = pair_keys(sources, targets)
        place = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[place] == wanted, overlaps[place], -1)

    def links(self) -> Links:
        """List the links between segments, each from one strand only."""
        if self._link_table is not None:
            sources, targets = split_keys(self._link_table.keys)
        else:
            fan = self.out_degree[self.head]
            if (count := fan.sum()) > 2 * LIMITS.segments:
                cause = f"its junctions stand for {count:,} links, which is over the limit."
                raise InputError(cause, "Write .tsv, which lists none.", self.segments.file)
            sources = np.repeat(np.arange(self.arc_count), fan)
            by_tail = stable_order(self.tail)
            targets = by_tail[ranges(offsets_of(self.out_degree)[self.head], fan)]
        if self.mirror is None:
            return Links(2 * sources, 2 * targets, self.overlaps(sources, targets))
        # A palindrome has one arc but two signs, so its links have no twin in this list.
        oriented = self.oriented_segment
        twinless = (self.mirror[sources] == sources) | (self.mirror[targets] == targets)
        keep = twinless | (oriented[sources] <= oriented[targets] ^ 1)
        sources, targets = sources[keep], targets[keep]
        on_target = self.overlaps(self.mirror[targets], self.mirror[sources])
        return Links(
            oriented[sources], oriented[targets], self.overlaps(sources, targets), on_target
        )

    def _per_arc(self, per_segment: Array, for_links: float) -> Array:
        values = per_segment.take(self.oriented_segment >> 1)
        values[self.is_link] = for_links
        return values

    def _sole_neighbours(self, near: Array, far: Array, degree: Array) -> Array:
        only = np.full(self.node_count, -1, np.int32)
        only[near] = np.arange(self.arc_count, dtype=np.int32)
        only |= (degree == 1).view(np.int8) - 1  # -1 has all bits set
        neighbours = only.take(far)
        if self.has_link_arcs:
            across = np.flatnonzero((neighbours >= 0) & self.is_link.take(neighbours))
            neighbours[across] = neighbours[neighbours[across]]
            neighbours[self.is_link] = -1
        return neighbours

    def __repr__(self) -> str:
        return f"<Graph {self.name!r}: {self.node_count:,} nodes, {self.arc_count:,} arcs>"
