"""Where genomes can start, end or circle, as the strongly connected components tell."""

from functools import cached_property

import numpy as np

from assemble_post import Graph, strong_components, weak_components
from assemble_post_strategies._types import Array


class GenomeEnds:
    """Masks of the nodes where a genome may start or end, and of those on cycles.

    A *trap* is a strongly connected component with a cycle, and a way in but none out or the
    reverse. Some genome ends there, and the graph does not show at which node.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.component = component = strong_components(graph.node_count, graph.tail, graph.head)
        tail, head = component[graph.tail], component[graph.head]
        entered, left, cyclic = np.zeros((3, graph.node_count), np.bool_)
        entered[head[tail != head]] = left[tail[tail != head]] = cyclic[tail[tail == head]] = True

        self.on_cycle = cyclic[component]
        self.may_start = (left & ~entered)[component]
        self.may_end = (entered & ~left)[component]
        self.in_trap = (self.may_start | self.may_end) & self.on_cycle
        self.closed = (cyclic & ~entered & ~left)[component]
        """In a component of the graph that is strongly connected."""

    @cached_property
    def mirror(self) -> Array:
        """Each node's mirror image, or -1 in a directed graph."""
        graph = self._graph
        mirror = np.full(graph.node_count, -1, np.int32)
        if graph.mirror is not None:
            mirror[graph.tail] = graph.head[graph.mirror]
            mirror[graph.head] = graph.tail[graph.mirror]
        return mirror

    def count_components(self, nodes: Array) -> str:
        """Say how many components hold some of ``nodes``, as "2 of 5". Mirror images count once."""
        some = np.count_nonzero(np.bincount(self._strand_pair[nodes[self._graph.tail]]))
        return f"{some:,} of {np.count_nonzero(np.bincount(self._strand_pair)):,}"

    @cached_property
    def _strand_pair(self) -> Array:
        graph = self._graph
        label = weak_components(graph.node_count, graph.tail, graph.head)[graph.tail]
        return label if graph.mirror is None else np.minimum(label, label[graph.mirror])
