"""Runs strategies on one graph, and measures each."""

import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from assemble_post.algorithms.contiguity import Contiguity
from assemble_post.algorithms.genome_totals import genome_totals
from assemble_post.base.errors import AssemblePostError
from assemble_post.evidence.refine import Refined
from assemble_post.execution.ends.causes import end_counts
from assemble_post.execution.pipeline import walks_of
from assemble_post.model.walks import Walks
from assemble_post.plugin_api.hooks import Strategy

Result = dict[str, Any]


class Trial(NamedTuple):
    result: Result
    walks: Walks | None
    """None if the strategy does not apply, or failed. ``result`` then says why."""


def try_strategy(
    refined: Refined,
    strategy: Strategy,
    settings: Mapping[str, Any],
    judge: Callable[[Walks], Result] | None,
) -> Trial:
    start = time.perf_counter()
    try:
        walks = walks_of(refined, strategy, settings)
    except AssemblePostError as error:
        cause = getattr(error, "cause", None) or str(error).splitlines()[0]
        return Trial({"name": strategy.name, "skipped": cause}, None)
    seconds = time.perf_counter() - start
    contiguity = Contiguity(walks)
    result = {
        "name": strategy.name,
        **contiguity.figures(),
        "span_curve": contiguity.curve(),
        "seconds": round(seconds, 3),
        "notes": walks.notes,
    }
    if ends := end_counts(walks):
        result["ends"] = ends
    if strategy.names_genomes:
        result["genomes"] = genome_totals(walks)
    return Trial(result | (judge(walks) if judge else {}), walks)
