"""Bridges: pairs of ends whose long reads choose each other.

Of the reads that leave an end and are long enough to reach a neighbour, most must arrive there, at
the same distance. The same must hold from the neighbour's side. A repeat fails that test, since its
reads lead to all its copies, and so the bridge goes past it to the next backbone.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from statistics import median_low
from typing import NamedTuple

from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.bridges.visits import Exit, length_slack
from assemble_post.evidence.long_reads.votes import overrules
from assemble_post.evidence.parameters import CROSSINGS, GAPS


class Neighbour(NamedTuple):
    """Where some reads of an end lead."""

    end: int
    target: int
    """The oriented backbone that they enter."""
    gap: int
    spanning: list[Exit]
    """The reads that arrive at that distance."""
    others: list[Exit]
    """The reads that are long enough to arrive, and do not."""

    @property
    def reads(self) -> int:
        """A read that goes round a small circle several times is still one molecule."""
        return len({one.read for one in self.spanning})

    @property
    def passed(self) -> set[int]:
        """The backbones that most of the spanning reads enter on the way."""
        counts = Counter(
            backbone >> 1
            for one in self.spanning
            for backbone, arrival in one.arrivals.items()
            if arrival.gap < one.arrivals[self.target].gap
        )
        return {backbone for backbone, count in counts.items() if 2 * count > len(self.spanning)}

    @property
    def runner_up(self) -> int:
        """The most reads that agree on some other place."""
        shared = {backbone for one in self.spanning for backbone in one.arrivals} - {self.target}
        counts = Counter(b for one in self.others for b in one.arrivals if b not in shared)
        return max(counts.values(), default=0)

    @property
    def is_disputed(self) -> bool:
        """Whether enough reads for a bridge lead here, and enough to another place."""
        fewer, more = sorted((self.reads, self.runner_up))
        return fewer >= CROSSINGS.min_reads and more < GAPS.majority_ratio * fewer


Neighbours = Mapping[int, Mapping[int, Neighbour]]
"""By the end, and then by the backbone that is entered."""


def neighbours_of(exits: Mapping[int, list[Exit]], backbones: Backbones) -> Neighbours:
    """Return the neighbours of each end, nearest first."""
    found = {}
    for end, own in sorted(exits.items()):
        listed = sorted(_neighbours(end, own, backbones), key=lambda one: one.gap)
        found[end] = {one.target: one for one in listed}
    return found


def _neighbours(end: int, exits: list[Exit], backbones: Backbones) -> Iterator[Neighbour]:
    gaps: dict[int, list[int]] = {}
    for one in exits:
        for target, arrival in one.arrivals.items():
            gaps.setdefault(target, []).append(arrival.gap)
    for target, found in sorted(gaps.items()):
        gap = median_low(found)
        slack, spanning, others = length_slack(gap), [], []
        # Where two ends overlap, a read is found on the second only if most of its hit is new.
        reach = abs(gap) + slack + backbones.entry_bases[target]
        for one in exits:
            if target not in one.arrivals:
                others += [one] * bool(one.rest > reach)
            elif (difference := abs(one.arrivals[target].gap - gap)) <= slack:
                spanning.append(one)
            elif difference > slack + GAPS.same_join_bases:
                others.append(one)
        # A read whose alignment failed well before the others' is poor, or a chimera.
        reached = median_low(one.missed for one in spanning) + GAPS.same_join_bases
        others = [one for one in others if one.missed <= reached]
        yield Neighbour(end, target, gap, spanning, others)


def choose_bridges(neighbours: Neighbours, backbones: Backbones) -> list[Neighbour]:
    """Return one of each strand pair. No two share an end, and none passes another's backbone."""
    # Reads that go two ways from either end of a short backbone show that it is a repeat.
    repeats = {
        end >> 1
        for end, own in neighbours.items()
        if backbones.marker_bases[end] < CROSSINGS.unique_bases
        and any(one.is_disputed for one in own.values())
    }

    # Reads that go from a backbone straight into it again show a circle, or a tandem repeat. A
    # bridge into it and one out of it would count one copy.
    loops = {
        end >> 1
        for end, own in neighbours.items()
        if end in own and own[end].reads >= CROSSINGS.min_reads and not own[end].passed
    }

    def is_doubted(one: Neighbour) -> bool:
        low, high = sorted(backbones.depths[[one.end, one.target ^ 1]])
        is_uneven = high > CROSSINGS.same_depth_ratio * low
        return bool(is_uneven or repeats & {one.end >> 1, one.target >> 1})

    ranked = []
    for end, own in neighbours.items():
        agreed = [
            one
            for one in own.values()
            if (back := neighbours.get(one.target ^ 1, {}).get(end ^ 1))
            and _is_possible(one, backbones)
            and (one.target == end or not loops & {end >> 1, one.target >> 1})
            and _is_settled(one, is_doubted(one), backbones)
            and _is_settled(back, is_doubted(one), backbones)
        ]
        for rank, one in enumerate(agreed):
            bases = min(backbones.marker_bases[[end, one.target]])
            ranked.append(((is_doubted(one), rank, -bases, end), one))
    return list(_compatible(one for _, one in sorted(ranked, key=lambda pair: pair[0])))


def _is_possible(one: Neighbour, backbones: Backbones) -> bool:
    """A read that returns on the other strand has passed a hairpin, or was read there and back."""
    is_closed = one.target == one.end and backbones.is_circle[one.end]
    return one.target != one.end ^ 1 and not is_closed and one.gap >= -GAPS.max_missed_bases


def _is_settled(one: Neighbour, may_be_repeat: bool, backbones: Backbones) -> bool:
    if one.reads < GAPS.majority_ratio * len(one.others):
        return False
    if may_be_repeat:
        least = CROSSINGS.reads_over_depth
    elif backbones.may_hold_two[one.end]:
        least = CROSSINGS.min_reads_for_two_genomes
    else:
        return one.reads >= CROSSINGS.min_reads
    return one.reads >= least and overrules(one.reads, one.runner_up, CROSSINGS.stray_share)


def _compatible(bridges: Iterable[Neighbour]) -> Iterator[Neighbour]:
    """A backbone that a better bridge passes is a repeat after all, or lies in that bridge."""
    taken: set[int] = set()
    anchored: set[int] = set()
    passed: set[int] = set()
    for one in bridges:
        ends, own = {one.end, one.target ^ 1}, {one.end >> 1, one.target >> 1}
        if not (ends & taken or own & passed or one.passed & (anchored | own)):
            taken |= ends
            anchored |= own
            passed |= one.passed
            yield one
