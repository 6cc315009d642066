"""Cuts output into blocks for threads, and keeps users' names from being read as syntax."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from assemble_post import Texts, parallel_map
from assemble_post_adapters._types import Array

BLOCK_BYTES = 1 << 21

# Blanks and controls end a field in every format.
BREAKS_FIELD = re.compile(r"[\x00-\x20\x7f]")

# These also end a step of a walk, quote a cell, or start a formula in a spreadsheet.
BREAKS_CELL = re.compile(r'[\x00-\x20\x7f,;%"]|^[=@]|^[+-](?![0-9.]+$)')


def in_blocks(render: Callable[[slice], Texts], sizes: Array) -> Iterator[bytes]:
    """Render rows of about these sizes in bytes, a block at a time and in order."""
    ends = np.cumsum(sizes)
    cuts = np.searchsorted(ends, np.arange(BLOCK_BYTES, sizes.sum(), BLOCK_BYTES))
    bounds = sorted({0, *cuts.tolist(), len(sizes)})
    return parallel_map(lambda rows: bytes(render(slice(*rows))), pairwise(bounds))


def escaped(names: Texts, special: re.Pattern[str]) -> Texts:
    """Percent-encode what ``special`` matches. Only names that may hold a match reach Python."""
    inside, leading = (
        np.array([bool(special.search(form % chr(byte))) for byte in range(256)])
        for form in ("a%s", "%sa")
    )
    suspect = np.zeros(len(names), np.bool_)
    suspect[np.searchsorted(names.offsets, np.flatnonzero(inside[names.data]), "right") - 1] = True
    filled = names.sizes > 0
    suspect[filled] |= leading[names.data[names.offsets[:-1][filled]]]
    rows = np.flatnonzero(suspect)
    if not len(rows):
        return names
    encoded = (special.sub(lambda match: f"%{ord(match[0]):02X}", names[row]) for row in rows)
    order = np.arange(len(names))
    order[rows] = len(names) + np.arange(len(rows))
    return Texts.concatenate([names, Texts.from_strings(encoded)]).take(order)


def one_of(choices: list[str], which: Array) -> Texts:
    return Texts.from_strings(choices).take(which.astype(np.int64))
