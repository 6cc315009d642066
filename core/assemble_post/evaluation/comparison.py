"""Runs strategies on one graph, and measures each."""

import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from assemble_post.algorithms.canonical_walks import canonical_form
from assemble_post.algorithms.contiguity import Contiguity
from assemble_post.algorithms.genome_totals import genome_totals
from assemble_post.algorithms.unitigs import unitigs
from assemble_post.base.errors import AssemblePostError
from assemble_post.evidence.refine import Refined
from assemble_post.execution.ends.causes import end_counts
from assemble_post.execution.pipeline import walks_of
from assemble_post.model.walks import Walks
from assemble_post.plugin_api.hooks import Strategy
from assemble_post_launcher.memory import is_out_of_memory

Result = dict[str, Any]

BASELINE = "unitigs"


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
        if is_out_of_memory(error):
            raise
        cause = getattr(error, "cause", None) or str(error).splitlines()[0]
        return Trial({"name": strategy.name, "skipped": cause}, None)
    trial = _measured(strategy.name, walks, time.perf_counter() - start, judge)
    if strategy.names_genomes:
        trial.result["genomes"] = genome_totals(walks)
    return trial


def unitigs_without_reads(refined: Refined, judge: Callable[[Walks], Result] | None) -> Result:
    """Measure the user's own unitigs. As in the main job, sequencing errors count in no span."""
    start = time.perf_counter()
    walks = canonical_form(unitigs(refined.original))
    walks.is_error = refined.is_error
    return _measured(BASELINE, walks, time.perf_counter() - start, judge).result


def _measured(
    name: str, walks: Walks, seconds: float, judge: Callable[[Walks], Result] | None
) -> Trial:
    contiguity = Contiguity(walks)
    result = {
        "name": name,
        **contiguity.figures(),
        "span_curve": contiguity.curve(),
        "seconds": round(seconds, 3),
        "notes": walks.notes,
    }
    if ends := end_counts(walks):
        result["ends"] = ends
    return Trial(result | (judge(walks) if judge else {}), walks)
