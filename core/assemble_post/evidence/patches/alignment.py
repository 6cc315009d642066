"""Aligns sequences to a short target with minimap2, and translates places between the two."""

from typing import NamedTuple

import mappy
import numpy as np

from assemble_post.base.arrays import Array, offsets_of

_INSERTION, _DELETION, _MATCH = 1, 2, 7
_FORWARD_ONLY, _MATCHES_APART = 0x100000, 0x4000000


class Alignment(NamedTuple):
    """Arrays have an entry for the start of each run of matches or edits, and one for the end."""

    query: Array
    target: Array
    edits: Array
    """The edits so far."""

    def on_target(self, places: Array) -> Array:
        return _translated(places, self.query, self.target)

    def on_query(self, places: Array) -> Array:
        return _translated(places, self.target, self.query)

    def edits_between(self, starts: Array, stops: Array) -> Array:
        """Count the edits in stretches of the query."""
        return np.interp(stops, self.query, self.edits) - np.interp(starts, self.query, self.edits)


class Target:
    def __init__(self, bases: str) -> None:
        # Small, dense seeds, since both sides may be noisy reads, and a flank may be short.
        self._aligner = mappy.Aligner(
            seq=bases,
            k=11,
            w=5,
            min_cnt=2,
            min_chain_score=20,
            min_dp_score=40,
            n_threads=1,
            extra_flags=_FORWARD_ONLY | _MATCHES_APART,
        )

    def align(self, query: str) -> Alignment | None:
        """Return the best local alignment on the same strand."""
        hit = max(self._aligner.map(query), key=lambda hit: hit.mlen, default=None)
        if hit is None:
            return None
        sizes, kinds = np.array(hit.cigar).T
        return Alignment(
            hit.q_st + offsets_of(sizes * (kinds != _DELETION)),
            hit.r_st + offsets_of(sizes * (kinds != _INSERTION)),
            offsets_of(sizes * (kinds != _MATCH)),
        )


def _translated(places: Array, own: Array, other: Array) -> Array:
    """Beyond the alignment, places go on base for base."""
    inside = np.clip(places, own[0], own[-1])
    return np.interp(inside, own, other).round().astype(np.int64) + places - inside
