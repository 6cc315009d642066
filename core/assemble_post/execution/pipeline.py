"""From a graph to finished walks, through a strategy."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from assemble_post.algorithms.acyclicity import require_acyclic
from assemble_post.algorithms.canonical_walks import canonical_form, in_content_order
from assemble_post.algorithms.disjoint import trim_to_disjoint
from assemble_post.algorithms.hairpins import unfolded
from assemble_post.algorithms.molecule_depths import molecule_depths
from assemble_post.algorithms.open_ends import withhold_joins
from assemble_post.algorithms.unitigs import unitigs
from assemble_post.base import progress
from assemble_post.base.arrays import frozen
from assemble_post.base.errors import InputWarning, UsageError
from assemble_post.base.parallel import beside, using_threads
from assemble_post.depth.models import has_measured_depths
from assemble_post.evidence.refine import Refined, refine
from assemble_post.execution.settings import split_refining
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import Walks
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.guard import fault_in, guarding
from assemble_post.plugin_api.hooks import Strategy, settings_from, title_of

DEFAULT_STRATEGY = "flowtigs"

# Judging a graph while a strategy runs takes the memory of both, which a large one cannot spare.
MOST_ARCS_JUDGED_BESIDE = 1 << 20

# The contigs of one genome overlap by a few percent, and those of strains by a third or more.
MOST_TRIMMED_SILENTLY = 0.2
# A shorter sequence occurs by chance in any bacterial genome, so it says nothing by itself.
LEAST_TELLING_BASES = 12
# A graph without so long a contig is a toy or a test, in which every base counts.
LEAST_BASES_OF_REAL_CONTIG = 1000

_DISJOINT_UNDOES_READS = (
    "--disjoint writes each segment once, so it cuts contigs again where the reads had led them "
    "through shared sequence. To have each genome written once, use --strategy strains without it."
)


def safe_walks(
    graph: Graph,
    strategy: str | Strategy = DEFAULT_STRATEGY,
    *,
    min_length: int = 0,
    with_unitigs: bool = False,
    disjoint: bool = False,
    trust_graph: bool = False,
    keep_errors: bool = False,
    close_gaps: bool = False,
    read_paths: ReadPaths | None = None,
    threads: int | None = None,
    **options: Any,
) -> Walks:
    """Return a strategy's walks: one of each strand pair, longest first.

    On measured depths, joins are withheld where the graph may have lost a branch, unless
    ``trust_graph`` is set. ``read_paths``, from ``place_reads``, lead walks through repeats. Short
    reads also show which segments are errors. These, and a real assembly's contigs of under 12
    bases, are left out unless ``keep_errors`` is set. ``close_gaps`` also joins ends by bases of
    the reads, and the walks' ``graph`` then has these patches as further segments. Then, in this
    order: ``with_unitigs`` adds every unitig, ``disjoint`` trims walks so that no segment is in
    two, and ``min_length`` drops those of fewer bases. Other keywords are the strategy's own
    options. The result does not depend on ``threads``.
    """
    switches, options = split_refining(
        {**options, "trust_graph": trust_graph, "keep_errors": keep_errors}
    )
    strategy, settings = prepared(strategy, graph, options)
    with using_threads(threads):
        refining = partial(
            refine,
            graph,
            read_paths,
            close_gaps=close_gaps,
            depth_model=settings.get("depth_model"),
            **switches,
        )
        is_small = graph.arc_count <= MOST_ARCS_JUDGED_BESIDE
        if is_small and read_paths is None and _ignores_open_ends(strategy):
            # Refining then only finds open ends, so it need not come first.
            refined, found = beside(refining, partial(_find, strategy, graph, settings))
        else:
            refined = refining()
            if read_paths is not None:
                progress.step(f"Finding {strategy.name} in the resolved graph")
            found = _find(strategy, refined.graph, settings)
        walks = _finished(found, strategy, refined, with_unitigs, disjoint)
    if not (keep_errors or with_unitigs or disjoint or strategy.name == "unitigs"):
        walks = _without_tiny_contigs(walks, graph)
    return walks.take(walks.lengths >= min_length) if min_length else walks


def walks_of(refined: Refined, strategy: str | Strategy, options: Mapping[str, Any]) -> Walks:
    """Like ``safe_walks``, for a graph that is refined already."""
    strategy, settings = prepared(strategy, refined.original, options)
    return _finished(_find(strategy, refined.graph, settings), strategy, refined)


def _without_tiny_contigs(walks: Walks, graph: Graph) -> Walks:
    """Unicycler trims overlaps, which leaves segments of a base or two between its junctions."""
    is_tiny = walks.lengths < LEAST_TELLING_BASES
    is_real = (
        graph.mirror is not None and walks.lengths.max(initial=0) >= LEAST_BASES_OF_REAL_CONTIG
    )
    if not (is_real and is_tiny.any() and has_measured_depths(graph)):
        return walks
    kept = walks.take(~is_tiny)
    kept.notes = {**kept.notes, "tiny_contigs_left_out": int(is_tiny.sum())}
    return kept


def _ignores_open_ends(strategy: Strategy) -> bool:
    return registry.is_built_in(strategy) and not strategy.names_genomes


def _finished(
    found: Walks,
    strategy: Strategy,
    refined: Refined,
    with_unitigs: bool = False,
    disjoint: bool = False,
) -> Walks:
    """Turn what a strategy found into canonical walks of the user's graph."""
    graph = refined.graph
    if strategy.names_genomes and graph.open_ends is not None:
        # The strategy has weighed the open ends, but not those that reads forbid to pass.
        marks = np.zeros(graph.arc_count, np.bool_) if refined.cuts is None else refined.cuts
        graph = graph.with_open_ends(marks)
    walks = unfolded(withhold_joins(found._on(graph), refined.cuts)._on(refined.graph))
    walks = refined.restore(walks)
    patches = walks._patches
    if with_unitigs:
        walks = Walks.concatenate([walks, withhold_joins(unitigs(refined.marked))._on(walks.graph)])
    walks = canonical_form(walks)
    if disjoint and (labels := walks._binding_labels):
        raise UsageError(f"--disjoint would make {' and '.join(labels)} untrue.")
    if disjoint:
        bases = walks.lengths.sum()
        walks = canonical_form(trim_to_disjoint(in_content_order(walks)))
        if refined.restorers and walks.lengths.sum() < (1 - MOST_TRIMMED_SILENTLY) * bases:
            warnings.warn(InputWarning(_DISJOINT_UNDOES_READS), stacklevel=3)
    walks.notes = {**walks.notes, **refined.findings.summary()}
    walks._patches = patches
    return _described(walks, refined)


