"""Lays old contigs over a new one's sequence, and joins overlapping ones at a shared seed."""

from bisect import bisect_right
from typing import NamedTuple

from assemble_post.injection.contig_places import END_SHIFT_BASES, MAX_LENGTH_CHANGE, SEED_BASES

# After this many seeds without a match, two contigs are joined at their expected overlap.
MOST_SEEDS = 10


class Patch(NamedTuple):
    start: int
    stop: int
    text: str


def patched(bases: str, patches: list[Patch]) -> str:
    """Put each text in place of its range, or of the parts that earlier ones have left free."""
    if all(text == bases[start:stop] for start, stop, text in patches):
        return bases
    laid: list[Patch] = []
    for patch in patches:
        place = bisect_right(laid, patch.start, key=lambda other: other.stop)
        done, before = patch.start, None
        while done < patch.stop:
            after = laid[place] if place < len(laid) and laid[place].start < patch.stop else None
            stop = after.start if after else patch.stop
            if done < stop:
                laid.insert(place, Patch(done, stop, _between(patch, before, after)))
                place += 1
            done, before, place = after.stop if after else patch.stop, after, place + 1
    pieces: list[str] = []
    done = 0
    for start, stop, text in laid:
        pieces += bases[done:start], text
        done = stop
    return "".join([*pieces, bases[done:]])


def without_overhang(bases: str, expected: int) -> str:
    """Cut off the last bases of a circle, of which about ``expected`` repeat its first."""
    return bases[: len(bases) - _shared(bases, bases, expected)] if expected else bases


def _between(patch: Patch, before: Patch | None, after: Patch | None) -> str:
    text = patch.text
    head = _shared(before.text, text, before.stop - patch.start) if before else 0
    tail = _shared(after.text[::-1], text[::-1], patch.stop - after.start) if after else 0
    return text[head : max(len(text) - tail, head)]


def _shared(earlier: str, text: str, expected: int) -> int:
    """Count the first bases of ``text`` that ``earlier`` ends with. Indels change ``expected``."""
    reach = END_SHIFT_BASES + int(MAX_LENGTH_CHANGE * expected)
    for back in range(
        0, min(len(earlier) - SEED_BASES + 1, expected, SEED_BASES * MOST_SEEDS), SEED_BASES
    ):
        seed, at = (
            earlier[len(earlier) - back - SEED_BASES :][:SEED_BASES],
            max(expected - back - SEED_BASES, 0),
        )
        # The nearest place is taken, since a tandem repeat has several.
        places = (
            text.find(seed, at, at + SEED_BASES + reach),
            text.rfind(seed, max(at - reach, 0), at + SEED_BASES),
        )
        if found := [place for place in places if place >= 0]:
            return min(found, key=lambda place: abs(place - at)) + SEED_BASES + back
    return expected
