"""The consensus path after an anchor, which the anchor's reads elect step by step."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from assemble_post.base.arrays import Array
from assemble_post.evidence.parameters import CROSSINGS
from assemble_post.model.read_paths import ReadPaths


class Path(NamedTuple):
    """The path of ``reads`` reads, on one strand."""

    arcs: tuple[int, ...]
    unsure: tuple[bool, ...]
    leaves: bool
    """Whether the reads then go on by no link of the graph."""
    starts: list[int]
    """The bases before each arc, and last the length of the whole path."""
    reads: int


class Step(NamedTuple):
    arc: int
    reads: int
    """How many reads lead here from the first arc."""
    is_agreed: bool
    """Whether no more than a stray read has taken another path, and no majority left the graph."""
    left: int
    """How many reads have left the graph on the way."""


@dataclass(slots=True)
class _Apart:
    """A read that left the consensus after ``bases`` bases, by the arc at ``place`` of its path."""

    path: Path
    place: int
    bases: int
    is_sure: bool


class ReadIndex:
    """The distinct paths through each arc that is marked in ``wanted``."""

    def __init__(self, reads: ReadPaths, wanted: Array) -> None:
        graph = reads.walks.graph
        assert graph.mirror is not None
        mirror, is_wanted = graph.mirror.tolist(), wanted.tolist()
        self._gains: list[int] = graph.net_length.tolist()
        arcs, unsure = reads.walks.arcs.tolist(), reads.unsure.tolist()
        counts: Counter[tuple[tuple[int, ...], tuple[bool, ...], bool]] = Counter()
        bounds = pairwise(reads.walks.offsets.tolist())
        for (start, stop), (before, after) in zip(bounds, reads.leaves.tolist(), strict=True):
            own, steps = arcs[start:stop], unsure[start + 1 : stop]
            counts[tuple(own), (False, *steps), after] += 1
            counts[tuple(mirror[arc] for arc in own[::-1]), (False, *steps[::-1]), before] += 1
        self.places: dict[int, list[tuple[Path, int]]] = defaultdict(list)
        for (own_arcs, own_unsure, leaves), count in counts.items():
            starts = [0, *accumulate(self._gains[arc] for arc in own_arcs)]
            path = Path(own_arcs, own_unsure, leaves, starts, count)
            passes = defaultdict(list)
            for place, arc in enumerate(own_arcs if leaves else own_arcs[:-1]):
                if is_wanted[arc]:
                    passes[arc].append((path, place))
            for arc, places in passes.items():
                self.places[arc] += places[-CROSSINGS.max_passes :]

    def consensus(self, first: int, may_hold_two: bool) -> Iterator[Step]:
        """Yield the arcs after ``first``, until its reads end or fail to agree."""
        in_step, bases, left = self.places.get(first, []), 0, 0
        apart: list[_Apart] = []
        while True:
            going_on = [(path, place + 1) for path, place in in_step if place + 1 < len(path.arcs)]
            left += sum(
                path.reads for path, place in in_step if path.leaves and place + 1 == len(path.arcs)
            )
            arc = _elected(going_on, may_hold_two)
            if arc is None:
                return
            in_step, earlier, apart = [], apart, []
            for read in earlier:
                if (place := _rejoining(read, arc, bases)) is None:
                    apart.append(read)
                else:
                    in_step.append((read.path, place))
            for path, place in going_on:
                if path.arcs[place] == arc:
                    in_step.append((path, place))
                else:
                    apart.append(_Apart(path, place, bases, not path.unsure[place]))
            bases += self._gains[arc]
            reads = sum(path.reads for path, _ in in_step)
            strays = sum(read.path.reads for read in apart if read.is_sure)
            is_agreed = left < CROSSINGS.majority_ratio * reads
            is_agreed &= overrules(reads, strays, CROSSINGS.stray_share)
            yield Step(arc, reads, is_agreed, left)


def _elected(going_on: list[tuple[Path, int]], may_hold_two: bool) -> int | None:
    """Return the next arc, if the reads that are sure of their next arc agree.

    Where there is room for just one genome, dissent can only be error, and a clear majority wins.
    """
    votes: Counter[int] = Counter()
    for path, place in going_on:
        if not path.unsure[place]:
            votes[path.arcs[place]] += path.reads
    if not votes:
        return None
    ((arc, most),) = votes.most_common(1)
    others = votes.total() - most
    if may_hold_two:
        return arc if overrules(most, others, CROSSINGS.wrong_branch_share) else None
    return arc if most > CROSSINGS.majority_ratio * others else None


def overrules(reads: int, others: int, share: float) -> bool:
    return others <= share * (reads + others) or (
        others == 1 and reads >= CROSSINGS.overruling_reads
    )


def _rejoining(read: _Apart, arc: int, bases: int) -> int | None:
    """Return the place at which the read has ``arc``, about where the consensus has it."""
    path, distance = read.path, bases - read.bases
    slack, wanted = CROSSINGS.slack_bases, path.starts[read.place] + distance
    first = max(bisect_left(path.starts, wanted - slack), read.place)
    stop = min(bisect_right(path.starts, wanted + slack), len(path.arcs))
    places = (place for place in range(first, stop) if path.arcs[place] == arc)
    return min(places, key=lambda place: abs(path.starts[place] - wanted), default=None)
