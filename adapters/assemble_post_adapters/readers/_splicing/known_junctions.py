"""Known introns, from a BED file, STAR's SJ.out.tab or a GTF."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from assemble_post import InputError, Source
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.blocks import REFERENCE_SIZE, STRAND_SIZE, STRANDS

Intron = tuple[int, int, int]
"""An intron's start and stop, counted from 0, and the index of its strand in ``STRANDS``."""

_FORMS = "Give introns as BED, transcripts as BED12 or GTF, or STAR's SJ.out.tab."
_NOT_DATA = re.compile(r"\s*(?:#|track\s|browser\s|$)")
_TRANSCRIPT = re.compile(r'(?:transcript_id[ =]+|Parent=)"?([^";]+)')


class KnownJunctions:
    def __init__(self, path: Path) -> None:
        found: dict[str, set[Intron]] = defaultdict(set)
        with Source.open(path) as source:
            self.name = source.name
            for reference, intron in _introns(source):
                found[reference].add(intron)
        if not found:
            raise InputError("it has no intron.", _FORMS, self.name)
        self._by_reference = {name: np.array(sorted(some)) for name, some in found.items()}

    def on_line(self, references: Iterable[str]) -> Array:
        """Return the introns as rows, in a batch's lanes of unknown strand."""
        parts = [
            self._by_reference[name] + np.array([1, 1, 0]) * place * REFERENCE_SIZE
            for place, name in enumerate(references)
            if name in self._by_reference
        ]
        return np.concatenate([np.empty((0, 3), np.int64), *parts])


def _introns(source: Source) -> Iterator[tuple[str, Intron]]:
    exons: dict[tuple[str, str, int], list[tuple[int, int]]] = defaultdict(list)
    for line, data in enumerate(source.stream, 1):
        text = data.decode(errors="surrogateescape").rstrip()
        if _NOT_DATA.match(text):
            continue
        cells = text.split("\t") if "\t" in text else text.split()
        try:
            if len(cells) >= 9 and not cells[2].isdigit():
                start, stop = _range(int(cells[3]) - 1, int(cells[4]))
                if cells[2] == "exon" and (name := _TRANSCRIPT.search(cells[8])):
                    exons[cells[0], name[1], _strand(cells[6])].append((start, stop))
            else:
                yield from ((cells[0], intron) for intron in _of_row(cells))
        except (ValueError, IndexError):
            cause = f"expected a reference and two places on it, found {text[:40]!r}."
            raise InputError(cause, _FORMS, source.name, line) from None
    for (reference, _, strand), blocks in exons.items():
        gaps = ((a[1], b[0]) for a, b in pairwise(sorted(blocks)))
        yield from ((reference, (start, stop, strand)) for start, stop in gaps if start < stop)


def _of_row(cells: list[str]) -> list[Intron]:
    if len(cells) >= 6 and cells[3] in ("0", "1", "2") and cells[5].isdigit():
        return [(*_range(int(cells[1]) - 1, int(cells[2])), int(cells[3]))]
    start, stop = _range(int(cells[1]), int(cells[2]))
    strand = _strand(cells[5] if len(cells) > 5 else cells[3] if len(cells) == 4 else ".")
    if len(cells) < 12:
        return [(start, stop, strand)]
    sizes, offsets = ([int(n) for n in cell.split(",") if n] for cell in cells[10:12])
    blocks = [_range(start + at, start + at + n) for at, n in zip(offsets, sizes, strict=True)]
    return [(a[1], b[0], strand) for a, b in pairwise(blocks) if a[1] < b[0]]


def _range(start: int, stop: int) -> tuple[int, int]:
    if not 0 <= start < stop < STRAND_SIZE:
        raise ValueError("not a range")
    return start, stop


def _strand(cell: str) -> int:
    return STRANDS.index(cell) if cell in ("+", "-") else 0
