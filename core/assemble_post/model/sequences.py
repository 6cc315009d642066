"""The DNA of all segments, held once for both strands at two bits a base."""

from collections.abc import Iterable
from typing import Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import Array, blocks, frozen, indices, offsets_of
from assemble_post.base.parallel import parallel_map
from assemble_post.model._kernels import dna
from assemble_post.model.string_array import Texts

PAIRS_PER_TASK = 1 << 16
COPIED_AT_ONCE = 1 << 22

_UPPER_CASE = np.frombuffer(bytes(range(256)).upper().replace(b"U", b"T"), np.uint8)
_IS_RARE = np.array([byte not in b"ACGT" for byte in range(256)])
_IS_INVALID = np.array([byte not in dna.LETTERS for byte in range(256)])
_COMPLEMENT = bytes.maketrans(dna.LETTERS, b"TGCAYRMKVBHDSWN")


def reverse_complement(bases: bytes) -> bytes:
    return bases.translate(_COMPLEMENT)[::-1]


def other_strand(bases: str) -> str:
    return reverse_complement(bases.encode()).decode()


class Sequences:
    """An immutable list of DNA sequences, made by ``from_texts`` or ``concatenate``.

    Methods take *oriented* numbers: ``2 * i`` is sequence ``i``, and ``2 * i + 1`` is its reverse
    complement. IUPAC letters are kept, lower case becomes upper case, and U becomes T.
    """

    def __init__(
        self, packed: Array, starts: Array, lengths: Array, rare_at: Array, rare_letters: Array
    ) -> None:
        self.lengths = frozen(lengths, np.int64)
        self._packed = packed
        self._starts = starts
        self._rare_at = rare_at
        self._rare_letters = rare_letters

    @classmethod
    def from_texts(cls, texts: Texts) -> Self:
        """Pack ``texts``. A letter that is not DNA raises ``ValueError(message, row)``."""
        packed, all_plain = dna.pack(texts.data)
        letters = _UPPER_CASE[texts.data[: 0 if all_plain else None]]
        rare_at = np.flatnonzero(_IS_RARE[letters])
        invalid = rare_at[_IS_INVALID[letters[rare_at]]]
        if len(invalid):
            row = int(np.searchsorted(texts.offsets, invalid[0], "right")) - 1
            raise ValueError(f"{chr(texts.data[invalid[0]])!r} is not a DNA letter", row)
        margin = 4 * dna.MARGIN
        starts = texts.offsets[:-1] + margin
        return cls(packed, starts, texts.sizes, rare_at + margin, letters[rare_at])

    @classmethod
    def _cased(cls, texts: Texts) -> Self:
        """Like ``from_texts``, but lower case stays. It takes nine bytes a base, as an N does."""
        plain, rare_at = cls.from_texts(texts), np.flatnonzero(_IS_RARE[texts.data])
        rare = rare_at + 4 * dna.MARGIN, texts.data[rare_at]
        return cls(plain._packed, plain._starts, plain.lengths, *rare)

    @classmethod
    def concatenate(cls, parts: Iterable["Sequences"]) -> Self:
        """Join lists of sequences. Each part is let go once copied, so pass a generator."""
        # A bytearray grows in place; np.concatenate would hold everything twice.
        packed = bytearray()
        nothing = np.empty(0, np.int64)
        columns = [(nothing, nothing, nothing, np.empty(0, np.uint8))]
        for part in parts:
            shift = 4 * len(packed)
            packed += part._packed.data
            columns.append(
                (part._starts + shift, part.lengths, part._rare_at + shift, part._rare_letters)
            )
        return cls(
            np.frombuffer(packed, np.uint8), *map(np.concatenate, zip(*columns, strict=True))
        )

    def prefixes(self, oriented: ArrayLike, sizes: ArrayLike) -> Texts:
        """Return the first ``sizes[i]`` bases of each sequence. The number -1 gives a run of N."""
        which = indices(oriented, np.int32, -1, 2 * len(self), "oriented sequences")
        counts = np.broadcast_to(np.asarray(sizes, np.int64), which.shape)
        if ((counts < 0) | ((counts > self.lengths.take(which >> 1)) & (which >= 0))).any():
            raise ValueError("a prefix must have from 0 bases to the length of its sequence")
        offsets = offsets_of(counts)
        return Texts(self._unpacker().prefixes(which, offsets), offsets)

    def overlaps_match(self, sources: ArrayLike, targets: ArrayLike, sizes: ArrayLike) -> Array:
        """Tell whether each source ends with the ``sizes[i]`` bases that start its target."""
        left, right, counts = np.broadcast_arrays(
            indices(sources, np.int32, 0, 2 * len(self), "sources"),
            indices(targets, np.int32, 0, 2 * len(self), "targets"),
            sizes,
        )
        unpacker = self._unpacker()

        def match(start: int) -> Array:
            task = slice(start, start + PAIRS_PER_TASK)
            pairs = frozen(left[task], np.int32), frozen(right[task], np.int32)
            return unpacker.overlaps_match(*pairs, frozen(counts[task], np.int64))

        tasks = range(0, len(left), PAIRS_PER_TASK)
        return np.concatenate(list(parallel_map(match, tasks))) if len(tasks) > 1 else match(0)

    def _hashes(self, oriented: Array) -> Array:
        tasks = np.array_split(frozen(oriented, np.int32), len(oriented) // PAIRS_PER_TASK + 1)
        return np.concatenate(list(parallel_map(self._unpacker().hashes, tasks)))

    def strands(self, oriented: Array) -> "Sequences":
        """Copy out these oriented sequences, unpacking only a few megabytes at a time."""
        lengths = self.lengths[oriented >> 1]
        tasks = blocks(offsets_of(lengths), COPIED_AT_ONCE)
        return self.concatenate(
            self.from_texts(self.prefixes(oriented[rows], lengths[rows])) for rows in tasks
        )

    def _take(self, rows: Array) -> "Sequences":
        """Return some of the sequences, which share the bases of these."""
        rare = self._rare_at, self._rare_letters
        return Sequences(self._packed, self._starts[rows], self.lengths[rows], *rare)

    def _parts(self, rows: Array, starts: Array, stops: Array) -> "Sequences":
        """Return stretches of the sequences, which share the bases of these."""
        rare = self._rare_at, self._rare_letters
        return Sequences(self._packed, self._starts[rows] + starts, stops - starts, *rare)

    def _unpacker(self) -> dna.Unpacker:
        rare = self._rare_at, self._rare_letters
        return dna.Unpacker(self._packed, self._starts, self.lengths, *rare)

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, row: SupportsIndex) -> str:
        row = range(len(self))[row]
        return self.prefixes([2 * row], self.lengths[row])[0]

    def __repr__(self) -> str:
        return f"<Sequences: {len(self):,} of {self.lengths.sum():,} bases>"
