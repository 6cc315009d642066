"""The one step between reading a graph and running a strategy on it."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from assemble_post.algorithms.content_order import Piece, whole_piece
from assemble_post.base import progress
from assemble_post.base.arrays import Array
from assemble_post.base.errors import InputWarning, UsageError
from assemble_post.depth.models import has_exact_depths, has_measured_depths
from assemble_post.evidence.findings import Findings
from assemble_post.evidence.lost_branches.marking import mark_lost_branches
from assemble_post.evidence.placing import check_can_close_gaps
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import Walks

if TYPE_CHECKING:
    from assemble_post.evidence.bridges.closing import Closing


@dataclass(frozen=True, kw_only=True)
class Refined:
    """A graph after the evidence has been applied, and the way back to the user's graph."""

    original: Graph
    """The user's graph."""
    marked: Graph
    """The user's graph with an open end wherever a branch may be lost. Arcs keep their numbers."""
    graph: Graph
    """What the strategy gets. With reads, it has a copy of a repeat for each path through it."""
    findings: Findings
    cuts: Array | None = None
    """Marks the open ends of ``graph`` that no walk may pass at all."""
    is_error: Array | None = None
    """Marks the segments of the user's graph that short reads show to be errors."""
    sample_depths: Mapping[str, Array]
    """Each sample's depth of each arc of the user's graph, from the graph or from the reads."""
    restorers: tuple[Callable[[Walks], Walks], ...] = ()
    """For each stage that made a new graph, what brings walks back to the graph before it."""
    reads: ReadPaths | None = None
    """Those of the reads that are surely this sample's."""
    closing: "Closing | None" = None
    """What the last stage found at the ends that were left, and which of them it joined."""
    closes_gaps: bool = False
    keeps_errors: bool = False

    def restore(self, walks: Walks) -> Walks:
        """Bring walks of ``graph`` back to the user's graph, or to that graph with its patches."""
        if self.reads is None:
            return self._restore_stages(walks)._on(self.original)
        from assemble_post.evidence.circles import checked_circles, without_variants_of_circles

        if self.closing is None or self.closing.restorer is None:
            walks = self._restore_stages(walks)._on(self.original)
        else:
            walks = self.closing.restorer.restore(walks, self.reads, self._restore_stages)
        is_contradicted = None if self.closing is None else self.closing.is_contradicted
        walks = checked_circles(walks, self.reads, is_contradicted)
        if self.closes_gaps and not self.keeps_errors:
            walks = without_variants_of_circles(walks)
        return walks

    def _restore_stages(self, walks: Walks) -> Walks:
        for restorer in reversed(self.restorers):
            walks = restorer(walks)
        return walks


def refine(
    graph: Graph,
    reads: ReadPaths | None = None,
    trust_graph: bool = False,
    keep_errors: bool = False,
    *,
    close_gaps: bool = False,
    depth_model: str | None = None,
) -> Refined:
    """Apply all evidence to a graph, and warn of what the user must act on.

    ``depth_model`` is the strategy's option of that name, which the rules for reads follow too.
    """
    if close_gaps:
        check_can_close_gaps([] if reads is None else [one.files for one in reads._sources])
    if reads is None:
        marked, findings = mark_lost_branches(graph, trust_graph)
        refined = Refined(
            original=graph,
            marked=marked,
            graph=marked,
            findings=findings,
            sample_depths=graph.sample_depths,
        )
    elif graph.segments is reads.walks.graph.segments:
        judged = graph._as_measured() if _are_measured(graph, reads, depth_model) else graph
        refined = _refine_by_reads(graph, judged, reads, trust_graph, keep_errors, close_gaps)
    else:
        raise UsageError("these reads were placed on another graph.")
    for problem in refined.findings.problems:
        warnings.warn(InputWarning(problem, graph.segments.file), stacklevel=2)
    return refined


def _are_measured(graph: Graph, reads: ReadPaths, depth_model: str | None) -> bool:
    """Tell whether depths that balance are not to be taken as exact."""
    from assemble_post.evidence.long_reads.exact_by_chance import balance_is_chance

    if depth_model in ("exact", "raw") or not has_exact_depths(graph):
        return False
    return depth_model == "fitted" or balance_is_chance(reads._take(reads.short_reads == 0))


