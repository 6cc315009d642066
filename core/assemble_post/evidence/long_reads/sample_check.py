"""Tells whether reads seem to come from another sample than the graph."""

import numpy as np

from assemble_post.base.summary_notes import Notes
from assemble_post.evidence.lost_branches.verdict import warn_of
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.strand_doubling import pair_keys

# A read breaks off if it has so many more bases, and stops so far from both ends of a segment.
MARGIN = 300
SAME_PLACE = 100

# It takes so many reads, and this share of the coverage, to make a place a breakpoint.
LEAST_READS, LEAST_SHARE = 2, 0.2

# A graph's own reads find up to 8 breakpoints per megabase, and a close relative's 16 or more.
MOST_PER_MEGABASE, MOST_IN_ANY_GRAPH = 12, 5
LEAST_PLACED = 0.9


def check_sample(reads: ReadPaths) -> Notes:
    """Return the reads' notes for the summary, and warn if they do not fit their graph."""
    graph, notes = reads.walks.graph, dict(reads.notes)
    placed = int((reads.spans[:, 2] - reads.spans[:, 1]).sum())
    share = min(placed / max(float(notes.pop("read_bases", placed)), 1), 1)
    bases = int(graph.net_length[graph.is_forward].sum())
    count = breakpoints(reads, max(LEAST_READS, LEAST_SHARE * placed / bases))
    notes["read_bases_placed"] = f"{share:.1%}"
    if share < LEAST_PLACED or count > max(MOST_PER_MEGABASE * bases / 1e6, MOST_IN_ANY_GRAPH):
        problem = (
            f"the reads may come from another sample: {share:.1%} of their bases fit the graph, "
            f"and they break off together at {count:,} places inside its segments. Another "
            "strain's reads make that strain's joins, so check that these are the right ones. A "
            "broken or unpolished graph has the same signs."
        )
        notes |= warn_of([problem], graph)
    return notes


def breakpoints(reads: ReadPaths, least_reads: float) -> int:
    """Count the places inside segments at which several reads break off, each side by itself."""
    walks, graph = reads.walks, reads.walks.graph
    assert graph.mirror is not None
    size, read_start, read_stop, start, stop = reads.spans.T
    arcs = np.append(walks.last_arcs, graph.mirror[walks.first_arcs])
    unused = np.append(walks.lengths - stop, start)
    beyond = np.append(size - read_stop, read_start)
    breaks = (beyond >= MARGIN) & (unused >= MARGIN) & (graph.length[arcs] - unused >= MARGIN)
    places = np.sort(pair_keys(arcs[breaks], unused[breaks].clip(max=2**31 - 1)))
    firsts = np.flatnonzero(np.diff(places, prepend=-2 * SAME_PLACE) > SAME_PLACE)
    return int((np.diff(firsts, append=len(places)) >= least_reads).sum())
