"""Lays out walks as blocks: wtdbg2's own where it has them, and new ones for the rest."""

import warnings
from array import array
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median_low

from assemble_post import InputError, InputWarning
from assemble_post_adapters.injectors._fasta import SAME_RUN
from assemble_post_adapters.injectors.wtdbg2._bridges import spans
from assemble_post_adapters.injectors.wtdbg2._files import BIN, flipped, read_nodes
from assemble_post_adapters.injectors.wtdbg2._graph import FragmentGraph
from assemble_post_adapters.injectors.wtdbg2._layout import (
    NODE_BASES,
    UNCHECKED,
    Block,
    Contig,
    Layout,
    Row,
)


class Planner:
    def __init__(
        self, graph: FragmentGraph, layout: Layout, paths: Sequence[Sequence[str]]
    ) -> None:
        self._graph, self._layout = graph, layout
        self._stock: dict[tuple[str, ...], list[Block]] = {}
        """The blocks of each oriented fragment, and of each link, that is in a contig."""
        for contig, path in zip(layout.contigs, paths, strict=True):
            self._take_apart(contig, path)

    def blocks(self, paths: Sequence[Sequence[str]], nodes_file: Path) -> list[list[Block]]:
        plans = list(map(self._plan, paths))
        new = {(block.source, block.target) for plan in plans for block in plan if not block.packed}
        wanted = {node >> 1 for pair in new for node in pair}
        intervals = {
            node: found for node, _, found in read_nodes(nodes_file, wanted) if node in wanted
        }
        filled = {}
        for source, target in sorted(new):
            rows = [
                Row(
                    self._layout.read_number(s.read),
                    s.is_reversed,
                    BIN * s.start,
                    BIN * (s.stop - s.start),
                    UNCHECKED,
                )
                for s in spans(intervals, source, target)
            ]
            if rows:
                advance = median_low(row.size for row in rows) - NODE_BASES
                packed = array("q", (field for row in rows for field in row))
                filled[source, target] = [Block(source, target, advance, packed)]
            else:
                cause = (
                    f"no read spans N{source >> 1} and N{target >> 1}; bases are lost between them."
                )
                warnings.warn(InputWarning(cause, str(nodes_file)), stacklevel=2)
        return [
            [b for old in plan for b in ([old] if old.packed else filled.get(old[:2], []))]
            for plan in plans
        ]

    def _plan(self, path: Sequence[str]) -> list[Block]:
        """Return the blocks of a path. Those that wtdbg2 did not make have no rows yet."""
        blocks: list[Block] = []
        entry = None
        for fragment, following in pairwise(path):
            if (fragment, following) in self._stock:
                blocks += self._within(fragment, entry, None) + self._stock[fragment, following]
                entry = None
            else:
                bridge = self._graph.bridges[fragment, following]
                blocks += [*self._within(fragment, entry, bridge.source), _empty(*bridge)]
                entry = bridge.target
        return blocks + self._within(path[-1], entry, None)

    def _within(self, fragment: str, entry: int | None, exit: int | None) -> list[Block]:
        """Return a fragment's blocks between two of its nodes. None stands for its end."""
        stock, nodes = self._stock.get((fragment,)), self._graph.fragments[fragment].nodes
        if stock is not None:
            places = _places(stock)
            start = 0 if entry is None else places.get(entry)
            stop = len(stock) if exit is None else places.get(exit)
            if start is not None and stop is not None:
                return stock[start:stop]
        start = 0 if entry is None else nodes.index(entry)
        stop = len(nodes) if exit is None else nodes.index(exit) + 1
        return [_empty(*pair) for pair in pairwise(nodes[start:stop])]

    def _take_apart(self, contig: Contig, path: Sequence[str]) -> None:
        places, cuts = _places(contig.blocks), [0]
        for fragment in path:
            held = [
                places[node] for node in self._graph.fragments[fragment].nodes if node in places
            ]
            cuts += max(cuts[-1], min(held, default=0)), max([cuts[-1], *held])
        if contig.blocks and not cuts[-1]:
            cause = f"{contig.name} does not have the nodes of its fragments."
            raise InputError(cause, SAME_RUN, str(self._layout.file))
        cuts = [0, *cuts[2:-1], len(contig.blocks)]
        keys = [tuple(path[i // 2 : (i + 1) // 2 + 1]) for i in range(2 * len(path) - 1)]
        for key, (start, stop) in zip(keys, pairwise(cuts), strict=True):
            blocks = contig.blocks[start:stop]
            self._stock[tuple(map(flipped, reversed(key)))] = [
                b.mirrored() for b in reversed(blocks)
            ]
            self._stock[key] = blocks


def _places(blocks: list[Block]) -> dict[int, int]:
    """Return how many of the blocks come before each of their nodes."""
    targets = {block.target: place + 1 for place, block in enumerate(blocks)}
    return targets | {block.source: place for place, block in enumerate(blocks)}


def _empty(source: int, target: int) -> Block:
    return Block(source, target, 0, array("q"))
