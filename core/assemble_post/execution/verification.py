"""Judges given walks: how much of each is safe."""

from dataclasses import replace
from typing import Any

import numpy as np

from assemble_post.algorithms.canonical_walks import with_circles_marked
from assemble_post.algorithms.open_ends import steps_before_cut
from assemble_post.base.arrays import Array, stable_order
from assemble_post.base.parallel import using_threads
from assemble_post.depth._kernels import unbalanced_search
from assemble_post.depth.excess_walks import MIN_SUPPORT, excess_floors, excess_walks
from assemble_post.depth.flow import Flow, link_arcs_between
from assemble_post.evidence.refine import refine
from assemble_post.execution.pipeline import (
    DEFAULT_STRATEGY,
    prepared,
    walks_of,
)
from assemble_post.execution.settings import split_refining
from assemble_post.model.graph_batches import parts_of
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.strand_doubling import pair_keys
from assemble_post.model.walks import GAP, Walks
from assemble_post.plugin_api.guard import fault_in, guarding
from assemble_post.plugin_api.hooks import Strategy, Verdicts


def verify(
    walks: Walks,
    strategy: str | Strategy = DEFAULT_STRATEGY,
    *,
    trust_graph: bool = False,
    read_paths: ReadPaths | None = None,
    threads: int | None = None,
    **options: Any,
) -> Verdicts:
    """Tell how many segments of each walk, from its start, the strategy holds to be safe.

    A walk is safe if that is all of ``walks.step_counts``. ``trust_graph`` and
    ``read_paths`` are as for ``safe_walks``, and other keywords are the strategy's options.
    """
    switches, options = split_refining({**options, "trust_graph": trust_graph})
    strategy, settings = prepared(strategy, walks.graph, options)
    with using_threads(threads):
        refined = refine(
            walks.graph, read_paths, depth_model=settings.get("depth_model"), **switches
        )
        if strategy.verify is None or read_paths is not None:
            return Verdicts(safe_steps=walks.steps_within(walks_of(refined, strategy, settings)))
        walks = walks._on(refined.marked)
        with guarding(strategy):
            verdicts: object = strategy.verify(walks, **settings)
    if not isinstance(verdicts, Verdicts) or any(
        np.shape(column) != (len(walks),)
        for column in (verdicts.safe_steps, *verdicts.numbers.values())
    ):
        raise fault_in(strategy, "returned no Verdicts with one entry per walk")
    return replace(verdicts, safe_steps=np.minimum(verdicts.safe_steps, steps_before_cut(walks)))


def verify_excess(
    flow: Flow,
    walks: Walks,
    *,
    min_excess: float = 0.0,
    min_support: float = MIN_SUPPORT,
    min_weight: float = 0.0,
) -> Verdicts:
    """Judge walks by the rule of ``excess_walks``.

    The numbers are the ``excess`` of each whole walk, and ``excess_at_stop`` for the walk up to
    and including its first step that is not safe. Both are NaN from a gap on.
    """
    found = excess_walks(
        flow, min_excess=min_excess, min_support=min_support, min_weight=min_weight
    )
    safe = walks.steps_within(with_circles_marked(found))
    excess, starts = _running_excess(flow, walks), walks.offsets[:-1]
    if flow.model == "exact":  # of a cycle that is safe in every rotation, only one was found
        parts = parts_of(flow.graph, walks.arcs)
        holds = (excess > excess_floors(flow, min_excess, min_weight)[parts]) & ~_repeats(walks)
        fails = np.where(holds, len(holds), np.arange(len(holds)))
        leading = np.minimum(np.minimum.reduceat(fails, starts), walks.offsets[1:]) - starts
        safe = np.maximum(safe, leading)
    at_stop = np.where(safe < walks.step_counts, excess.take(starts + safe, mode="clip"), np.nan)
    numbers = {"excess": excess[walks.offsets[1:] - 1], "excess_at_stop": at_stop}
    return Verdicts(safe_steps=safe, numbers=numbers)


def _running_excess(flow: Flow, walks: Walks) -> Array:
    graph, arcs, before = flow.graph, walks.arcs, np.roll(walks.arcs, 1)
    before[walks.offsets[:-1]] = GAP
    changes = np.where(arcs == GAP, np.nan, flow.on_arcs[arcs])
    follows = (before != GAP) & (arcs != GAP)
    changes[follows] -= flow.through_nodes[graph.tail[arcs[follows]]]

    crosses = follows & (graph.head[before] != graph.tail[arcs])
    used = link_arcs_between(graph, before[crosses], arcs[crosses])
    changes[crosses] += flow.on_arcs[used] - flow.through_nodes[graph.tail[used]]
    return unbalanced_search.running_sums(changes, walks.offsets)


def _repeats(walks: Walks) -> Array:
    """Mark the places whose arc came earlier in the same walk."""
    order = stable_order(walks.arcs - GAP)
    keys = pair_keys(np.repeat(np.arange(len(walks)), walks.sizes), walks.arcs - GAP)[order]
    repeats = np.zeros(len(order), np.bool_)
    repeats[order[1:]] = keys[1:] == keys[:-1]
    return repeats
