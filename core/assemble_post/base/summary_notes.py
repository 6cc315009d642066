"""Notes for the summary, and their total over the batches of a file."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

Note = str | int | float
Notes = Mapping[str, Note]

MOST_WORDINGS = 3

_COUNT = re.compile(r"(?<!\S)\d[\d,]*(?!\S)")

# These notes repeat, for programs, the numbers that other notes have in words.
_TWINS = re.compile(
    "withheld_.+|noise_share|noise_junctions|(unbalanced_)?junctions|read_bases_placed_share"
    "|fragment_(length|deviation)"
)
_AVERAGED = "noise_share", "fragment_length", "fragment_deviation"


def is_twin(key: str) -> bool:
    return bool(_TWINS.fullmatch(key))


def printable(text: str) -> str:
    """Escape what a terminal would take as a command, since names come from users' files."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


class NoteTotals:
    """Numbers add up, and so do the counts in texts that are otherwise equal, such as "2 of 5".

    The few numbers that are no counts are averaged.
    """

    def __init__(self, batches: Iterable[Notes] = ()) -> None:
        self._notes: dict[str, list[Note]] = {}
        self._counts = Counter[str]()
        for notes in batches:
            self.add(notes)

    def add(self, notes: Notes) -> None:
        self._counts.update(notes.keys())
        for key, note in notes.items():
            known = self._notes.setdefault(key, [])
            for place, earlier in enumerate(known):
                if (total := _sum(earlier, note)) is not None:
                    known[place] = total
                    break
            else:
                known[MOST_WORDINGS:] = [note if len(known) < MOST_WORDINGS else "and others"]

    def total(self) -> dict[str, Note]:
        totals = {
            key: known[0] if len(known) == 1 else "; ".join(map(str, known))
            for key, known in self._notes.items()
        }
        for key in _AVERAGED:
            if isinstance(total := totals.get(key), int | float):
                totals[key] = round(total / self._counts[key], 4)
        return totals


def _sum(one: Note, other: Note) -> Note | None:
    if not isinstance(one, str) and not isinstance(other, str):
        return one + other
    if _COUNT.split(str(one)) != _COUNT.split(str(other)):
        return None
    added = (int(count.replace(",", "")) for count in _COUNT.findall(str(other)))
    return _COUNT.sub(lambda own: f"{int(own[0].replace(',', '')) + next(added):,}", str(one))
