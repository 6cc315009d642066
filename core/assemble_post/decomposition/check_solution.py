"""Checks a decomposition against its problem, whichever plugin found it."""

import numpy as np

from assemble_post.base.arrays import Array, indices
from assemble_post.plugin_api.decomposer_types import Decomposition, FlowProblem

STATUSES = "optimal", "time-limit", "heuristic"

# Real weights may be off by this share of the greatest.
TOLERANCE = 1e-6


def checked_objective(problem: FlowProblem, found: Decomposition, fit: str) -> float:
    """Return the value of a solution, or raise ``ValueError`` that says what is wrong with it."""
    if not isinstance(found, Decomposition) or found.status not in STATUSES:
        raise ValueError("it is no Decomposition with a known status")
    walks = [_checked_walk(problem, walk) for walk in found.walks]
    if problem.walk_count is not None and len(walks) > problem.walk_count:
        raise ValueError("it has too many walks")
    held = [frozenset(walk.tolist()) for walk in walks] if problem.subsets else []
    if not all(any(subset <= edges for edges in held) for subset in problem.subsets):
        raise ValueError("no walk holds one of the subsets")

    counted = ~np.isnan(problem.weights)
    errors = np.abs(problem.weights - _loads(problem, walks, found.weights))[counted]
    if fit == "errors":
        return float(errors.sum())
    slacks = found.slacks if fit == "slacks" else np.zeros(len(walks))
    rounding = 0 if problem.whole else TOLERANCE * problem.weights[counted].max(initial=0)
    if (errors > _loads(problem, walks, slacks)[counted] + rounding).any():
        raise ValueError("its weights do not add up to those of the edges")
    return float(np.sum(found.slacks or 0)) if fit == "slacks" else len(walks)


def _checked_walk(problem: FlowProblem, edges: object) -> Array:
    walk = indices(np.asarray(edges), np.int64, 0, len(problem.tail), "edges")
    starts, stops = problem.tail[walk], problem.head[walk]
    if (np.append(starts, problem.SINK) != np.append(problem.SOURCE, stops)).any():
        raise ValueError("a walk does not lead from the source to the sink")
    return walk


def _loads(problem: FlowProblem, walks: list[Array], given: object) -> Array:
    values = np.asarray(given, np.float64)
    if values.shape != (len(walks),) or not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError("each walk needs a weight, and perhaps a slack, of 0 or more")
    if problem.whole and (values % 1).any():
        raise ValueError("a weight is not a whole number")
    edges = np.concatenate([np.empty(0, np.int64), *walks])
    return np.bincount(edges, np.repeat(values, [len(w) for w in walks]), len(problem.tail))
