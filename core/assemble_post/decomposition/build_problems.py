"""Turns each flow graph, or one strand of each component, into a problem with one source."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assemble_post.algorithms.connectivity import strong_components, weak_components
from assemble_post.algorithms.resolve_paths import trace
from assemble_post.base.arrays import Array, offsets_of, stable_order
from assemble_post.base.errors import InputError, UsageError
from assemble_post.model.graph import Graph
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import GAP
from assemble_post.plugin_api.decomposer_types import FlowProblem

MOST_COMPONENT_SEGMENTS = 2000

# Whole numbers above this are beyond a solver's precision.
GREATEST_WHOLE = 10**9

SOURCE, SINK = FlowProblem.SOURCE, FlowProblem.SINK


@dataclass(frozen=True, kw_only=True)
class Settings:
    walks: int | None = None
    subsets: bool = False
    ignore: Sequence[str] = ()
    ignore_percentile: float | None = None
    starts: Sequence[str] = ()
    ends: Sequence[str] = ()
    real_weights: bool = False
    time_limit: float = FlowProblem.time_limit
    accelerate: bool = True


class BuiltProblem(NamedTuple):
    problem: FlowProblem
    arcs: Array
    """The arc of each edge, or -1 for an edge that only starts or ends a walk."""
    is_circular: bool


class ProblemBuilder:
    """Builds a single-source, single-sink ``FlowProblem`` for each *unit* of a graph.

    A unit is a flow graph, or a component of an assembly graph.
    """

    def __init__(self, graph: Graph, settings: Settings) -> None:
        self.graph, self._settings = graph, settings
        self._weights = np.where(_named_arcs(graph, settings.ignore), np.nan, graph.require_depth())
        self._starts = _named_nodes(graph, settings.starts, settings.ends, "--start")
        self._ends = _named_nodes(graph, settings.ends, settings.starts, "--end")
        self._unit = graph.part
        if self._unit is None:
            self._unit = weak_components(graph.node_count, graph.tail, graph.head)[graph.tail]
        self._subsets = self._subsets_by_unit() if settings.subsets else {}

    def units(self) -> Iterator[Array]:
        """Yield the arcs of each. Of two mirror images, that of the first arc stands for both."""
        assert self._unit is not None
        order, offsets = stable_order(self._unit), offsets_of(np.bincount(self._unit))
        for arcs in np.split(order, offsets[1:-1]):
            mirror = self.graph.mirror
            if len(arcs) and (mirror is None or arcs[0] <= mirror[arcs].min()):
                yield arcs

    def error(self, arcs: Array, problem: str, way_out: str) -> InputError:
        if self.graph.is_flow_graph:
            return self.graph.error_at(arcs[0], problem, way_out)
        row = self.graph.oriented_segment[arcs[0]] >> 1
        error = self.graph.segments.error(row, f"is in a component that {problem}", way_out)
        error.graph = self.graph.segments.names[row]
        return error

    def build(self, arcs: Array) -> BuiltProblem:
        graph, settings = self.graph, self._settings
        self._check_component(arcs)
        nodes, (tail, head) = np.unique([graph.tail[arcs], graph.head[arcs]], return_inverse=True)
        is_source, is_sink = graph.in_degree[nodes] == 0, graph.out_degree[nodes] == 0
        starts, ends = self._starts[nodes] & ~is_source, self._ends[nodes] & ~is_sink
        has_two_places = starts.any() and ends.any() and (starts != ends).any()
        is_circular = not ((is_source | is_sink).any() or has_two_places)
        if is_circular:
            is_source = is_sink = np.arange(len(nodes)) == self._cut(
                arcs, tail, head, starts | ends
            )
            starts = ends = np.zeros_like(starts)
        opening, closing = np.flatnonzero(starts) + 2, np.flatnonzero(ends) + 2
        tail = np.where(is_source[tail], SOURCE, tail + 2)
        head = np.where(is_sink[head], SINK, head + 2)
        tail = np.concatenate((tail, np.full(len(opening), SOURCE), closing))
        head = np.concatenate((head, opening, np.full(len(closing), SINK)))

        weights = self._weights[arcs]
        known = graph.require_depth()[arcs][~graph.is_link[arcs]]
        if settings.ignore_percentile is not None:
            weights[weights < np.percentile(known, settings.ignore_percentile)] = np.nan
        added = (0, len(tail) - len(arcs))
        weights = np.pad(weights, added, constant_values=np.nan)
        padded = np.pad(arcs, added, constant_values=-1)
        usable = _on_a_walk(len(nodes) + 2, tail, head)
        for edge in np.flatnonzero(~usable & (weights > 0)):
            cause = "has weight on a cycle that no walk from a start to an end can take."
            raise self.error(padded[edge:], cause, "Add a start or an end with --start or --end.")
        edge_of = {arc: edge for edge, arc in enumerate(padded[usable].tolist())}
        subsets = self._subsets.get(int(self._unit[arcs[0]]), ()) if self._unit is not None else ()
        if not all(subset <= edge_of.keys() for subset in subsets):
            raise self.error(arcs, "has a subset that no walk can hold.", "Leave out --subsets.")
        problem = FlowProblem(
            tail=tail[usable],
            head=head[usable],
            weights=weights[usable],
            whole=not (settings.real_weights or (known % 1).any() or known.max() > GREATEST_WHOLE),
            subsets=[frozenset(edge_of[arc] for arc in subset) for subset in subsets],
            walk_count=settings.walks,
            time_limit=settings.time_limit,
            accelerate=settings.accelerate,
        )
        return BuiltProblem(problem, padded[usable], is_circular)

    def _check_component(self, arcs: Array) -> None:
        graph = self.graph
        instead = (
            "decompose is for small graphs of one strand, such as splice graphs. To give each "
            "genome of a mixture its own contigs, run assemble-post GRAPH --strategy strains."
        )
        if graph.mirror is not None and graph.mirror[arcs[0]] in arcs:
            cause = "joins its two strands, as an inverted repeat does, so it has no one strand."
            raise self.error(arcs, cause, instead)
        count = np.count_nonzero(~graph.is_link[arcs])
        if not graph.is_flow_graph and count > MOST_COMPONENT_SEGMENTS:
            cause = f"has {count:,} segments, over the limit of {MOST_COMPONENT_SEGMENTS:,}."
            raise self.error(arcs, cause, instead)

    def _cut(self, arcs: Array, tail: Array, head: Array, named: Array) -> int:
        """Choose where circular genomes start: as named, or else at a node on every cycle."""
        if named.any():
            return int(np.argmax(named))
        count = len(named)
        # Such a node is on the cycle that any chain of successors ends in.
        following = dict(zip(tail.tolist(), head.tolist(), strict=True))
        node, tried = int(tail[0]), set()
        while node not in tried:
            tried.add(node)
            rest = head != node
            part = strong_components(count, tail[rest], head[rest])
            if (part[tail[rest]] != part[head[rest]]).all():
                return node
            node = following[node]
        way_out = "With --start, name a place that each circular genome passes once."
        raise self.error(arcs, "has no source or sink, and no place on all its cycles.", way_out)

    def _subsets_by_unit(self) -> dict[int, list[frozenset[int]]]:
        graph = self.graph
        paths = [p for p in graph.paths if p.is_constraint or not graph.is_flow_graph]
        paths = [p for p in paths if len(p.stretches[0]) > 1 or not graph.is_flow_graph]
        if not paths:
            way_out = "Add #S lines, or P lines to a GFA, or leave out --subsets."
            raise InputError("it states no subsets.", way_out, graph.segments.file)
        traced = trace(graph, paths, graph.segments.file)
        for row in np.flatnonzero(traced.linked_counts < traced.step_counts):
            cause = f"{paths[row].name!r} takes a step that the graph lacks."
            raise InputError(cause, "Correct or remove it.", graph.segments.file, paths[row].line)
        subsets: dict[int, dict[frozenset[int], None]] = defaultdict(dict)
        for walk in traced.walks:
            arcs = walk[walk != GAP]
            for strand in [arcs] if graph.mirror is None else [arcs, graph.mirror[arcs]]:
                assert self._unit is not None
                subsets[int(self._unit[strand[0]])][frozenset(strand.tolist())] = None
        return {unit: list(found) for unit, found in subsets.items()}


def _on_a_walk(node_count: int, tail: Array, head: Array) -> Array:
    """Close the graph with an edge from the sink to the source, and take that edge's component."""
    part = strong_components(node_count, np.append(tail, SINK), np.append(head, SOURCE))
    return (
        (part[tail] == part[SOURCE]) & (part[head] == part[SOURCE]) & (part[SINK] == part[SOURCE])
    )


