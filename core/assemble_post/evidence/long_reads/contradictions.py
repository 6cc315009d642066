"""Finds the forced joins that reads contradict, by going on where the graph has no link."""

from collections import Counter

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.parameters import CROSSINGS
from assemble_post.model.read_paths import ReadPaths


def contradicted_joins(reads: ReadPaths) -> Array:
    """Mark the arcs whose reads leave the graph on a stretch that its shape forces on them."""
    walks, graph = reads.walks, reads.walks.graph
    assert graph.mirror is not None
    successor = graph.sole_successors()
    # For each arc, the reads that left the graph, counted by the forced steps that they took first.
    leaving: dict[int, Counter[int]] = {}
    for row, side in zip(*np.nonzero(reads.leaves), strict=True):
        backwards = walks[row][::-1] if side else graph.mirror[walks[row]]
        for steps, arc in enumerate(backwards.tolist() if successor[backwards[0]] >= 0 else ()):
            if steps and successor[arc] != backwards[steps - 1]:
                break
            leaving.setdefault(arc, Counter())[steps] += 1

    marks = np.zeros(graph.arc_count, np.bool_)
    suspects = [arc for arc, counts in leaving.items() if counts.total() >= CROSSINGS.min_reads]
    for arc, following in _steps_after(reads, suspects).items():
        last = max(leaving[arc])
        passing = sum(steps > last for steps in following)
        marks[arc] = leaving[arc].total() >= CROSSINGS.majority_ratio * passing
    return marks


def _steps_after(reads: ReadPaths, arcs: list[int]) -> dict[int, list[int]]:
    """List, for each of ``arcs``, how many steps each read through it goes on."""
    walks, mirror = reads.walks, reads.walks.graph.mirror
    assert mirror is not None
    found: dict[int, list[int]] = {arc: [] for arc in arcs}
    for strand, ends in (
        (walks.arcs, walks.offsets[1:] - 1),
        (mirror[walks.arcs], walks.offsets[:-1]),
    ):
        places = np.flatnonzero(np.isin(strand, arcs))
        rows = np.searchsorted(walks.offsets, places, "right") - 1
        for arc, steps in zip(
            strand[places].tolist(), np.abs(ends[rows] - places).tolist(), strict=True
        ):
            found[arc].append(steps)
    return found
