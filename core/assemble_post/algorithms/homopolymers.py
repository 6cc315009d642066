"""Homopolymer compression, which hides the commonest error of long reads."""

import numpy as np

from assemble_post.base.arrays import Array


def homopolymer_bounds(bases: str) -> Array:
    """Return where each run of one letter starts, whatever its case, and then ``len(bases)``."""
    letters = _letters(bases)
    return np.flatnonzero(np.diff(letters, prepend=0, append=0))


def compress(bases: str) -> bytes:
    return _letters(bases)[homopolymer_bounds(bases)[:-1]].tobytes()


def _letters(bases: str) -> Array:
    return np.frombuffer(bases.encode("ascii", "replace").upper(), np.uint8)
