"""Translates between arcs and the names that assemblers give them, such as ``edge_12+``."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from assemble_post import GAP, Graph, InputError
from assemble_post_adapters._types import Array
from assemble_post_adapters.injectors._fasta import SAME_RUN


class Steps:
    def __init__(self, graph: Graph) -> None:
        assert graph.mirror is not None
        self.graph = graph
        self._arcs: dict[str, int] = {}
        forward = np.flatnonzero(graph.is_forward)
        for strand, arcs in ("-", graph.mirror[forward]), ("+", forward):
            self._arcs.update(
                zip((n + strand for n in graph.segments.names), arcs.tolist(), strict=True)
            )
        self._names = {arc: name for name, arc in self._arcs.items()}

    def arcs(self, names: Iterable[str], file: Path, line: int) -> list[int]:
        try:
            return [self._arcs[name] for name in names]
        except KeyError as error:
            cause = f"{error.args[0]!r} is not in the graph, {self.graph.segments.file}."
            raise InputError(cause, SAME_RUN, str(file), line) from None

    def stretches(self, walk: Array) -> list[list[str]]:
        """Name the steps between the gaps of a walk."""
        stretches: list[list[str]] = [[]]
        for arc in walk.tolist():
            if arc == GAP:
                stretches.append([])
            else:
                stretches[-1].append(self._names[arc])
        return stretches
