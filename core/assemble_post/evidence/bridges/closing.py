"""The stage of refining that joins backbones. See docs/closing.md."""

from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.bridges.backbones import Backbones
from assemble_post.evidence.bridges.choice import Neighbour, choose_bridges, neighbours_of
from assemble_post.evidence.bridges.graph_paths import GraphPaths
from assemble_post.evidence.bridges.joins import Join, joined_graph
from assemble_post.evidence.bridges.open_ends import contradicted_ends, reads_at_ends
from assemble_post.evidence.bridges.resolved import Resolved, divided_at
from assemble_post.evidence.bridges.restoring import JoinRestorer
from assemble_post.evidence.bridges.visits import breakpoints, exits_of, visits_of
from assemble_post.evidence.chains import arcs_of
from assemble_post.evidence.findings import Findings
from assemble_post.model.graph import Graph
from assemble_post.model.provenance import ReadsAtEnds
from assemble_post.model.read_paths import ReadPaths

NOWHERE = np.empty(0, np.int64), np.empty(0, np.int64)


class Closing(NamedTuple):
    graph: Graph
    cuts: Array | None
    restorer: JoinRestorer | None
    """None if no ends were joined. The graph is then the one that was given."""
    ends: ReadsAtEnds
    is_contradicted: Array
    """Marks the input's segments in or after which reads go elsewhere than the graph."""
    findings: Findings


def join_backbones(
    resolved: Resolved,
    long_reads: ReadPaths | None,
    short_reads: ReadPaths | None,
    is_error: Array | None,
    close_gaps: bool,
    is_measured: bool,
) -> Closing:
    """The reads are on the input graph, and ``is_error`` marks segments of that."""
    whole = resolved.sources.graph
    found = NOWHERE if long_reads is None else breakpoints(long_reads, Backbones.of(resolved))
    divided = divided_at(resolved, *found)
    parts, backbones = divided.segments, Backbones.of(divided.resolved, divided.breaks)
    is_error = (np.zeros(len(whole.segments), bool) if is_error is None else is_error)[
        parts.origins
    ]
    joins, exits = list[Join](), {}
    if long_reads is not None:
        long_reads = parts.divided_reads(long_reads)
        exits = exits_of(visits_of(long_reads, backbones), long_reads, backbones)
    neighbours = neighbours_of(exits, backbones)
    bridges = choose_bridges(neighbours, backbones)

    def left() -> list[Neighbour]:
        joined = {join.end for join in joins}
        return [one for one in bridges if one.end not in joined]

    if long_reads is not None and bridges:
        paths = GraphPaths(bridges, long_reads, backbones, is_error)
        bridges = [one for one in bridges if not paths.shows_two_genomes(one)]
        # On exact depths walks are proven, and a vote must not weaken that unasked.
        joins += filter(None, map(paths.join, bridges if close_gaps or is_measured else []))
    in_graph = len(joins)
    if close_gaps:
        from assemble_post.evidence.patches.coverage_gaps import joins_by_short_reads
        from assemble_post.evidence.patches.long_gaps import joins_by_consensus

        if long_reads is not None and left():
            evidence = long_reads, short_reads, is_error
            joins += joins_by_consensus(left(), neighbours, exits, backbones, *evidence)
        if short_reads is not None and (
            dead := _dead_ends(divided.resolved.graph, backbones, joins)
        ):
            joins += joins_by_short_reads(dead, backbones, short_reads)

    following = backbones.following(divided.resolved.graph)

    def only_confirms(one: Join | Neighbour) -> bool:
        """Tell whether a bridge leads to where the graph alone does, as within one segment."""
        return one.target in backbones.ahead(one.end, following)

    closable = [one for one in left() if not only_confirms(one)]
    notes = {}
    if long_reads is not None:
        notes["bridges"] = sum(not only_confirms(one) for one in joins[:in_graph])
    if close_gaps:
        notes["gaps_closed"] = sum(
            one.leaves_graph or not only_confirms(one) for one in joins[in_graph:]
        )
    elif long_reads is not None:
        notes["closable_ends"] = 2 * len(closable)

    joined = {end for one in joins for end in (one.end, one.target ^ 1)}
    ends = reads_at_ends(divided, backbones, neighbours, joined, [] if close_gaps else closable)
    wrong = contradicted_ends(backbones, exits, bridges, closable, following)
    arcs = backbones.walks.last_arcs[wrong]
    doubted = np.zeros(len(whole.segments), np.bool_)
    doubted[whole.oriented_segment[parts.whole_arcs(arcs)] >> 1] = True
    # Without the flag a contig has only whole segments, so a wrong one can only open its circle.
    wrong = wrong[parts.are_last(arcs) | close_gaps]
    if not joins and not len(wrong):
        return Closing(resolved.graph, resolved.cuts, None, ends, doubted, Findings(notes))
    graph, cuts = joined_graph(divided.resolved, backbones, joins, wrong)
    restorer = JoinRestorer(divided, backbones, joins, close_gaps)
    return Closing(graph, cuts, restorer, ends, doubted, Findings(notes))


def _dead_ends(graph: Graph, backbones: Backbones, joins: list[Join]) -> list[int]:
    """List the ends that the resolved graph does not go on from, and that no join has used."""
    is_dead = graph.out_degree[graph.head[arcs_of(graph)[backbones.last_rows]]] == 0
    is_dead[[end for one in joins for end in (one.end, one.target ^ 1)]] = False
    passed = backbones.marker_steps[[arc for one in joins for arc in one.arcs]]
    is_dead &= ~np.isin(np.arange(len(backbones)) >> 1, backbones.owners[passed[passed >= 0]] >> 1)
    return np.flatnonzero(is_dead).tolist()
