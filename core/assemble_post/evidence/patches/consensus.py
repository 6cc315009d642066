"""The consensus of reads across a gap, by partial order alignment in windows along a draft."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

import numpy as np
import spoa

from assemble_post.base.arrays import Array
from assemble_post.evidence.bridges.choice import Neighbour
from assemble_post.evidence.bridges.visits import Exit, length_slack
from assemble_post.evidence.parameters import GAPS
from assemble_post.evidence.patches.alignment import Alignment, Target
from assemble_post.evidence.patches.read_bases import Excerpt

_GLOBAL_ALIGNMENT = 1


class Span(NamedTuple):
    """Bases that start inside one backbone, cross a gap, and stop inside the next."""

    bases: str
    flanks: tuple[int, int]
    """About how many of them lie before the first one's end, and after the second one's start."""


class Recipe(NamedTuple):
    """The reads from which a bridge's consensus is made."""

    draft: Excerpt
    flanks: tuple[int, int]
    reads: list[Excerpt]

    def span(self, bases: Mapping[Excerpt, str]) -> Span:
        draft = bases[self.draft]
        for window in GAPS.window_bases:
            draft = polished(draft, [bases[read] for read in self.reads if read in bases], window)
        return Span(draft, self.flanks)


def recipe_for(bridge: Neighbour, exits: Mapping[int, list[Exit]], back: Neighbour) -> Recipe:
    """Take the spanning reads, and those of either end that stop inside the gap.

    Reads that start inside the gap are left out: they may be of another copy of a repeat, or of
    another strain.
    """
    spanning, target = bridge.spanning, bridge.target
    before = GAPS.flank_bases + median_low(one.missed for one in spanning)
    after = GAPS.flank_bases + median_low(one.arrivals[target].missed for one in spanning)
    before, after = before + max(-bridge.gap, 0), after + max(-bridge.gap, 0)

    def flanks(one: Exit) -> tuple[int, int]:
        return min(before, one.place), min(after, one.rest - one.arrivals[target].gap)

    def excerpt(one: Exit, before: int, after: int) -> Excerpt:
        return Excerpt(one.read, one.is_reversed, max(one.place - before, 0), one.place + after)

    best = max(
        spanning, key=lambda one: sum(flanks(one)) - abs(one.arrivals[target].gap - bridge.gap)
    )
    lead, trail = flanks(best)
    margin = int(length_slack(bridge.gap))
    reads = [excerpt(one, before + margin, bridge.gap + after + 2 * margin) for one in spanning]
    reads = reads[: GAPS.max_consensus_reads]
    room = (GAPS.max_consensus_reads - len(reads)) // 2
    for one in _stopping_inside(exits[bridge.end], bridge)[:room]:
        reads.append(excerpt(one, before + margin, one.rest))
    for one in _stopping_inside(exits[back.end], back)[:room]:
        reads.append(Excerpt(one.read, not one.is_reversed, 0, one.rest + after + margin))
    return Recipe(excerpt(best, lead, best.arrivals[target].gap + trail), (lead, trail), reads)


def _stopping_inside(exits: Iterable[Exit], bridge: Neighbour) -> list[Exit]:
    decided = {one.read for one in (*bridge.spanning, *bridge.others)}
    return sorted((one for one in exits if one.read not in decided), key=lambda one: -one.rest)


def polished(draft: str, reads: Sequence[str], window: int) -> str:
    """Replace each window of the draft by the consensus of the reads that pass all of it."""
    target, bounds = Target(draft), window_bounds(len(draft), window)
    aligned = ((read, found) for read in reads if (found := target.align(read)))
    windows = zip(pairwise(bounds), in_windows(aligned, bounds), strict=True)
    return "".join(consensus(pieces) or draft[start:stop] for (start, stop), pieces in windows)


def window_bounds(size: int, window: int) -> Array:
    return np.linspace(0, size, size // window + 2).astype(np.int64)


def in_windows(aligned: Iterable[tuple[str, Alignment]], bounds: Array) -> list[list[str]]:
    """Cut reads at the bounds of the target's windows."""
    windows: list[list[str]] = [[] for _ in bounds[1:]]
    for read, found in aligned:
        cuts, slack = found.on_query(bounds), GAPS.end_slack_bases
        is_reached = (bounds >= found.target[0] - slack) & (bounds <= found.target[-1] + slack)
        is_reached &= (cuts >= 0) & (cuts <= len(read))
        for window in np.flatnonzero(is_reached[:-1] & is_reached[1:] & (np.diff(cuts) > 0)):
            windows[window].append(read[cuts[window] : cuts[window + 1]])
    return windows


def consensus(pieces: list[str]) -> str | None:
    """Return None if there are too few for a majority."""
    if len(pieces) < GAPS.min_window_reads:
        return None
    # The first piece shapes the alignment, so it should be of typical length.
    typical = median_low(map(len, pieces))
    pieces = sorted(pieces, key=lambda piece: (abs(len(piece) - typical), piece))
    bases, _ = spoa.poa(
        pieces[: GAPS.max_consensus_reads],
        algorithm=_GLOBAL_ALIGNMENT,
        genmsa=False,
        m=3,
        n=-5,
        g=-4,
        e=-4,
        q=-4,
        c=-4,
        min_coverage=(min(len(pieces), GAPS.max_consensus_reads) + 1) // 2,
    )
    return bases
