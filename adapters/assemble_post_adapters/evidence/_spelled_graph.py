"""A graph's sequences and successor lists, as flat arrays for the kernels that place reads."""

from typing import NamedTuple

import numpy as np

from assemble_post import Graph, InputError
from assemble_post_adapters._types import Array


class SpelledGraph(NamedTuple):
    """Arc ``a`` spells ``letters[starts[a]:starts[a + 1]]``. There are no link arcs.

    Its links are the rows ``first_link[a]:first_link[a + 1]`` of ``targets`` and ``overlaps``. An
    overlap counts the bases at the start of the target that the source also has.
    """

    letters: Array
    starts: Array
    first_link: Array
    targets: Array
    overlaps: Array

    @classmethod
    def of(cls, graph: Graph) -> "SpelledGraph":
        assert graph.mirror is not None
        if not graph.has_sequence:
            way_out = "Give aligned reads with --gaf, or a GFA with sequence: see --sequences."
            raise InputError(
                "reads cannot be placed on a graph without sequence.", way_out, graph.segments.file
            )
        oriented = graph.oriented_segment[~graph.is_link]
        text = graph.require_sequence().prefixes(oriented, graph.length[: len(oriented)])
        forward = np.flatnonzero(graph.is_forward)
        arc_of = np.stack((forward, graph.mirror[forward]), 1).ravel()
        links = graph.links()
        sources = arc_of[np.append(links.sources, links.targets ^ 1)]
        targets = arc_of[np.append(links.targets, links.sources ^ 1)]
        _, once = np.unique(sources.astype(np.int64) << 32 | targets, return_index=True)
        sources, targets = sources[once], targets[once]
        overlaps = np.append(links.target_overlaps, links.overlaps)[once]
        # Searches try links in turn. Sort them by content, so that file order has no effect.
        entries = np.minimum(text.offsets[targets] + overlaps, text.offsets[targets + 1] - 1)
        order = np.lexsort((graph.length[targets], text.data[entries], sources))
        return cls(
            text.data,
            text.offsets,
            np.searchsorted(sources, np.arange(len(oriented) + 1)),
            targets[order].astype(np.int32),
            overlaps[order].astype(np.int32),
        )
