"""Runs a strategy on the batches of a file, and keeps the totals that the summary needs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from assemble_post.errors import GraphErrors, InputError
from assemble_post.graph import Graph
from assemble_post.notes import NoteTotals
from assemble_post.parallel import parallel_map
from assemble_post.pipeline import safe_walks
from assemble_post.statistics import Contiguity, size_of
from assemble_post.walks import Walks


class _Batch(NamedTuple):
    graph: Graph
    skipped: list[InputError]
    walks: Walks | None = None
    measures: tuple[Contiguity, ...] = ()


class Run:
    """``settings`` are keywords of ``safe_walks``. Without ``measures``, figures stay empty."""

    def __init__(
        self, strategy: str, settings: Mapping[str, Any], *, keep_going: bool, measures: bool
    ) -> None:
        self.strategy, self.settings = strategy, settings
        self._keep_going, self._measures = keep_going, measures
        self.skipped: list[InputError] = []
        self.input_notes, self.walk_notes = NoteTotals(), NoteTotals()
        self.size: Counter[str] = Counter()
        self.contiguity: dict[str, Contiguity] = {}

    def walks(self, batches: Iterable[Graph], *, in_parallel: bool) -> Iterator[Walks]:
        """Yield the walks of each batch that has a usable graph, in order."""
        is_empty, file = True, None
        for batch in (parallel_map if in_parallel else map)(self._solve, batches):
            file = batch.graph.segments.file
            self.skipped += batch.skipped
            self.input_notes.add(batch.graph.notes)
            self.size.update(size_of(batch.graph))
            for key, measure in zip(("unitigs", "walks"), batch.measures, strict=False):
                if self.contiguity.setdefault(key, measure) is not measure:
                    self.contiguity[key].add(measure)
            if batch.walks is not None:
                is_empty = False
                self.walk_notes.add(batch.walks.notes)
                yield batch.walks
        if is_empty:
            raise InputError("every graph was skipped.", "Mend the errors above.", file)

    def _solve(self, graph: Graph) -> _Batch:
        skipped: list[InputError] = []
        while graph.arc_count or not graph.is_flow_graph:
            try:
                walks = safe_walks(graph, self.strategy, **self.settings)
            except GraphErrors as errors:
                if not self._keep_going or not graph.is_flow_graph:
                    raise
                skipped += errors.by_part.values()
                graph = graph.without_parts(list(errors.by_part))
            else:
                measures = (
                    (Contiguity.of_unitigs(graph), Contiguity(walks)) if self._measures else ()
                )
                return _Batch(graph, skipped, walks, measures)
        return _Batch(graph, skipped)
