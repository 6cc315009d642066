"""The concise representation (Khan et al., section 4.2): safe paths as ranges of longer paths.

It is not always the least one, which their Definition 2 asks for.
"""

import numpy as np

from assemble_post import Texts, Walks
from assemble_post_strategies._types import Array


def concise_paths(paths: Walks) -> Walks:
    """Merge each path with the one before it, if it starts as that one ends.

    ``excess_walks`` gives the paths of one line in a row, so this rebuilds the lines.
    """
    shared = _overlaps_with_previous(paths)
    step = np.arange(len(paths.arcs)) - np.repeat(paths.offsets[:-1], paths.sizes)
    stops = np.cumsum(paths.sizes - shared)
    firsts = np.flatnonzero(shared == 0)
    rows = np.append(firsts, len(paths))
    offsets = np.append(0, stops)[rows]
    stops -= np.repeat(offsets[:-1], np.diff(rows))

    commas = Texts.from_strings(["", ","]).take((shared > 0).astype(np.int64))
    first_nodes, last_nodes = map(Texts.from_numbers, (stops - paths.sizes, stops))
    labels = {
        "safe_ranges": Texts.paste(commas, first_nodes, "-", last_nodes),
        "safe_excess": Texts.paste(commas, Texts.from_numbers(paths.numbers["excess"])),
    }
    return Walks(
        paths.graph,
        paths.arcs[step >= np.repeat(shared, paths.sizes)],
        offsets,
        labels={key: column.merge(rows) for key, column in labels.items()},
        notes={**paths.notes, "safe_paths": len(paths)},
    )


def _overlaps_with_previous(paths: Walks) -> Array:
    """Count shared arcs. No path repeats an arc, so each can start in only one place of another."""
    owner = np.repeat(np.arange(len(paths)), paths.sizes)
    places = np.flatnonzero(paths.arcs == np.append(paths.first_arcs, np.int32(-1))[owner + 1])
    later = owner[places] + 1
    shared = np.zeros(len(paths), np.int64)
    shared[later] = paths.offsets[later] - places
    shared[shared >= paths.sizes] = 0

    here = np.arange(len(paths.arcs))
    here = here[here - paths.offsets[owner] < shared[owner]]
    shared[owner[here[paths.arcs[here] != paths.arcs[here - shared[owner[here]]]]]] = 0
    return shared
