"""Univocal extension: a walk grows while it has just one successor, or one predecessor.

Schmidt et al. (section 3.1) call the walk that is extended its *core*. Cairo et al. write U(W).
"""

from typing import NamedTuple

import numpy as np

from assemble_post import Graph, Walks, parallel_map, unitigs
from assemble_post_strategies._kernels.univocal import extend, sums_along
from assemble_post_strategies._types import Array

TASKS = 8


class Cores(NamedTuple):
    """Core ``i`` is ``arcs[starts[i]:stops[i]]``. Cores may overlap, and then share their arcs."""

    arcs: Array
    starts: Array
    stops: Array

    def take(self, rows: Array) -> "Cores":
        return Cores(self.arcs, self.starts[rows], self.stops[rows])

    def held_arcs(self) -> Array:
        size = len(self.arcs) + 1
        opened = np.bincount(self.starts, minlength=size) - np.bincount(self.stops, minlength=size)
        return self.arcs[np.cumsum(opened[:-1]) > 0]


NO_CORES = Cores(np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0, np.int64))


class UnivocalExtension:
    """Extends given cores, and enough unitigs besides that every Y-to-V contig is in a walk."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._before, self._after = graph.sole_predecessors(), graph.sole_successors()
        self._chains = chains = unitigs(graph, through_turns=True)
        self._unitigs = Cores(chains.arcs, chains.offsets[:-1], chains.offsets[1:])

    def walks(self, cores: Cores = NO_CORES) -> Walks:
        seeds = self._maximal_seed_unitigs(cores)
        self._check_size([cores, seeds])
        found = [*self._extended(cores), *self._extended(seeds)]
        # That leaves out cycles whose unitigs are reached only from each other.
        covered = self._on_either_strand([walks.arcs for walks in found])
        rest = self._unitigs.take(~covered[self._chains.first_arcs])
        return Walks.concatenate([*found, *self._extended(rest)])

    def lengths(self, cores: Cores) -> Array:
        """Return the lengths of ``walks(cores)`` without listing their arcs.

        Links must share one overlap, and a cycle with no entry or no exit must be a component.
        """
        overlap = self._graph.overlap or 0
        gain = self._graph.length - overlap
        chains = self._chains
        is_circle = self._after[chains.last_arcs] == chains.first_arcs
        circles = self._unitigs.take(is_circle)
        on_circle = self._on_either_strand([circles.held_arcs()])
        left, right = (
            sums_along(np.where(on_circle, -1, step), gain) for step in (self._before, self._after)
        )

        def gains(some: Cores) -> Array:
            sums = np.append(0, np.cumsum(gain[some.arcs]))
            wings = left[some.arcs[some.starts]] + right[some.arcs[some.stops - 1]]
            return sums[some.stops] - sums[some.starts] + wings

        linear = np.append(gains(cores), gains(self._maximal_seed_unitigs(cores))) + overlap
        return np.append(linear, np.where(gains(circles) > 0, gains(circles), overlap))

    def _check_size(self, lists: list[Cores]) -> None:
        ones = np.ones(self._graph.arc_count, np.int64)
        steps = sum((some.stops - some.starts).sum() for some in lists)
        left = sums_along(self._before, ones)
        steps += sum(left[some.arcs[some.starts]].sum() for some in lists)
        right = sums_along(self._after, ones)
        steps += sum(right[some.arcs[some.stops - 1]].sum() for some in lists)
        self._graph.check_steps(steps)

    def _maximal_seed_unitigs(self, cores: Cores) -> Cores:
        """Return the unitigs whose univocal extension is maximal (Schmidt et al., Theorem 2).

        Those that one of ``cores`` overlaps are left out.
        """
        first, last = self._chains.first_arcs, self._chains.last_arcs
        reached = self._marks([self._before])[last] | self._marks([self._after])[first]
        held = self._on_either_strand([cores.held_arcs()])
        return self._unitigs.take(~(reached | held[first] | held[last]))

    def _extended(self, cores: Cores) -> list[Walks]:
        def extend_some(rows: Array) -> Walks:
            return Walks(self._graph, *extend(*cores.take(rows), self._before, self._after))

        tasks = np.array_split(np.arange(len(cores.starts)), TASKS if len(cores.starts) else 1)
        return list(parallel_map(extend_some, tasks))

    def _marks(self, lists: list[Array]) -> Array:
        marks = np.zeros(self._graph.arc_count + 1, np.bool_)  # the spare entry takes the -1s
        for arcs in lists:
            marks[arcs] = True
        return marks[:-1]

    def _on_either_strand(self, lists: list[Array]) -> Array:
        marks = self._marks(lists)
        return marks if self._graph.mirror is None else marks | marks[self._graph.mirror]
