"""Follows long reads from backbone to backbone, also where they leave the graph in between."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.long_reads.molecules import read_numbers
from assemble_post.evidence.parameters import CROSSINGS, GAPS, LONG_READ_SAMPLE
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.strand_doubling import pair_keys, split_keys


class Visits(NamedTuple):
    """A row for each stretch of a read that follows one backbone, in the order of the reads."""

    read: Array
    """The first of the read's rows in ``ReadPaths``."""
    backbone: Array
    start: Array
    stop: Array
    read_start: Array
    read_stop: Array
    bases: Array
    """How many of its bases lie on markers."""

    def take(self, rows: Array) -> "Visits":
        return Visits(*(column[rows] for column in self))


class Arrival(NamedTuple):
    gap: int
    """The read's bases from the end that it left to this backbone's start. Negative if the two
    overlap."""
    missed: int
    """The first bases of this backbone, to which the read was not aligned."""


class Exit(NamedTuple):
    """A read that passes the end of a backbone."""

    read: int
    is_reversed: bool
    """Whether it does so on the other strand. Places are on the strand that leaves."""
    place: int
    """Where the end lies in the read."""
    rest: int
    """The read's bases beyond the end."""
    missed: int
    """The last bases of the backbone, to which the read was not aligned."""
    arrivals: dict[int, Arrival]
    """The oriented backbones that it then enters by their start, nearest first."""


def visits_of(reads: ReadPaths, backbones: Backbones) -> Visits:
    steps = _marker_steps(reads, backbones)
    steps = steps.take(np.lexsort((steps.read_start, steps.backbone, steps.read)))
    on_read = steps.read_start - np.roll(steps.read_stop, 1)
    drift = steps.start - np.roll(steps.stop, 1) - on_read
    is_new = (np.diff(steps.read, prepend=-1) != 0) | (np.diff(steps.backbone, prepend=-1) != 0)
    firsts = np.flatnonzero(is_new | (np.abs(drift) > length_slack(on_read)))
    lasts = np.append(firsts[1:], len(is_new))[: len(firsts)] - 1
    visits = steps.take(firsts)._replace(
        stop=steps.stop[lasts],
        read_stop=steps.read_stop[lasts],
        bases=np.add.reduceat(steps.bases, firsts),
    )
    visits = visits.take(visits.bases >= GAPS.visit_bases)
    return visits.take(np.lexsort((visits.read_start, visits.read)))


def length_slack(bases: Array | int) -> Array:
    """Return by how much two noisy reads of so many bases may differ in length."""
    return GAPS.length_slack_bases + GAPS.length_slack_share * np.abs(bases)