def _matching(labels: Texts, names: Sequence[str], flag: str, form: str) -> Array:
    given = Texts.from_strings(names)
    for row in np.flatnonzero(labels.find(given) < 0):
        raise UsageError(f"{flag} names {given[row]!r}, which is not {form} of the graph.")
    return given.find(labels) >= 0


def _named_arcs(graph: Graph, names: Sequence[str]) -> Array:
    if not names:
        return graph.is_link
    if graph.node_names is not None:
        edges = Texts.paste(
            graph.node_names.take(graph.tail), ",", graph.node_names.take(graph.head)
        )
        return _matching(edges, names, "--ignore", "an edge, written as u,v,")
    rows = _matching(graph.segments.names, names, "--ignore", "a segment")
    return rows[graph.oriented_segment >> 1] | graph.is_link


def _named_nodes(graph: Graph, names: Sequence[str], opposite: Sequence[str], flag: str) -> Array:
    """Mark the nodes that --start or --end names. On the other strand, a start is an end."""
    marks = np.zeros(graph.node_count, np.bool_)
    if graph.node_names is not None:
        return _matching(graph.node_names, names, flag, "a node") if names else marks
    if not names and not opposite:
        return marks
    assert graph.mirror is not None
    oriented = graph.oriented_segment[~graph.is_link]
    signs = Texts.from_strings("+-").take(oriented & 1)
    labels = Texts.paste(graph.segments.names.take(oriented >> 1), signs)
    own, other = (
        np.flatnonzero(_matching(labels, some, "--start or --end", "a segment with a strand"))
        for some in (names, opposite)
    )
    marks[(graph.tail if flag == "--start" else graph.head)[[*own, *graph.mirror[other]]]] = True
    return marks
