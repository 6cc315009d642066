"""Contigs as they are scored: cut at their gaps, in batches of bounded size."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import blocks, offsets_of
from assemble_post.base.parallel import parallel_map
from assemble_post.evaluation.reference import comparable
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import Walks

BATCH_BASES = 1 << 27
# A batch of walks costs no pass over the reference, so it can be smaller.
WALK_BATCH_BASES = 1 << 24
SPELLED_AT_ONCE = 1 << 21

Records = Iterable[tuple[str, bytes]]

_GAP = re.compile(rb"[Nn]{10,}")


class Contig(NamedTuple):
    name: str
    offset: int
    """Where it starts in its record, which is cut at gaps."""
    bases: bytes


class Batch(NamedTuple):
    bases: Texts
    origin: Callable[[int], tuple[str, int]]
    """Gives a contig's name and offset. Few contigs are ever named."""
    counts: Counter[str]
    """The records and gaps that it was made from."""

    def contig(self, row: int) -> Contig:
        start, stop = self.bases.offsets[row : row + 2]
        return Contig(*self.origin(row), self.bases.data[start:stop].tobytes())


def batches(contigs: Records | Walks, compressed: bool) -> Iterator[Batch]:
    if isinstance(contigs, Walks):
        return _of_walks(contigs, compressed)
    return _of_records(contigs, compressed)


def _of_records(records: Records, compressed: bool) -> Iterator[Batch]:
    pieces: list[bytes] = []
    origins: list[tuple[str, int]] = []
    counts = Counter[str]()
    size = 0
    for name, text in records:
        has_gap = b"N" in text or b"n" in text
        cuts = [place for gap in _GAP.finditer(text) for place in gap.span()] if has_gap else []
        counts["contigs"] += 1
        counts["gaps"] += len(cuts) // 2
        for start, stop in zip([0, *cuts[1::2]], [*cuts[::2], len(text)], strict=True):
            if bases := comparable(text[start:stop], compressed):
                pieces.append(bases)
                origins.append((name, start))
                size += len(bases)
        if size >= BATCH_BASES:
            batch = Batch(joined(pieces), origins.__getitem__, counts)
            pieces, origins, counts, size = [], [], Counter(), 0
            yield batch
    yield Batch(joined(pieces), origins.__getitem__, counts)


def _of_walks(walks: Walks, compressed: bool) -> Iterator[Batch]:
    """Walks without gaps are spelled straight into a batch, with no object for each."""
    for rows in blocks(offsets_of(walks.lengths), WALK_BATCH_BASES):
        some = walks.take(rows)
        tasks = map(some.take, blocks(offsets_of(some.lengths), SPELLED_AT_ONCE))
        bases = Texts.concatenate(parallel_map(Walks.spell, tasks))

        def origin(row: int, first: int = rows.start) -> tuple[str, int]:
            return f"walk_{first + row + 1}", 0

        if compressed or ord("N") in bases.data or not bases.sizes.all():
            spans = enumerate(pairwise(bases.offsets.tolist()))
            records = ((origin(row)[0], bases.data[a:b].tobytes()) for row, (a, b) in spans)
            yield from _of_records(records, compressed)
        else:
            yield Batch(bases, origin, Counter(contigs=len(some)))


def joined(pieces: list[bytes]) -> Texts:
    sizes = np.fromiter(map(len, pieces), np.int64)
    return Texts(np.frombuffer(b"".join(pieces), np.uint8), offsets_of(sizes))
