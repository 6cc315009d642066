"""Lengthens an assembler's contigs with safe walks, so that each lies inside a new contig.

A contig may pass a fork on the evidence of reads, where safe walks stop. It cannot be glued to a
safe walk that overlaps it, since the two may be different copies of a repeat. It can only grow
by univocal extension, or give way to a safe walk that holds all of it.
"""

import numpy as np

from assemble_post.algorithms.both_strands import reverse_complements
from assemble_post.algorithms.connectivity import strong_components
from assemble_post.base.arrays import Array, offsets_of, ranges, stable_order
from assemble_post.evidence.support import CIRCLE_LAPS
from assemble_post.model.graph import Graph
from assemble_post.model.walks import GAP, Walks
from assemble_post.plugin_api.injector_types import Extension


def extend_contigs(contigs: Walks, safe: Walks, closes_circles: bool = False) -> Extension:
    """Give each contig the longest walk that holds it: a safe walk, or a contig that has grown.

    With ``closes_circles`` a circle stays one, and holds the contigs that lie across its start too.
    """
    forced_successor = _forced_steps(contigs.graph)
    grown = contigs
    for _ in range(2):
        grown = reverse_complements(_grown_forwards(grown, safe, forced_successor))
    circles = safe.take(_are_new_circles(safe, contigs) & closes_circles)
    laps = circles.take(np.arange(len(circles)).repeat(CIRCLE_LAPS))
    unrolled = Walks(safe.graph, laps.arcs, CIRCLE_LAPS * circles.offsets)
    candidates = Walks.concatenate([grown, Walks(safe.graph, safe.arcs, safe.offsets), unrolled])
    strands = Walks.concatenate([candidates, reverse_complements(candidates)])
    count = len(candidates)
    rank = np.argsort(stable_order(candidates.lengths.max(initial=0) - candidates.lengths))
    row, step = _best_occurrences(contigs, strands, np.append(2 * rank, 2 * rank + 1))

    order = np.lexsort((-contigs.lengths, rank[row % count]))
    opens = np.diff(row[order] % count, prepend=-1) != 0
    home = np.empty(len(contigs), np.int64)
    home[order] = np.cumsum(opens) - 1
    chosen = row[order[opens]]
    is_reversed = row != chosen[home]
    step = np.where(is_reversed, strands.sizes[row] - contigs.sizes - step, step)
    new = strands.take(chosen)
    if (is_circle := chosen % count >= count - len(circles)).any():
        # A circle starts where its longest contig does.
        firsts, sizes = (
            step[order[opens]] * is_circle,
            new.sizes // np.where(is_circle, CIRCLE_LAPS, 1),
        )
        arcs = new.arcs[ranges(new.offsets[:-1] + firsts % sizes, sizes)]
        new = Walks(new.graph, arcs, offsets_of(sizes), circular=is_circle)
        step = (step - firsts[home]) % sizes[home]
        order = stable_order(new.lengths.max() - new.lengths)
        new, home = new.take(order), np.argsort(order)[home]
    return Extension(old=contigs, new=new, home=home, step=step, is_reversed=is_reversed)


def _are_new_circles(safe: Walks, contigs: Walks) -> Array:
    """Mark the circles, except one that a contig holds whole with its closing overlap.

    That is how SPAdes and MEGAHIT write a circle, so such a contig is finished as it is.
    """
    has_overlap = safe.graph.overlaps(contigs.last_arcs, contigs.first_arcs) > 0
    laps = contigs.take(has_overlap & (contigs.sizes == contigs.step_counts))
    is_new = safe.circular.copy()
    for row in np.flatnonzero(is_new).tolist():
        same_size = laps.take(laps.sizes == safe.sizes[row])
        is_new[row] = not (same_size.steps_within(safe.take([row])) == same_size.sizes).any()
    return is_new


def _forced_steps(graph: Graph) -> Array:
    """Return the arc that must follow each, or -1. Steps round a cycle are left out."""
    successor = graph.sole_successors()
    if graph.open_ends is not None:
        successor[graph.open_ends] = -1
    sources = np.flatnonzero(successor >= 0)
    component = strong_components(graph.arc_count, sources, successor[sources])
    successor[sources[component[sources] == component[successor[sources]]]] = -1
    return successor


def _grown_forwards(contigs: Walks, safe: Walks, forced_successor: Array) -> Walks:
    """Follow forced steps for as long as a safe walk holds all since the contig's last fork."""
    arcs, before = contigs.arcs, np.roll(contigs.arcs, 1)
    is_forced = (forced_successor[before] == arcs) & (before != GAP) & (arcs != GAP)
    is_forced[contigs.offsets[:-1]] = False
    last_fork = np.maximum.accumulate(~is_forced * np.arange(len(arcs)))[contigs.offsets[1:] - 1]

    runs = _runs(contigs.graph, arcs[last_fork], forced_successor)
    known = contigs.offsets[1:] - last_fork
    gains = np.maximum(runs.steps_within(safe) - known, 0)
    added = runs.arcs[ranges(runs.offsets[:-1] + known, gains)]
    arcs = np.insert(arcs, np.repeat(contigs.offsets[1:], gains), added)
    return Walks(contigs.graph, arcs, offsets_of(contigs.sizes + gains))


def _runs(graph: Graph, starts: Array, successor: Array) -> Walks:
    owners, arcs = [np.arange(len(starts))], [starts]
    while (goes_on := successor[arcs[-1]] >= 0).any():
        owners.append(owners[-1][goes_on])
        arcs.append(successor[arcs[-1][goes_on]])
    owner = np.concatenate(owners)
    return Walks(graph, np.concatenate(arcs)[stable_order(owner)], offsets_of(np.bincount(owner)))


def _best_occurrences(parts: Walks, wholes: Walks, rank: Array) -> tuple[Array, Array]:
    """Find each part in the whole of least rank that has it. Return that row and the place in it.

    Only the occurrences of a part's rarest arc are tried.
    """
    counts = np.bincount(wholes.arcs - GAP, minlength=parts.graph.arc_count - GAP)
    owner = np.repeat(np.arange(len(parts)), parts.sizes)
    rarest = np.lexsort((counts[parts.arcs - GAP], owner))[parts.offsets[:-1]]
    key = parts.arcs[rarest] - GAP
    part = np.repeat(np.arange(len(parts)), counts[key])
    place = stable_order(wholes.arcs - GAP)[ranges(offsets_of(counts)[key], counts[key])]
    row = np.searchsorted(wholes.offsets, place, "right") - 1
    step = place - wholes.offsets[row] - (rarest - parts.offsets[:-1])[part]

    fits = (step >= 0) & (step + parts.sizes[part] <= wholes.sizes[row])
    part, row, step = part[fits], row[fits], step[fits]
    sizes = parts.sizes[part]
    found = wholes.arcs[ranges(wholes.offsets[row] + step, sizes)]
    differences = offsets_of(found != parts.arcs[ranges(parts.offsets[part], sizes)])
    is_wrong = np.diff(differences[offsets_of(sizes)]) > 0
    order = np.lexsort((rank[row], is_wrong, part))
    best = order[np.searchsorted(part[order], np.arange(len(parts)))]
    return row[best], step[best]
