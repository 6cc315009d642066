"""Small helpers for read-only and ragged NumPy arrays."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]


def frozen(values: ArrayLike, dtype: DTypeLike) -> Array:
    """Return a flat, read-only view of ``values``, copying only to change type or layout."""
    array = np.ascontiguousarray(values, dtype).view()
    if array.ndim != 1:
        raise ValueError(f"expected a flat array, got one of shape {array.shape}")
    array.flags.writeable = False
    return array


def indices(values: ArrayLike, dtype: DTypeLike, start: int, stop: int, what: str) -> Array:
    """Return ``frozen(values)`` after checking that all are whole numbers in ``[start, stop)``."""
    array = np.asarray(values)
    if array.size and (array.dtype.kind not in "iu" or array.min() < start or array.max() >= stop):
        raise ValueError(f"{what} must be whole numbers from {start} to {stop - 1}")
    return frozen(array, dtype)


def checked_offsets(values: ArrayLike, total: int) -> Array:
    offsets = frozen(values, np.int64)
    if not len(offsets) or offsets[0] or offsets[-1] != total or (offsets[1:] < offsets[:-1]).any():
        raise ValueError(f"offsets must rise from 0 to {total}")
    return offsets


def offsets_of(sizes: ArrayLike) -> Array:
    """Return where rows of these sizes start when laid end to end, then their total size."""
    offsets = np.zeros(np.size(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def ranges(starts: Array, sizes: Array) -> Array:
    """Concatenate ``arange(start, start + size)`` over all rows."""
    offsets = offsets_of(sizes)
    positions = np.repeat(starts - offsets[:-1], sizes)
    positions += np.arange(offsets[-1])
    return positions


def stable_order(keys: Array) -> Array:
    """Return a stable ``argsort`` of whole numbers of 0 or more.

    Where key and position fit in one word, a plain sort of the words is several times faster.
    """
    if max(keys.max(initial=0), len(keys)) >= 2**31:
        return np.argsort(keys, kind="stable")
    words = keys.astype(np.int64) << 32 | np.arange(len(keys))
    words.sort()
    return words & 0xFFFFFFFF


def distinct(keys: Array) -> Array:
    """Like ``np.unique`` for whole numbers of 0 or more, but in far less memory."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]


def blocks(offsets: Array, size: int) -> list[slice]:
    """Cut ragged rows into runs of about ``size`` items, so that temporaries stay small."""
    cuts = np.searchsorted(offsets, np.arange(size, offsets[-1], size)).tolist()
    bounds = sorted({0, *cuts, len(offsets) - 1})
    return [slice(start, stop) for start, stop in pairwise(bounds)]
