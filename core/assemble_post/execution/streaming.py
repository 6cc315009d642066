"""Runs a strategy on the batches of a file, and keeps the totals that the summary needs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from assemble_post.algorithms.contiguity import Contiguity, size_of
from assemble_post.algorithms.genome_totals import genome_totals
from assemble_post.base.errors import GraphErrors, InputError
from assemble_post.base.parallel import Map
from assemble_post.base.summary_notes import NoteTotals
from assemble_post.execution.pipeline import safe_walks
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import Walks
from assemble_post.plugin_api.hooks import Strategy


class _Batch(NamedTuple):
    graph: Graph
    skipped: list[InputError]
    walks: Walks | None


class _Work(NamedTuple):
    """What a thread, or a worker elsewhere, needs to do a batch."""

    strategy: Strategy
    settings: Mapping[str, Any]
    keep_going: bool
    measures: bool

    def solve_and_measure(self, graph: Graph) -> tuple[_Batch, dict[str, Contiguity]]:
        batch = self.solve(graph)
        return batch, self.measured(batch.walks)

    def solve(self, graph: Graph) -> _Batch:
        skipped: list[InputError] = []
        while graph.arc_count or not graph.is_flow_graph:
            try:
                return _Batch(graph, skipped, safe_walks(graph, self.strategy, **self.settings))
            except GraphErrors as errors:
                if not self.keep_going or not graph.is_flow_graph:
                    raise
                skipped += errors.by_part.values()
                graph = graph.without_parts(list(errors.by_part))
        return _Batch(graph, skipped, None)

    def measured(self, walks: Walks | None) -> dict[str, Contiguity]:
        if walks is None or not self.measures:
            return {}
        return {"unitigs": Contiguity.of_unitigs(walks), "walks": Contiguity(walks)}


class Run:
    """One strategy's run over a file, with its totals.

    ``settings`` are keywords of ``safe_walks``. Without ``measures``, figures stay empty.
    """

    def __init__(
        self, strategy: Strategy, settings: Mapping[str, Any], *, keep_going: bool, measures: bool
    ) -> None:
        self.strategy, self.settings = strategy, settings
        self._work = _Work(strategy, settings, keep_going, measures)
        self.skipped: list[InputError] = []
        self.input_notes, self.walk_notes = NoteTotals(), NoteTotals()
        self.size: Counter[str] = Counter()
        self.walk_count = 0
        self.genomes: list[dict[str, Any]] = []
        self.ends: dict[str, int] = {}
        self.contiguity: dict[str, Contiguity] = {}

    def stream(self, batches: Iterable[Graph], spread: Map) -> Iterator[Walks]:
        """Yield the walks of each batch that has a usable graph, in order, and measure them."""
        for batch, measures in spread(self._work.solve_and_measure, batches):
            self._count(batch)
            for key, measure in measures.items():
                if self.contiguity.setdefault(key, measure) is not measure:
                    self.contiguity[key].add(measure)
            if batch.walks is not None:
                yield batch.walks
        if not self.size["arcs"]:
            raise _nothing_left(batch.graph)

    def whole(self, graph: Graph, read_paths: ReadPaths | None = None) -> Walks:
        """Return the walks of the only batch. All threads are free to share each step."""
        batch = self._work._replace(settings={**self.settings, "read_paths": read_paths}).solve(
            graph
        )
        self._count(batch)
        if batch.walks is None:
            raise _nothing_left(graph)
        return batch.walks

    def measure(self, whole: Walks) -> None:
        self.contiguity = self._work.measured(whole)
        if self._work.measures:
            from assemble_post.execution.ends.causes import end_counts

            self.ends = end_counts(whole)

    def _count(self, batch: _Batch) -> None:
        self.skipped += batch.skipped
        self.input_notes.add(batch.graph.notes)
        self.size.update(size_of(batch.graph))
        if batch.walks is not None:
            self.walk_notes.add(batch.walks.notes)
            self.walk_count += len(batch.walks)
            self.genomes += genome_totals(batch.walks)


def _nothing_left(graph: Graph) -> InputError:
    return InputError("every graph was skipped.", "Mend the errors above.", graph.segments.file)
