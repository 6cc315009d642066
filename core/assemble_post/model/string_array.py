"""Many strings in one buffer, so that names and output need no Python object each."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from assemble_post.base.arrays import Array, checked_offsets, frozen, indices, offsets_of
from assemble_post.model._kernels import string_array as kernel

# These end a field or a step of a walk, quote a cell, or start a formula in a spreadsheet.
_BREAKS_CELL = re.compile(r'[\x00-\x20\x7f,;%"]|^[=@]|^[+-](?![0-9.]+$)')


@cache
def _matching_bytes(special: re.Pattern[str], form: str) -> Array:
    return np.array([bool(special.search(form % chr(byte))) for byte in range(256)])


class Texts:
    """An immutable list of strings: string ``i`` is ``data[offsets[i]:offsets[i + 1]]``, in UTF-8.

    ``bytes(texts)`` is all of them end to end.
    """

    def __init__(self, data: ArrayLike, offsets: ArrayLike) -> None:
        self.data = frozen(data, np.uint8)
        self.offsets = checked_offsets(offsets, len(self.data))

    @classmethod
    def from_strings(cls, strings: Iterable[str]) -> Self:
        encoded = [string.encode(errors="surrogateescape") for string in strings]
        sizes = np.fromiter(map(len, encoded), np.int64)
        return cls(np.frombuffer(b"".join(encoded), np.uint8), offsets_of(sizes))

    @classmethod
    def from_numbers(cls, numbers: ArrayLike, digits: int = 6) -> Self:
        """Write whole numbers in full, NaN as ``NA``, others to ``digits`` significant digits."""
        return cls(*kernel.format_numbers(frozen(numbers, np.float64), min(max(digits, 1), 17)))

    @classmethod
    def concatenate(cls, parts: Iterable["Texts"]) -> Self:
        """Return the strings of all parts, one list after another."""
        lists: list[Texts] = [cls.from_strings([]), *parts]
        sizes = np.concatenate([part.sizes for part in lists])
        return cls(np.concatenate([part.data for part in lists]), offsets_of(sizes))

    @classmethod
    def paste(cls, *columns: "Texts | str") -> Self:
        """Join columns row by row. A plain string stands in every row."""
        counts = {len(column) for column in columns if isinstance(column, Texts)}
        if len(counts) != 1:
            raise ValueError("paste needs one or more Texts, all of one length")
        parts = [cls.from_strings([c]) if isinstance(c, str) else c for c in columns]
        offsets = offsets_of(sum((part.sizes for part in parts), np.zeros(counts.pop(), np.int64)))
        data = np.empty(offsets[-1], np.uint8)
        cursors = offsets[:-1].copy()
        for part in parts:
            kernel.append(data, cursors, part.data, part.offsets)
        return cls(data, offsets)

    @property
    def sizes(self) -> Array:
        """The size of each string in bytes."""
        return self.offsets[1:] - self.offsets[:-1]

    def take(self, rows: ArrayLike, endings: ArrayLike | None = None) -> "Texts":
        """Return the strings at ``rows``. ``endings`` gives a byte to add to each, or 0."""
        checked = indices(rows, np.int64, 0, len(self), "rows")
        if endings is None:
            return Texts(*kernel.take(self.data, self.offsets, checked))
        if len(last := frozen(endings, np.uint8)) != len(checked):
            raise ValueError("every row needs an ending")
        return Texts(*kernel.take_ended(self.data, self.offsets, checked, last))

    def merge(self, offsets: ArrayLike) -> "Texts":
        """Join the strings ``offsets[i]:offsets[i + 1]`` into string ``i``, without copying."""
        return Texts(self.data, self.offsets[checked_offsets(offsets, len(self))])

    def find(self, queries: "Texts") -> Array:
        """Return the first row that equals each query, or -1 (int32)."""
        return kernel.look_up(self._table, self.data, self.offsets, queries.data, queries.offsets)

    def percent_encoded(self, special: re.Pattern[str] = _BREAKS_CELL) -> "Texts":
        """Encode the ASCII characters that ``special`` matches: by default, syntax in a table."""
        inside, leading = _matching_bytes(special, "a%s"), _matching_bytes(special, "%sa")
        plain = bytes(np.flatnonzero(~(inside | leading)).tolist())
        if not bytes(self).translate(None, delete=plain):
            return self
        # Only strings that may hold a match reach Python.
        suspect = np.zeros(len(self), np.bool_)
        places = np.flatnonzero(inside[self.data])
        suspect[np.searchsorted(self.offsets, places, "right") - 1] = True
        filled = self.sizes > 0
        suspect[filled] |= leading[self.data[self.offsets[:-1][filled]]]
        rows = np.flatnonzero(suspect)
        if not len(rows):
            return self
        encoded = (special.sub(lambda match: f"%{ord(match[0]):02X}", self[row]) for row in rows)
        order = np.arange(len(self))
        order[rows] = len(self) + np.arange(len(rows))
        return Texts.concatenate([self, Texts.from_strings(encoded)]).take(order)

    @cached_property
    def _table(self) -> Array:
        return kernel.build_table(self.data, self.offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, row: SupportsIndex) -> str:
        row = range(len(self))[row]
        text = self.data[self.offsets[row] : self.offsets[row + 1]]
        return text.tobytes().decode(errors="surrogateescape")

    def __iter__(self) -> Iterator[str]:
        return (self[row] for row in range(len(self)))

    def __bytes__(self) -> bytes:
        return self.data.tobytes()

    def __repr__(self) -> str:
        return f"<Texts: {len(self):,} strings>"