def _refine_by_reads(
    original: Graph,
    graph: Graph,
    given: ReadPaths,
    trust_graph: bool,
    keep_errors: bool,
    close_gaps: bool,
) -> Refined:
    """The stages are: order the graph by content, drop errors, resolve repeats by short reads, mark
    lost branches, resolve repeats by long reads, and join the ends that are left.
    """
    # Runs without reads need none of these, and start faster without them.
    from assemble_post.evidence.bridges.closing import Closer
    from assemble_post.evidence.bridges.resolved import Resolved
    from assemble_post.evidence.long_reads.resolution import resolve_by_long_reads
    from assemble_post.evidence.long_reads.sample_check import check_long_reads
    from assemble_post.evidence.origins import with_origins
    from assemble_post.evidence.sample_depths import split_depths
    from assemble_post.evidence.short_reads.cleaning import drop_errors
    from assemble_post.evidence.short_reads.coverage import Coverage, check_short_reads
    from assemble_post.evidence.short_reads.ordered_reads import OrderedReads
    from assemble_post.evidence.short_reads.resolution import resolve_by_short_reads
    from assemble_post.evidence.short_reads.signs import read_signs

    # In the order of the graph's content, ties are settled alike for any order of its file.
    ordered = whole_piece(graph)
    short_given, long_reads = _by_kind(given)
    short_reads = None if short_given is None else OrderedReads(short_given, ordered)
    of_reads, is_error, long_reads_fit = Findings(given.notes), None, False
    short, long = None, None
    restorers: list[Callable[[Walks], Walks]] = []
    stages, first_layer = [], 0
    if long_reads is not None:
        long_reads = long_reads._along(ordered.lifted(long_reads.walks), ordered.arcs)
        of_reads += (check := check_long_reads(long_reads))
        long_reads_fit = not check.problems
    if short_reads is not None:
        coverage = Coverage.of(ordered.graph, short_reads.on_segments())
        of_reads += (check := check_short_reads(ordered.graph, short_reads.given, coverage))
        short_reads = None if check.problems else short_reads

    mark = partial(mark_lost_branches, has_long_reads=long_reads_fit)
    if short_reads is not None:
        # Copies of repeats have inexact depths, so only the input can show that nothing is lost.
        is_exact = has_exact_depths(graph)
        is_whole = trust_graph or is_exact
        progress.step("Dropping sequencing errors")
        cleaned = drop_errors(ordered.graph, short_reads, coverage, is_exact)
        progress.step("Resolving repeats by short reads")
        short = resolve_by_short_reads(cleaned, short_reads, is_whole)
        current, of_graph = mark(short.graph, is_whole, read_signs(short))
        marked = _with_open_ends_at(graph, ordered.arcs[short.open_arcs(current)])
        is_error = _in_file_order(cleaned.is_error, ordered, graph)
        of_graph += short.findings
        long_reads = None if long_reads is None else short.project(long_reads, current)
        restorers.append(partial(short.restore, keep_errors=keep_errors))
        stages, first_layer = [short.chained], len(short.layers[0])
    else:
        marked, of_graph = mark(graph, trust_graph)
        current = ordered.graph
        if marked.open_ends is not None:
            current = current.with_open_ends(marked.open_ends[ordered.arcs])

    findings, cuts = of_graph + of_reads, None
    if long_reads is not None:
        progress.step("Resolving repeats by long reads")
        long = resolve_by_long_reads(current, long_reads, short_reads is not None)
        current, cuts, findings = long.graph, long.cuts, findings + long.findings
        restorers.append(long.restore)
        stages.append(long.chained)
    by_sample = ordered.graph.segments.sample_depths
    if coverages := {name: one[ordered.arcs] for name, one in given.sample_coverages.items()}:
        by_sample = split_depths(ordered.graph, coverages)
    current, closing = with_origins(current, stages, first_layer, by_sample), None

    # Reads that may be another sample's make no bridge, and open no circle.
    own = given._take(np.where(given.short_reads > 0, short is not None, long_reads_fit))
    if long_reads_fit or (close_gaps and short is not None):
        progress.step("Joining the ends that are left")
        resolved = Resolved.of(
            current, cuts, short, long, partial(ordered.restored, whole=original)
        )
        own_long = given._take(given.short_reads == 0) if long_reads_fit else None
        closer = Closer(resolved, own_long, is_error)
        # On exact depths walks are proven, and a vote must not weaken that unasked.
        closer.join_in_graph(may_vote=close_gaps or has_measured_depths(graph))
        if close_gaps:
            closer.close_gaps(given if short else None)
        closing = closer.finished()
        current, cuts, findings = closing.graph, closing.cuts, findings + closing.findings
    return Refined(
        original=original,
        marked=marked,
        graph=current,
        findings=findings,
        cuts=cuts,
        is_error=is_error,
        sample_depths={
            name: graph._per_arc(_in_file_order(column, ordered, graph), np.nan)
            for name, column in by_sample.items()
        },
        restorers=(partial(ordered.restored, whole=marked), *restorers),
        reads=own if long_reads_fit or short else None,
        closing=closing,
        closes_gaps=close_gaps,
        keeps_errors=keep_errors,
    )


def _by_kind(reads: ReadPaths) -> tuple[ReadPaths | None, ReadPaths | None]:
    """Return the short reads and the long ones. A kind that was given counts even if none fits."""
    is_short = reads.short_reads > 0
    has_short = is_short.any() or reads.short_reads_given
    has_long = not is_short.all() or reads.long_read_bases or not has_short
    return (
        reads._take(is_short) if has_short else None,
        reads._take(~is_short) if has_long else None,
    )


def _with_open_ends_at(graph: Graph, arcs: Array) -> Graph:
    marks = np.zeros(graph.arc_count, np.bool_)
    marks[arcs] = True
    return graph.with_open_ends(marks if graph.open_ends is None else marks | graph.open_ends)


def _in_file_order(per_segment: Array, ordered: Piece, graph: Graph) -> Array:
    rows = graph.oriented_segment[ordered.arcs[ordered.graph.is_forward]] >> 1
    return per_segment[np.argsort(rows)]
