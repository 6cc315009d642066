"""Facts that some assemblers leave implicit in a GFA: circles, gaps and compressed sequence."""

import re

import numpy as np

from assemble_post import homopolymer_bounds
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._overlaps import MIN_DE_BRUIJN_OVERLAP
from assemble_post_adapters.readers._records import Records

_MINIASM_CIRCLE = re.compile(r"utg\d{6,}c")

# Real DNA has a homopolymer every few bases, so a sample this long without one is compressed.
COMPRESSION_SAMPLE_BASES = 1000


def named_circles(records: Records, ends: Array) -> Array:
    """Return the segments that miniasm 0.3 marks as circles by name, without linking them."""
    names = records.names
    if not names[0].startswith("utg"):
        return np.empty(0, np.int32)
    unlinked = np.setdiff1d(np.arange(len(names), dtype=np.int32), ends >> 1)
    return unlinked[[bool(_MINIASM_CIRCLE.fullmatch(name)) for name in names.take(unlinked)]]


def warn_if_compressed(records: Records) -> None:
    longest = int(np.argmax(records.sequences.lengths))
    if records.sequences.lengths[longest] < COMPRESSION_SAMPLE_BASES:
        return
    sample = records.sequences.prefixes([2 * longest], COMPRESSION_SAMPLE_BASES)[0]
    is_repeat = len(set(sample)) < 4
    if len(homopolymer_bounds(sample)) > COMPRESSION_SAMPLE_BASES and not is_repeat:
        records.warn("the sequences look homopolymer-compressed, so contigs will not be real DNA.")


def blunt_among_overlapping(records: Records, overlaps: Array) -> Array:
    """Mark the links without overlap in a de Bruijn graph. Cuttlefish writes them across Ns."""
    is_blunt = overlaps[:, 0] == 0
    if not is_blunt.any():
        return is_blunt
    others = overlaps[overlaps[:, 0] > 0]
    if not (len(others) and others.min() == others.max() >= MIN_DE_BRUIJN_OVERLAP):
        return np.zeros_like(is_blunt)
    are_few = len(others) > is_blunt.sum()
    records.warn(
        f"{is_blunt.sum():,} links have no overlap, and all others have {others[0, 0]}. "
        "If Cuttlefish wrote them, they bridge runs of N, "
        + ("so no walk crosses them." if are_few else "and joins across them are wrong."),
        records.link_lines[np.argmax(is_blunt)],
    )
    return is_blunt & are_few
