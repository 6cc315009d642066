"""The features of a graph that ``info`` reports."""

from typing import Any

import numpy as np

from assemble_post.algorithms.contiguity import size_of
from assemble_post.depth.flow import junction_pairs, unbalanced_nodes
from assemble_post.model._kernels import topology
from assemble_post.model.graph import Graph


def describe(graph: Graph) -> dict[str, Any]:
    """Return what ``assemble-post info --json`` prints: how a graph was read, and its shape."""
    return {**graph.notes, **size_of(graph), **shape_of(graph)}


def shape_of(graph: Graph) -> dict[str, int | None]:
    """Count the features that decide what strategies can do. Mirror images count once."""
    arcs = np.arange(graph.arc_count, dtype=np.int32)
    mirror = arcs if graph.mirror is None else graph.mirror
    pair, _ = junction_pairs(graph)
    component = topology.components(graph.node_count, pair[graph.tail], pair[graph.head])
    has_depth = graph.depth is not None and not np.isnan(graph.depth[~graph.is_link]).any()
    unbalanced = unbalanced_nodes(graph, graph.require_depth()) if has_depth else None
    pairs = graph.in_degree.astype(np.int64) @ graph.out_degree
    links = int(pairs) if graph.mirror is None else len(graph.links())
    return {
        "links": links,
        "components": len(np.unique(component[pair])),
        "dead_ends": len(np.unique(pair[graph.is_dead_end])),
        "palindromes": 0 if graph.mirror is None else int((mirror == arcs)[~graph.is_link].sum()),
        "junctions": len(np.unique(pair[~graph.is_dead_end])),
        "incomplete_junctions": len(np.unique(pair[graph.tail[graph.is_link]])),
        "unbalanced_junctions": None if unbalanced is None else len(np.unique(pair[unbalanced])),
    }
