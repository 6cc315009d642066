"""The reverse complements of walks."""

import numpy as np

from assemble_post.base.arrays import offsets_of
from assemble_post.model.walks import GAP, Walks


def reverse_complements(walks: Walks) -> Walks:
    assert walks.graph.mirror is not None
    mirrored = np.where(walks.arcs == GAP, GAP, walks.graph.mirror[walks.arcs])[::-1]
    offsets, circular = offsets_of(walks.sizes[::-1]), walks.circular[::-1]
    return Walks(walks.graph, mirrored, offsets, circular=circular).take(slice(None, None, -1))


def on_both_strands(walks: Walks) -> Walks:
    """Put walk ``i`` in row ``2 * i``, and its reverse complement after it."""
    rows = np.arange(2 * len(walks)).reshape(2, -1).T.ravel()
    return Walks.concatenate([walks, reverse_complements(walks)]).take(rows)
