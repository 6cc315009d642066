"""Runs a decomposer on each unit of a graph, and gathers the checked walks."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from assemble_post.base import progress
from assemble_post.base.arrays import Array, offsets_of
from assemble_post.base.errors import InputError, UsageError
from assemble_post.base.parallel import Map, parallel_map, using_threads
from assemble_post.decomposition.build_problems import BuiltProblem, ProblemBuilder, Settings
from assemble_post.decomposition.check_solution import checked_objective
from assemble_post.model.graph import Graph
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import Walks
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.decomposer_types import Decomposition
from assemble_post.plugin_api.guard import guarding
from assemble_post.plugin_api.hooks import Decomposer, settings_from

DEFAULT_MODEL = "min-flow"

# A graph that takes the whole time limit must not hold up the many quick ones after it.
AHEAD = 1000


class _Solved(NamedTuple):
    walks: list[Array]
    found: Decomposition
    objective: float
    is_circular: bool


def decompose(
    graph: Graph,
    model: str | Decomposer = DEFAULT_MODEL,
    *,
    threads: int | None = None,
    on_skip: Callable[[InputError], None] | None = None,
    **options: Any,
) -> Walks:
    """Return weighted walks that explain the depths. They are a best guess, and are not safe.

    Keywords are the flags of the command, as in ``time_limit=10`` or ``starts=["7"]``. ``on_skip``
    gets the error of each graph or component that cannot be decomposed.
    """
    with using_threads(threads):
        return decompose_with(partial(parallel_map, ahead=AHEAD), graph, model, on_skip, options)


def decompose_with(
    spread: Map,
    graph: Graph,
    model: str | Decomposer,
    on_skip: Callable[[InputError], None] | None,
    options: Mapping[str, Any],
) -> Walks:
    """Decompose through ``spread``, which is like ``map`` and may run in other processes."""
    decomposer, settings, own = prepared(model, options)
    builder = ProblemBuilder(graph, settings)
    units = list(builder.units())

    def built(arcs: Array) -> BuiltProblem | InputError:
        try:
            return builder.build(arcs)
        except InputError as error:
            return error

    solved = []
    results = spread(partial(_solve, decomposer, own), map(built, units))
    for done, (arcs, result) in enumerate(zip(units, results, strict=True), 1):
        progress.report(done, len(units))
        if isinstance(result, InputError):
            error = result if result.graph else builder.error(arcs, result.cause, result.way_out)
            if on_skip is None:
                raise error
            on_skip(error)
        else:
            solved.append(result)
    if not solved:
        raise InputError("every graph was skipped.", "Mend the errors above.", graph.segments.file)
    return _as_walks(graph, solved, decomposer)


def prepared(
    model: str | Decomposer, options: Mapping[str, Any]
) -> tuple[Decomposer, Settings, dict[str, Any]]:
    if isinstance(model, str):
        model = registry.choose("model", model, registry.decomposers())
    common = {key: v for key, v in options.items() if key in Settings.__dataclass_fields__}
    rest = {key: value for key, value in options.items() if key not in common}
    settings = replace(Settings(), **common)
    if not settings.time_limit > 0 or (settings.walks is not None and settings.walks < 1):
        raise UsageError("--time-limit and --walks must be above 0.")
    if settings.ignore_percentile is not None and not 0 <= settings.ignore_percentile <= 100:
        raise UsageError("--ignore-percentile must be from 0 to 100.")
    return model, settings, settings_from(model.options, rest, f"model {model.name!r}")


def _solve(
    decomposer: Decomposer, options: Mapping[str, Any], built: BuiltProblem | InputError
) -> _Solved | InputError:
    if isinstance(built, InputError):
        return built
    try:
        with guarding(decomposer, "gave no valid solution"):
            found = decomposer.solve(built.problem, **options)
            objective = checked_objective(built.problem, found, decomposer.fit)
    except InputError as error:
        return error
    walks = [arcs[arcs >= 0] for arcs in (built.arcs[list(walk)] for walk in found.walks)]
    return _Solved(walks, replace(found, walks=()), objective, built.is_circular)


def _as_walks(graph: Graph, solved: list[_Solved], decomposer: Decomposer) -> Walks:
    rows = [
        (unit, place)
        for unit, one in enumerate(solved)
        for place in np.argsort(np.negative(one.found.weights), kind="stable")
        if not graph.is_link[one.walks[place]].all()
    ]
    walks = [solved[unit].walks[place] for unit, place in rows]
    numbers = {"weight": [solved[unit].found.weights[place] for unit, place in rows]}
    if decomposer.fit == "slacks":
        numbers["slack"] = [(solved[unit].found.slacks or ())[place] for unit, place in rows]
    numbers["objective"] = [solved[unit].objective for unit, _ in rows]
    if not graph.is_flow_graph:
        numbers["component"] = [unit + 1 for unit, _ in rows]
    statuses = Counter(one.found.status for one in solved)
    return Walks(
        graph,
        np.concatenate([np.empty(0, np.int32), *walks]),
        offsets_of([len(walk) for walk in walks]),
        circular=[solved[unit].is_circular for unit, _ in rows],
        numbers=numbers,
        labels={
            "status": Texts.from_strings(solved[unit].found.status for unit, _ in rows),
            "safe": Texts.from_strings(["false"] * len(rows)),
        },
        notes={"model": decomposer.name, **{str(key): statuses[key] for key in sorted(statuses)}},
    )
