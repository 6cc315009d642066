"""The GC content of segments, and the words of four bases in groups of them."""

from collections.abc import Iterator

import numpy as np

from assemble_post import Graph, Texts
from assemble_post_strategies._kernels.words import count_words
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._network import Network
from assemble_post_strategies.strains._parameters import SPECIES

BASES_SPELLED_AT_ONCE = 1 << 22


def word_counts(graph: Graph, network: Network, blocks: Array, count: int) -> Array:
    """Return a row for each of the first ``count`` blocks. ``blocks`` has that of each segment."""
    words = np.zeros((count, 256), np.float32)
    wanted = np.flatnonzero((blocks < count) & (network.sizes > 0))
    for rows, bases in _spelled(graph, network, wanted):
        count_words(bases.data, bases.offsets, blocks[rows], words)
    return words


def gc_contents(graph: Graph, network: Network) -> Array:
    """Return the share of G and C in the fragments over each segment, or 0 without sequences."""
    counts = np.zeros(len(network.sizes))
    if not graph.has_sequence:
        return counts
    for rows, bases in _spelled(graph, network, np.flatnonzero(network.sizes)):
        is_strong = (bases.data == ord("C")) | (bases.data == ord("G"))
        counts[rows] = np.add.reduceat(np.append(is_strong, 0), bases.offsets[:-1], dtype=np.int64)
    # Fragments reach beyond a short segment, into bases that are taken to be average.
    lengths = np.minimum(network.sizes + 3, graph.length[network.arcs])
    flanks = SPECIES.fragment_bases
    return (counts + flanks * counts.sum() / lengths.sum()) / (lengths + flanks)


def _spelled(graph: Graph, network: Network, rows: Array) -> Iterator[tuple[Array, Texts]]:
    """Yield batches of segments and their bases, with only three of the overlap at the end."""
    batch = np.cumsum(network.sizes[rows]) // BASES_SPELLED_AT_ONCE
    for some in np.split(rows, np.flatnonzero(np.diff(batch)) + 1):
        arcs = network.arcs[some]
        lengths = np.minimum(network.sizes[some] + 3, graph.length[arcs])
        yield some, graph.require_sequence().prefixes(graph.oriented_segment[arcs], lengths)
