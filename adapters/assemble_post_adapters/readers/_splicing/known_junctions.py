"""Known introns, from a BED file, a GTF, or the junction files of STAR and HISAT2."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from assemble_post import InputError, Source
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._splicing.alignments import Alignments
from assemble_post_adapters.readers._splicing.blocks import REFERENCE_SIZE, STRAND_SIZE, STRANDS

Intron = tuple[int, int, int]
"""An intron's start and stop, counted from 0, and the index of its strand in ``STRANDS``."""

_FORMS = "Give introns as BED, transcripts as BED12 or GTF, or the junctions of STAR or HISAT2."
_NOT_DATA = re.compile(r"\s*(?:#|track\s|browser\s|$)")
_FOUR_COLUMNS = re.compile(rb"^\S+[ \t]+\d+[ \t]+\d+[ \t]+[-+][ \t\r]*$", re.MULTILINE)
_TRANSCRIPT = re.compile(r'(?:transcript_id[ =]+|Parent=)"?([^";]+)')

# A row such as "chr1 301 500 +" may count its start in three ways. Added to it, these give BED's.
_START_SHIFTS = {-1: "STAR's sjdbList.out.tab", 0: "BED", 1: "HISAT2's splice sites"}
# A junction file's way of counting bases is the one that over this share of the fitting reads have.
MIN_AGREEING_SHARE = 0.75


class KnownJunctions:
    def __init__(self, path: Path) -> None:
        found: dict[str, set[Intron]] = defaultdict(set)
        with Source.open(path) as source:
            self.name, self._has_four_columns = source.name, bool(_FOUR_COLUMNS.search(source.head))
            for reference, intron in _introns(source):
                found[reference].add(intron)
        if not found:
            raise InputError("it has no intron.", _FORMS, self.name)
        self._by_reference = {name: np.array(sorted(some)) for name, some in found.items()}

    def settle_counting(self, sample: Iterable[Alignments]) -> None:
        """Find out from the first reads how a file of four columns counts its introns' starts."""
        if not self._has_four_columns:
            return
        votes = Counter[int]()
        for batch in sample:
            known = {(start, stop) for start, stop, _ in self.on_line(batch.references).tolist()}
            introns = Counter(zip(*(ends.tolist() for ends in batch.blocks.introns), strict=True))
            for ((start, stop), reads), shift in product(introns.items(), _START_SHIFTS):
                votes[shift] += reads * ((start - shift, stop) in known)
        shift = max(_START_SHIFTS, key=votes.__getitem__)
        if votes[shift] <= MIN_AGREEING_SHARE * votes.total():
            cause = (
                f"four columns may be {', '.join(_START_SHIFTS.values())}, which count bases "
                "differently, and the first reads do not show which this is."
            )
            way_out = "Check that it names the same references, or give the GTF that it came from."
            raise InputError(cause, way_out, self.name)
        for name, introns_of_one in self._by_reference.items():
            introns_of_one[:, 0] += shift
            self._by_reference[name] = introns_of_one[introns_of_one[:, 0] < introns_of_one[:, 1]]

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
