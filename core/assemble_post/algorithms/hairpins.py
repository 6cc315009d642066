"""Writes a linear molecule once, where its walk turns at a hairpin end and comes back.

Some linear plasmids and chromosomes end in a loop that joins the two strands. The graph then links
the last segment to its own reverse complement, and a walk goes out on one strand and back on the
other. With such a loop at both ends, the walk even closes.
"""

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.model.walks import GAP, Walks

# Genomes have short palindromes. A perfect one of this length does not survive replication.
MIN_HAIRPIN_BASES = 1000


def unfolded(walks: Walks) -> Walks:
    """Keep one half of each walk that is its own reverse complement."""
    mirror = walks.graph.mirror
    if mirror is None:
        return walks
    may_fold = (mirror[walks.last_arcs] == walks.first_arcs) & (walks.lengths >= MIN_HAIRPIN_BASES)
    rows = np.flatnonzero((may_fold | walks.circular) & (walks.sizes > 1))
    found = ((row, _half(walks[row], walks.circular[row], mirror)) for row in rows.tolist())
    halves = {row: half for row, half in found if half is not None}
    if not halves:
        return walks
    arcs, offsets = np.concatenate(list(halves.values())), offsets_of([*map(len, halves.values())])
    lines = walks._like(walks.graph, arcs, offsets, np.array(list(halves)))
    return Walks.concatenate([walks.take(np.setdiff1d(np.arange(len(walks)), list(halves))), lines])


def _half(arcs: Array, is_circular: bool, mirror: Array) -> Array | None:
    if (arcs == GAP).any():
        return None
    if not is_circular:
        return arcs[: (len(arcs) + 1) // 2] if (arcs == mirror[arcs[::-1]]).all() else None
    # A circle is cut at one turn. If that is a palindrome, the line gets it at both ends.
    for turn in np.flatnonzero((mirror[arcs] == arcs) | (mirror[arcs] == np.roll(arcs, 1))):
        line = np.resize(np.roll(arcs, -turn), len(arcs) + (mirror[arcs[turn]] == arcs[turn]))
        if (half := _half(line, False, mirror)) is not None:
            return half
    return None
