"""Estimates a library's indel rate and strandedness from the first reads of its file."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._scan.reads import CLEAN_BASES
from assemble_post_adapters.readers._splicing.alignments import Alignments

SAMPLE_READS = 20_000

# A library is stranded if, on each strand, this share of at least this many tagged reads agree.
STRANDED_SHARE, MIN_READS_PER_STRAND = 0.9, 50


class Library(NamedTuple):
    clean_share: float
    """The chance that a read has no indel beside a true junction."""
    stranded: str
    """``forward``, ``reverse`` or ``no``."""

    def strands(self, directions: Array) -> Array:
        """Return each read's transcript strand, or 0 if the library is not stranded."""
        return {"forward": directions, "reverse": 3 - directions}.get(self.stranded, 0 * directions)


def first_batches(batches: Iterator[Alignments]) -> list[Alignments]:
    """Take the batches that hold the sample."""
    first, count = [], 0
    while count < SAMPLE_READS and (batch := next(batches, None)):
        first.append(batch)
        count += len(batch.strands)
    return first


def library_of(first: list[Alignments], stranded: str) -> Library:
    """The sample's size does not depend on the batches."""

    def sample(columns: Iterator[Array]) -> Array:
        return np.concatenate(list(columns))[:SAMPLE_READS]

    bases = sample(np.bincount(b.blocks.chain, b.blocks.stops - b.blocks.starts) for b in first)
    indel_rate = min(sample(batch.indels for batch in first).sum() / bases.sum(), 1)
    if stranded == "auto":
        tags = sample(batch.strands for batch in first)
        stranded = _strandedness(tags, sample(batch.directions for batch in first))
    return Library((1 - indel_rate) ** (2 * CLEAN_BASES), stranded)


def _strandedness(tags: Array, directions: Array) -> str:
    if np.bincount(tags, minlength=3)[1:].min() < MIN_READS_PER_STRAND:
        return "no"
    agree = [(directions[tags == strand] == strand).mean() for strand in (1, 2)]
    if min(agree) >= STRANDED_SHARE:
        return "forward"
    return "reverse" if max(agree) <= 1 - STRANDED_SHARE else "no"