def breakpoints(reads: ReadPaths, backbones: Backbones) -> tuple[Array, Array]:
    """Return the markers in which several reads leave a backbone together, and after which base.

    Such a read is long enough for further markers of the backbone, and does not have them.
    """
    rules, found = LONG_READ_SAMPLE, visits_of(reads, backbones)
    least = rules.min_share * found.bases.sum() / max(backbones.marker_bases[::2].sum(), 1)
    visits = _on_both_strands(found, reads, backbones)
    lacking = backbones.marker_bases_before(visits.backbone, visits.start, visits.read_start)
    visits = visits.take(lacking >= rules.margin_bases)
    stops = (backbones.walks.lengths[visits.backbone] - visits.start).clip(0)
    keys, near = np.sort(pair_keys(visits.backbone ^ 1, stops)), rules.same_place_bases
    firsts = np.flatnonzero(np.diff(keys, prepend=-2 * near) > near)
    counts = np.diff(firsts, append=len(keys))
    is_shared = counts >= max(CROSSINGS.min_reads, least)
    return backbones.arcs_at(*split_keys(keys[firsts + counts // 2][is_shared]))


def exits_of(visits: Visits, reads: ReadPaths, backbones: Backbones) -> dict[int, list[Exit]]:
    """List the reads that pass each end."""
    visits = visits.take(backbones.marker_bases[visits.backbone] >= CROSSINGS.long_anchor_bases)
    count, visits = len(visits.read), _on_both_strands(visits, reads, backbones)
    missed = backbones.walks.lengths[visits.backbone] - visits.stop
    places = visits.read_stop + missed
    rests = reads.spans[visits.read, 0] - places
    passes = _are_own(visits, (missed <= GAPS.max_missed_bases) & (rests > 0), backbones)
    read, backbone, start, _, read_start, *_ = (column.tolist() for column in visits)
    exits: dict[int, list[Exit]] = defaultdict(list)
    for row in np.flatnonzero(passes).tolist():
        place, is_reversed, arrivals = int(places[row]), row >= count, dict[int, Arrival]()
        for later in range(row + 1, min(row + 1 + GAPS.max_arrivals, count * (1 + is_reversed))):
            if read[later] == read[row] and start[later] <= GAPS.max_missed_bases:
                gap = read_start[later] - start[later] - place
                arrivals.setdefault(backbone[later], Arrival(gap, start[later]))
        one = Exit(read[row], is_reversed, place, int(rests[row]), int(missed[row]), arrivals)
        exits[backbone[row]].append(one)
    return exits


def _on_both_strands(visits: Visits, reads: ReadPaths, backbones: Backbones) -> Visits:
    sizes, lengths = reads.spans[visits.read, 0], backbones.walks.lengths[visits.backbone]
    turned = Visits(
        visits.read,
        visits.backbone ^ 1,
        lengths - visits.stop,
        lengths - visits.start,
        sizes - visits.read_stop,
        sizes - visits.read_start,
        visits.bases,
    )
    return Visits(*(np.append(own, other[::-1]) for own, other in zip(visits, turned, strict=True)))


def _are_own(visits: Visits, passes: Array, backbones: Backbones) -> Array:
    """Of the visits that pass an end, mark those that surely come from its backbone.

    A read that lacks the markers before its visit has come from another copy of a repeat. Where
    such reads show that a backbone ends in a repeat, only reads that start before it count.
    """
    lacking = backbones.marker_bases_before(visits.backbone, visits.start, visits.read_start)
    is_foreign = passes & (lacking >= CROSSINGS.long_anchor_bases)
    keys = np.sort(pair_keys(visits.backbone[is_foreign], visits.start[is_foreign].clip(0)))
    ends, entries = split_keys(keys[:-1][np.diff(keys) <= GAPS.length_slack_bases])
    repeat_starts = backbones.walks.lengths + GAPS.visit_bases
    np.minimum.at(repeat_starts, ends, entries)
    return passes & ~is_foreign & (visits.start + GAPS.visit_bases < repeat_starts[visits.backbone])


def _marker_steps(reads: ReadPaths, backbones: Backbones) -> Visits:
    """Make a visit of each step on a marker. A read's bases are spread evenly along its path."""
    walks, graph = reads.walks, reads.walks.graph
    before = offsets_of(walks.spans())
    at = np.flatnonzero(backbones.marker_steps[walks.arcs] >= 0)
    rows, arcs = np.searchsorted(walks.offsets, at, "right") - 1, walks.arcs[at]
    _, read_start, read_stop, start, stop = reads.spans[rows].T
    arc_start = before[at] - before[walks.offsets[rows]]
    first, last = (place.clip(start, stop) for place in (arc_start, arc_start + graph.length[arcs]))
    stretch = (read_stop - read_start) / np.maximum(stop - start, 1)
    steps = backbones.marker_steps[arcs]
    shift = backbones.starts[steps] - arc_start
    return Visits(
        read_numbers(reads)[rows],
        backbones.owners[steps],
        first + shift,
        last + shift,
        read_start + ((first - start) * stretch).astype(np.int64),
        read_start + ((last - start) * stretch).astype(np.int64),
        np.minimum(last - first, graph.net_length[arcs]),
    )
