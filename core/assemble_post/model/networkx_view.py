"""Conversion to and from NetworkX, for plugin authors, notebooks and tests."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from assemble_post.model.segments import Links, Segments
from assemble_post.model.sequences import Sequences
from assemble_post.model.string_array import Texts

if TYPE_CHECKING:
    from assemble_post.model.graph import Graph

Attributes = dict[str, Any]


def to_networkx(graph: Graph) -> nx.MultiDiGraph:
    view = nx.MultiDiGraph(name=graph.name, doubled=graph.mirror is not None, overlap=graph.overlap)
    nodes: list[Any] = list(graph.node_names or range(graph.node_count))
    if graph.part_names and len(graph.part_names) > 1:  # their node names repeat
        nodes = list(zip(graph.node_parts().tolist(), nodes, strict=True))
    view.add_nodes_from(nodes)
    for arc, attributes in enumerate(_arc_attributes(graph)):
        view.add_edge(nodes[graph.tail[arc]], nodes[graph.head[arc]], arc, **attributes)
    if graph.overlap is None:
        view.graph["overlaps"] = {
            (source, target): int(graph.overlaps(np.array(source), np.array(target)))
            for source, target in _linked_arcs(view)
        }
    return view


def from_networkx(cls: type[Graph], view: nx.DiGraph) -> Graph:
    if not view.is_directed():
        raise ValueError("from_networkx needs a DiGraph or a MultiDiGraph")
    name = str(view.graph.get("name") or 0)
    if view.graph.get("doubled"):
        return cls.from_links(*_segments_and_links(view), name=name)
    number = {node: index for index, node in enumerate(view)}
    edges = list(view.edges(data=True))
    return cls.from_arcs(
        _segments([attributes for _, _, attributes in edges]),
        [number[tail] for tail, _, _ in edges],
        [number[head] for _, head, _ in edges],
        Texts.from_strings(map(str, view)),
        overlap=view.graph.get("overlap") or 0,
        name=name,
    )


def _arc_attributes(graph: Graph) -> list[Attributes]:
    arcs: list[Attributes] = [{"link": link} for link in graph.is_link.tolist()]
    oriented = graph.oriented_segment[~graph.is_link]
    columns: dict[str, list[Any]] = {
        "name": list(graph.segments.names.take(oriented >> 1)),
        "length": graph.length.tolist(),
    }
    if graph.mirror is not None:
        columns["strand"] = ["+-"[number & 1] for number in oriented]
        columns["mirror"] = graph.mirror.tolist()
    if graph.depth is not None:
        columns["depth"] = [None if np.isnan(depth) else depth for depth in graph.depth.tolist()]
    if (sequences := graph.segments.sequences) is not None:
        spelled = sequences.prefixes(oriented, sequences.lengths[oriented >> 1])
        columns["sequence"] = [sequence or None for sequence in spelled]
    for key, values in columns.items():
        for attributes, value in zip(arcs, values, strict=False):  # link arcs come last
            if value is not None:
                attributes[key] = value
    return arcs


def _linked_arcs(view: nx.MultiDiGraph) -> list[tuple[int, int]]:
    pairs = []
    for _, node, source, is_link in view.edges(keys=True, data="link"):
        if not is_link:
            across = [head for _, head, link in view.out_edges(node, data="link") if link]
            following = view.out_edges([node, *across], keys=True, data="link")
            pairs += [(source, target) for _, _, target, link in following if not link]
    return pairs


def _segments_and_links(view: nx.MultiDiGraph) -> tuple[Segments, Links]:
    edges = {arc: attributes for _, _, arc, attributes in view.edges(keys=True, data=True)}
    if any(attributes.get("mirror") not in edges for attributes in edges.values()):
        raise ValueError("in a doubled graph, every edge needs the key of its mirror")
    forward = sorted(arc for arc, attributes in edges.items() if attributes.get("strand") == "+")
    oriented = {edges[arc]["mirror"]: 2 * row + 1 for row, arc in enumerate(forward)}
    oriented |= {arc: 2 * row for row, arc in enumerate(forward)}
    pairs = _linked_arcs(view)
    mirrored = [(edges[target]["mirror"], edges[source]["mirror"]) for source, target in pairs]
    sizes = view.graph.get("overlaps") or dict.fromkeys(pairs + mirrored, view.graph["overlap"])
    links = Links(
        [oriented[source] for source, _ in pairs],
        [oriented[target] for _, target in pairs],
        [sizes[pair] for pair in pairs],
        [sizes[pair] for pair in mirrored],
    )
    return _segments([edges[arc] for arc in forward]), links


def _segments(rows: list[Attributes]) -> Segments:
    sequences = [row.get("sequence", "") for row in rows]
    depths = [row.get("depth", np.nan) for row in rows]
    return Segments(
        Texts.from_strings(str(row.get("name", index)) for index, row in enumerate(rows)),
        sequences=Sequences.from_texts(Texts.from_strings(sequences)) if any(sequences) else None,
        lengths=[len(row.get("sequence", "")) or row.get("length", 1) for row in rows],
        depths=None if np.isnan(depths).all() else depths,
    )
