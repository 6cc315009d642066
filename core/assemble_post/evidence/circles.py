"""Opens the circles that reads do not bear out, and tidies around the rest. See docs/closing.md."""

from collections.abc import Iterator

import numpy as np

from assemble_post.algorithms.content_order import own_keys
from assemble_post.base.arrays import Array, offsets_of
from assemble_post.depth.flow import junctions
from assemble_post.evidence.abundance import depth_percentiles, has_room_for_two
from assemble_post.evidence.parameters import CIRCLES, CROSSINGS
from assemble_post.evidence.sample_depths import read_coverage
from assemble_post.evidence.support import reads_on_links
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import Walks


def checked_circles(walks: Walks, reads: ReadPaths, is_contradicted: Array | None) -> Walks:
    """``reads`` and ``is_contradicted`` are of the input graph, without patches."""
    rows = np.flatnonzero(walks.circular)
    if not len(rows):
        return walks
    circles = walks.take(rows)
    known = circles._with(walks._input_arcs(circles.arcs), circles.offsets)._on(reads.walks.graph)
    on_links, coverage = reads_on_links(known, reads), read_coverage(reads)[known.arcs]
    is_doubted = np.zeros(len(known.arcs), np.bool_)
    if is_contradicted is not None:
        is_doubted = is_contradicted[known.graph.oriented_segment[known.arcs] >> 1]
    deep_runs = dict(_unspanned_deep_runs(circles, known, walks, reads))

    opened, fewest = {}, circles.numbers["reads"]
    for number, arcs in enumerate(circles):
        steps = slice(*circles.offsets[number : number + 2])
        depth = np.average(coverage[steps], weights=circles.graph.net_length[arcs])
        # A join that was made by reads has its own count, and may be no link of the input.
        lacks_reads = fewest[number] == 0 and depth >= CIRCLES.min_coverage
        doubts = np.flatnonzero(is_doubted[steps] | (lacks_reads & (on_links[steps] == 0)))
        if number in deep_runs:
            first, size = deep_runs[number]
            opened[number] = np.resize(np.roll(arcs, -first), len(arcs) + size)
        elif len(doubts):
            # The choice among several must not depend on the order of the file.
            last = doubts[np.argmax(own_keys(circles.graph, arcs[doubts]))]
            opened[number] = np.roll(arcs, -1 - last)
    if not opened:
        return walks
    offsets = offsets_of([len(arcs) for arcs in opened.values()])
    lines = circles._like(
        walks.graph, np.concatenate(list(opened.values())), offsets, np.array(list(opened))
    )
    others = walks.take(np.setdiff1d(np.arange(len(walks)), rows[list(opened)]))
    checked = Walks.concatenate([others, lines])
    checked.notes = {**checked.notes, "circles_opened": len(opened)}
    return checked


def _unspanned_deep_runs(
    circles: Walks, known: Walks, walks: Walks, reads: ReadPaths
) -> Iterator[tuple[int, tuple[int, int]]]:
    """Yield the circles that look like a linear molecule ``t u t``, and the steps of ``t``.

    The terminal repeat ``t`` is twice as deep as the rest, no other contig explains that, and no
    read has ``u t u``. Its steps are given as the first and their number.
    """
    graph = circles.graph
    if graph.depth is None:
        return
    uses = np.bincount(graph.oriented_segment[walks.arcs.clip(0)] >> 1)
    for number, arcs in enumerate(circles):
        depths = np.nan_to_num(graph.depth[arcs])
        own = depth_percentiles(0 * arcs, depths, graph.net_length[arcs], 50)
        is_deep = has_room_for_two(depths, own) & (uses[graph.oriented_segment[arcs] >> 1] == 1)
        firsts, size = np.flatnonzero(is_deep & ~np.roll(is_deep, 1)), int(is_deep.sum())
        if len(firsts) != 1 or circles.lengths[number] > CIRCLES.max_phage_bases:
            continue
        around = (firsts[0] + np.arange(-1, size + 1)) % len(arcs)
        # Uneven coverage rises gradually, and that of a repeat at once.
        edges = depths[around[[1, -2]]] >= CROSSINGS.same_depth_ratio * depths[around[[0, -1]]]
        if edges.all() and not _is_spanned(arcs[around], known[number][around], reads.walks):
            yield number, (int(firsts[0]), size)


def _is_spanned(arcs: Array, input_arcs: Array, paths: Walks) -> bool:
    """A stretch that is no walk of the input graph lies in a join, which reads have spanned."""
    graph = paths.graph
    assert graph.mirror is not None
    if (arcs != input_arcs).any() or (graph.overlaps(arcs[:-1], arcs[1:]) < 0).any():
        return True
    is_near = np.isin(paths.arcs, [arcs[1], graph.mirror[arcs[1]]])
    near = paths.take(np.logical_or.reduceat(is_near, paths.offsets[:-1]))
    return bool(Walks(graph, arcs, [0, len(arcs)]).steps_within(near)[0] == len(arcs))


def without_variants_of_circles(walks: Walks) -> Walks:
    """Drop the contigs that differ from a closed molecule only by one small branch.

    Such a branch is an error or a variant in part of the cells, and the circle has the path with
    more reads. A contig that belongs to a named genome stays.
    """
    graph = walks.graph
    assert graph.mirror is not None
    steps, starts = walks.arcs.clip(0), walks.offsets[:-1]
    in_circle = np.zeros(graph.arc_count, np.bool_)
    in_circle[walks._input_arcs(steps[walks.circular.repeat(walks.sizes)])] = True
    in_circle |= in_circle[graph.mirror]
    junction = junctions(graph)
    is_beside = np.isin(junction[graph.tail], junction[graph.head[in_circle]])
    is_beside |= is_beside[graph.mirror] | in_circle
    steps = walks._input_arcs(steps)
    own = (graph.length[walks.arcs] - (walks._input_graph.overlap or 0)).clip(1) * ~in_circle[steps]
    is_variant = np.add.reduceat(own, starts) < CIRCLES.variant_bases
    is_variant &= np.logical_or.reduceat(is_beside[steps], starts)
    is_variant &= ~walks.circular & (walks.genome_rows < 0)
    kept = walks.take(~is_variant)
    kept.notes = {**kept.notes, "variants_left_out": int(is_variant.sum())}
    return kept
