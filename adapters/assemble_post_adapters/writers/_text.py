"""Cuts output into blocks for threads, and builds columns of fixed words."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from assemble_post import Texts, parallel_map
from assemble_post_adapters._types import Array

BLOCK_BYTES = 1 << 21


def in_blocks(render: Callable[[slice], Texts], sizes: Array) -> Iterator[bytes]:
    """Render rows of about these sizes in bytes, a block at a time and in order."""
    ends = np.cumsum(sizes)
    cuts = np.searchsorted(ends, np.arange(BLOCK_BYTES, sizes.sum(), BLOCK_BYTES))
    bounds = sorted({0, *cuts.tolist(), len(sizes)})
    return parallel_map(lambda rows: bytes(render(slice(*rows))), pairwise(bounds))


def one_of(choices: list[str], which: Array) -> Texts:
    return Texts.from_strings(choices).take(which.astype(np.int64))
