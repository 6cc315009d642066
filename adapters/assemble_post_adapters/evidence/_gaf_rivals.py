"""Chooses among the alignments of one read, and keeps only what equally good ones agree on.

row 1, score 2660    a r c        The read ends in bases that c and d share. It shows the
row 2, score 2660    a r d        path a r, and neither of the joins after it.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.evidence._gaf_rows import Row
from assemble_post_adapters.evidence.parameters import GAF


class Alignment(NamedTuple):
    row: Row
    arcs: list[int]
    line: int


class Agreed(NamedTuple):
    """An alignment, and how many arcs from each end of its path all its rivals have too."""

    best: Alignment
    leading: int
    trailing: int


def agreed_alignments(alignments: Sequence[Alignment], mirror: Array) -> Iterator[Agreed]:
    """Yield the best alignment of each part of a read, unless it is wholly in doubt."""
    for best, *rivals in _by_part_of_the_read(alignments):
        is_doubted = best.row.quality < GAF.min_mapping_quality
        leading = trailing = len(best.arcs)
        has_equal = False
        for row, arcs, _ in rivals:
            if row.is_reversed != best.row.is_reversed:
                arcs = mirror[np.array(arcs[::-1])].tolist()
            is_equal = is_doubted or (row.score >= best.row.score and not row.is_secondary)
            if is_equal and arcs != best.arcs:
                has_equal = True
                leading = min(leading, _shared(best.arcs, arcs))
                trailing = min(trailing, _shared(best.arcs[-1 : -len(arcs) - 1 : -1], arcs[::-1]))
        # A quality of 0, or a low one without a rival, means rivals that the file does not list.
        if best.row.quality and (has_equal or not is_doubted) and (leading or trailing):
            yield Agreed(best, leading, trailing)


def _by_part_of_the_read(alignments: Sequence[Alignment]) -> list[list[Alignment]]:
    """List the best alignment of each part, followed by the others that mostly cover that part."""
    parts: list[list[Alignment]] = []
    # No part holds another, so these are in the order of their starts and of their stops alike.
    ordered: list[list[Alignment]] = []
    for one in sorted(alignments, key=lambda one: (one.row.is_secondary, -one.row.score)):
        place = bisect_right(ordered, one.row.read_start, key=lambda part: part[0].row.read_start)
        near = ordered[max(place - 1, 0) : place + 2]
        if part := next((part for part in near if _are_rivals(part[0].row, one.row)), None):
            part.append(one)
        elif not one.row.is_secondary:
            parts.append([one])
            if one.row.read_start < one.row.read_stop:
                ordered.insert(place, parts[-1])
    return parts


def _are_rivals(one: Row, other: Row) -> bool:
    overlap = min(one.read_stop, other.read_stop) - max(one.read_start, other.read_start)
    shorter = min(one.read_stop - one.read_start, other.read_stop - other.read_start)
    return overlap > GAF.max_overlap_share * shorter


def _shared(arcs: list[int], others: list[int]) -> int:
    pairs = zip(arcs, others, strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
