"""Turns a graph's depths into a flow."""

import warnings

from assemble_post.errors import InputWarning
from assemble_post.flow import Flow, flow_of, unbalanced_nodes
from assemble_post.graph import Graph


def estimate_flow(graph: Graph) -> Flow:
    """Take the depths as a flow, with a warning if they do not balance."""
    depth = graph.require_depth()
    if unbalanced_nodes(graph, depth).any():
        cause = "the depths do not balance, so flowtigs may be misjoined; y-to-v needs no depths."
        warnings.warn(InputWarning(cause, graph.segments.file), stacklevel=2)
    return flow_of(graph, depth)
