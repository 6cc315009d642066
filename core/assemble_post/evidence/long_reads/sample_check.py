"""Tells whether reads seem to come from another sample than the graph."""

import numpy as np

from assemble_post.base.summary_notes import Notes
from assemble_post.evidence.findings import Findings
from assemble_post.evidence.parameters import CROSSINGS, LONG_READ_SAMPLE
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.strand_doubling import pair_keys


def check_long_reads(reads: ReadPaths) -> Findings:
    """Report how well the reads fit the graph, and a problem if they seem to be foreign."""
    rules, graph = LONG_READ_SAMPLE, reads.walks.graph
    placed = int((reads.spans[:, 2] - reads.spans[:, 1]).sum())
    share = min(placed / max(reads.long_read_bases or placed, 1), 1)
    bases = int(graph.net_length[graph.is_forward].sum())
    count = breakpoints(reads, max(CROSSINGS.min_reads, rules.min_share * placed / bases))
    notes: Notes = {"read_bases_placed": f"{share:.1%}", "read_bases_placed_share": round(share, 4)}
    tolerated = max(rules.max_breakpoints_per_megabase * bases / 1e6, rules.max_breakpoints)
    if share < rules.min_placed_share and reads.long_read_bases:
        problem = (
            f"only {share:.1%} of the long reads' bases fit the graph, so they add little. Check "
            "that they are this sample's. If errors have cut the graph into very short segments, "
            "or the reads are very noisy, align them with GraphAligner and give --gaf."
        )
        return Findings(notes, (problem,))
    if count > tolerated:
        problem = (
            f"the reads may come from another sample: {share:.1%} of their bases fit the graph, "
            f"and they break off together at {count:,} places inside its segments. Another "
            "strain's reads make that strain's joins, so check that these are the right ones. A "
            "broken or unpolished graph has the same signs."
        )
        return Findings(notes, (problem,))
    return Findings(notes)


def breakpoints(reads: ReadPaths, least_reads: float) -> int:
    """Count the places inside segments at which several reads break off, each side by itself."""
    walks, graph = reads.walks, reads.walks.graph
    assert graph.mirror is not None
    size, read_start, read_stop, start, stop = reads.spans.T
    arcs = np.append(walks.last_arcs, graph.mirror[walks.first_arcs])
    unused = np.append(walks.lengths - stop, start)
    beyond = np.append(size - read_stop, read_start)
    margin, near = LONG_READ_SAMPLE.margin_bases, LONG_READ_SAMPLE.same_place_bases
    breaks = (beyond >= margin) & (unused >= margin) & (graph.length[arcs] - unused >= margin)
    places = np.sort(pair_keys(arcs[breaks], unused[breaks].clip(max=2**31 - 1)))
    firsts = np.flatnonzero(np.diff(places, prepend=-2 * near) > near)
    return int((np.diff(firsts, append=len(places)) >= least_reads).sum())
