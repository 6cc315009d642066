"""Reads the files again, for the bases of the few reads that lie at a gap."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of, ranges
from assemble_post.base.parallel import parallel_map
from assemble_post.evidence.parameters import SHORT_READ_GAPS
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.sequences import other_strand
from assemble_post.model.string_array import Texts

_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Excerpt(NamedTuple):
    """Part of a long read. The places are on its other strand if it ``is_reversed``."""

    read: int
    is_reversed: bool
    start: int
    stop: int


class Catch(NamedTuple):
    """A short read that shares a k-mer with a bait, on the bait's strand."""

    molecule: int
    start: int
    """Where the read starts on the bait, which may be before the bait does."""
    bases: str
    mate: str
    """Empty for a single read."""


def excerpts_of(reads: ReadPaths, excerpts: Iterable[Excerpt]) -> dict[Excerpt, str]:
    """Return the bases of the excerpts, except of reads that were given only as alignments."""
    wanted: dict[tuple[str, int], list[Excerpt]] = {}
    for one in excerpts:
        wanted.setdefault((reads.names[one.read], int(reads.spans[one.read, 0])), []).append(one)
    sizes, found = [size for _, size in wanted], {}
    for names, bases, *_ in _batches(reads, is_short=False):
        for row in np.flatnonzero(np.isin(bases.sizes, sizes)):
            for one in wanted.pop((names[row], int(bases.sizes[row])), ()):
                strand = other_strand(bases[row]) if one.is_reversed else bases[row]
                found[one] = strand[one.start : one.stop]
    return found


def recruited(reads: ReadPaths, baits: Sequence[str]) -> list[list[Catch]]:
    """Return the short reads of each bait, in the order of their files."""
    index, catches, molecules = _Baits(baits), [list[Catch]() for _ in baits], 0
    for count, found in parallel_map(index.catch, _batches(reads, is_short=True)):
        for bait, one in found:
            if len(catches[bait]) * len(one.bases) < SHORT_READ_GAPS.max_depth * len(baits[bait]):
                catches[bait].append(one._replace(molecule=molecules + one.molecule))
        molecules += count
    return catches


def _batches(reads: ReadPaths, is_short: bool) -> Iterator[tuple[Texts, ...]]:
    return (batch for one in reads._sources if one.is_short == is_short for batch in one.batches())


class _Baits:
    """Every k-mer of the baits, on both strands. Bait ``b`` is ``2 * b`` and ``2 * b + 1``."""

    def __init__(self, baits: Sequence[str]) -> None:
        texts = Texts.from_strings(one for bait in baits for one in (bait, other_strand(bait)))
        rows, places, keys = _kmers(texts, 1)
        unknown, starts = offsets_of(texts.data == ord("N")), texts.offsets[rows] + places
        known = np.flatnonzero(unknown[starts + SHORT_READ_GAPS.bait_bases] == unknown[starts])
        order = known[np.argsort(keys[known], stable=True)]
        self._rows, self._places, self._keys = rows[order], places[order], keys[order]
        self._sizes = texts.sizes
        # Most k-mers of the reads are in no bait, and a table of their first bits tells so fast.
        bits = min(len(order).bit_length() + 4, 28)
        self._shift, self._table = np.uint64(64 - bits), np.zeros(1 << bits, np.bool_)
        self._table[self._keys >> self._shift] = True

    def catch(self, batch: tuple[Texts, ...]) -> tuple[int, list[tuple[int, Catch]]]:
        """Return the number of molecules, and each catch with its bait."""
        found, (names, *mates) = [], batch
        for own, other in zip(mates, mates[::-1], strict=True):
            for row, strand, start in self._hits(own):
                bases, mate = own[row], "" if own is other else other[row]
                if strand & 1:
                    start, bases = self._sizes[strand] - start - len(bases), other_strand(bases)
                else:
                    mate = other_strand(mate)
                found.append((strand >> 1, Catch(row, int(start), bases, mate)))
        return len(names), found

    def _hits(self, reads: Texts) -> Iterable[tuple[int, int, int]]:
        """List each read once for each strand of a bait that it hits, with its start there."""
        rows, places, keys = _kmers(reads, SHORT_READ_GAPS.bait_spacing_bases)
        likely = np.flatnonzero(self._table[keys >> self._shift])
        firsts = np.searchsorted(self._keys, keys[likely])
        counts = np.searchsorted(self._keys, keys[likely], "right") - firsts
        counts[counts > SHORT_READ_GAPS.max_bait_copies] = 0
        hits, likely = ranges(firsts, counts), likely.repeat(counts)
        _, once = np.unique(rows[likely] << 32 | self._rows[hits], return_index=True)
        columns = rows[likely], self._rows[hits], self._places[hits] - places[likely]
        return zip(*(column[once].tolist() for column in columns), strict=True)


def _kmers(texts: Texts, spacing: int) -> tuple[Array, Array, Array]:
    """Return the row, the place and a hash of k-mers along each text, its first and last too."""
    k = SHORT_READ_GAPS.bait_bases
    lasts = texts.sizes - k
    counts = np.where(lasts < 0, 0, -(-lasts // spacing) + 1)
    rows = np.arange(len(texts)).repeat(counts)
    places = np.minimum(ranges(0 * counts, counts) * spacing, lasts[rows])
    # The eight letters from each place, as one number.
    words = np.ndarray(max(len(texts.data) - 7, 0), np.uint64, texts.data.data, strides=(1,))
    starts, keys = texts.offsets[rows] + places, np.zeros(len(rows), np.uint64)
    for shift in [*range(0, k - 8, 8), k - 8]:
        keys = (keys ^ (keys >> np.uint64(29)) ^ words[starts + shift]) * _MIXER
    return rows, places, keys