def _described(walks: Walks, refined: Refined) -> Walks:
    """Give finished walks their last columns, and what the evidence found out about their graph."""
    graph, patches = walks.graph, walks._patches
    walks.is_error, walks._sample_depths = refined.is_error, refined.sample_depths
    walks._open_ends = refined.marked.open_ends
    walks._reads_at_ends = None if refined.closing is None else refined.closing.ends
    columns = {}
    if graph.mirror is not None and graph.depth is not None:
        columns["molecule_depth"] = molecule_depths(walks)
    if refined.closes_gaps:
        columns["patched"] = np.zeros(len(walks))
    if patches is not None:
        bases = graph.length * patches.is_patch[graph.oriented_segment >> 1]
        columns["patched"] = np.add.reduceat(np.append(bases, 0)[walks.arcs], walks.offsets[:-1])
        arcs = walks._input_arcs(np.arange(graph.arc_count))
        walks._sample_depths = {name: row[arcs] for name, row in refined.sample_depths.items()}
        if refined.is_error is not None:
            walks.is_error = refined.is_error[patches.origins]
    if refined.closes_gaps:
        walks.notes = {**walks.notes, "patched_bases": int(columns["patched"].sum())}
    walks.numbers = walks.numbers | {key: frozen(one, np.float64) for key, one in columns.items()}
    return walks


def prepared(
    strategy: str | Strategy, graph: Graph, options: Mapping[str, Any]
) -> tuple[Strategy, dict[str, Any]]:
    """Return the strategy and its settings, after checking that the graph has what it needs."""
    strategy = chosen_strategy(strategy)
    settings = settings_for(strategy, options)
    if strategy.needs_depth:
        graph.require_depth()
    if strategy.needs_acyclic:
        require_acyclic(graph)
    return strategy, settings


def chosen_strategy(strategy: str | Strategy) -> Strategy:
    if isinstance(strategy, str):
        return registry.choose("strategy", strategy, registry.strategies())
    return strategy


def settings_for(strategy: Strategy, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return a checked value for each of the strategy's options."""
    own = {option.name for option in strategy.options}
    for name in sorted(given.keys() & registry.evidence().keys() - own):
        raise UsageError(
            f"{name} is a kind of reads, and no option of {title_of(strategy)}. Give inject "
            f"evidence={{'{name}': ...}}, and the others read_paths=place_reads(graph, {name}=...)."
        )
    return settings_from(strategy.options, given, title_of(strategy))


def _find(strategy: Strategy, graph: Graph, settings: Mapping[str, Any]) -> Walks:
    with guarding(strategy):
        walks: object = strategy.find(graph, **settings)
    if not isinstance(walks, Walks) or walks.graph is not graph:
        raise fault_in(strategy, "returned no Walks of its graph")
    if walks._binding_labels and graph.mirror is not None:
        raise fault_in(strategy, "gave labels to walks that may be reverse-complemented")
    return walks
