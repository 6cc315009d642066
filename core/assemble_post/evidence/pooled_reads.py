"""Pools the reads of a co-assembly's samples, which mostly have the same paths."""

from collections.abc import Iterable

import numpy as np

from assemble_post.model.graph import Graph
from assemble_post.model.path_tally import PathTally
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import Walks


def pooled(graph: Graph, samples: Iterable[ReadPaths]) -> ReadPaths:
    """Like ``ReadPaths.concatenate``, but each path of short reads is kept once, with its count."""
    tally, fork_bases, others = PathTally(), None, []
    for reads in samples:
        is_short = reads.short_reads > 0
        short, rest = reads._take(is_short), reads._take(~is_short)
        tally.add(2 * short.walks.arcs + short.unsure, short.walks.offsets, short.short_reads)
        if rest.fork_bases is not None:
            fork_bases = rest.fork_bases + (0 if fork_bases is None else fork_bases)
            rest.fork_bases = None
        others.append(rest)
    steps, offsets, counts = tally.totals()
    walks, unsure = Walks(graph, steps >> 1, offsets), steps.astype(np.uint8) & 1
    del steps
    merged = ReadPaths(walks, unsure=unsure, short_reads=counts, fork_bases=fork_bases)
    return ReadPaths.concatenate([merged, *others])
