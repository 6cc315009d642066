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
from assemble_post.evidence.bridges.visits import Exit, breakpoints, exits_of, visits_of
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
    """None if nothing was joined or cut. The graph is then the one that was given."""
    ends: ReadsAtEnds
    is_contradicted: Array
    """Marks the input's segments in or after which reads go elsewhere than the graph."""
    findings: Findings


class Closer:
    """Gathers joins. The reads are on the input graph, and ``is_error`` marks segments of that."""

    def __init__(
        self, resolved: Resolved, long_reads: ReadPaths | None, is_error: Array | None
    ) -> None:
        found = NOWHERE if long_reads is None else breakpoints(long_reads, Backbones.of(resolved))
        self._resolved, self._divided = resolved, divided_at(resolved, *found)
        parts, rows = self._divided.segments, self._divided.resolved
        self._backbones = backbones = Backbones.of(rows, self._divided.breaks)
        self._following = backbones.following(rows.graph)
        self._is_error = np.zeros(len(parts.origins), np.bool_)
        if is_error is not None:
            self._is_error = is_error[parts.origins]

        self._reads = reads = None if long_reads is None else parts.divided_reads(long_reads)
        self._exits: dict[int, list[Exit]] = {}
        if reads is not None:
            self._exits = exits_of(visits_of(reads, backbones), reads, backbones)
        self._neighbours = neighbours_of(self._exits, backbones)
        self._bridges = choose_bridges(self._neighbours, backbones)
        self._in_graph: list[Join] = []
        self._across_gaps: list[Join] | None = None

    def join_in_graph(self, may_vote: bool) -> None:
        """Make the bridges whose reads elect a path, and drop those that would mix two genomes."""
        if self._reads is not None and self._bridges:
            paths = GraphPaths(self._bridges, self._reads, self._backbones, self._is_error)
            self._bridges = [one for one in self._bridges if not paths.shows_two_genomes(one)]
            if may_vote:
                self._in_graph = list(filter(None, map(paths.join, self._bridges)))

    def close_gaps(self, short_reads: ReadPaths | None) -> None:
        from assemble_post.evidence.patches.coverage_gaps import joins_by_short_reads
        from assemble_post.evidence.patches.long_gaps import joins_by_consensus

        self._across_gaps = []
        if self._reads is not None and (unmade := self._unmade_bridges()):
            found = unmade, self._neighbours, self._exits, self._backbones
            self._across_gaps += joins_by_consensus(
                *found, self._reads, short_reads, self._is_error
            )
        if short_reads is not None and (ends := self._dead_ends()):
            self._across_gaps += joins_by_short_reads(ends, self._backbones, short_reads)

    def finished(self) -> Closing:
        divided, backbones, joins = self._divided, self._backbones, self._joins
        parts, may_patch = divided.segments, self._across_gaps is not None
        unmade = [one for one in self._unmade_bridges() if not self._only_confirms(one)]
        closable = [] if may_patch else unmade
        ends = reads_at_ends(divided, backbones, self._neighbours, self._joined_ends, closable)
        findings = self._findings(closable)

        wrong = contradicted_ends(backbones, self._exits, self._bridges, unmade, self._following)
        arcs = backbones.walks.last_arcs[wrong]
        is_contradicted = np.zeros(len(parts.whole.segments), np.bool_)
        is_contradicted[parts.whole.oriented_segment[parts.whole_arcs(arcs)] >> 1] = True
        # Without patches a contig has only whole segments, so a wrong one can only open its circle.
        wrong = wrong[parts.are_last(arcs) | may_patch]
        graph, cuts, restorer = self._resolved.graph, self._resolved.cuts, None
        if joins or len(wrong):
            graph, cuts = joined_graph(divided.resolved, backbones, joins, wrong)
            restorer = JoinRestorer(divided, backbones, joins, may_patch)
        return Closing(graph, cuts, restorer, ends, is_contradicted, findings)

    @property
    def _joins(self) -> list[Join]:
        return [*self._in_graph, *(self._across_gaps or ())]

    @property
    def _joined_ends(self) -> set[int]:
        return {end for one in self._joins for end in (one.end, one.target ^ 1)}

    def _unmade_bridges(self) -> list[Neighbour]:
        joined = self._joined_ends
        return [one for one in self._bridges if one.end not in joined]

    def _only_confirms(self, one: Join | Neighbour) -> bool:
        """Tell whether a bridge leads to where the graph alone does, as within one segment."""
        return one.target in self._backbones.ahead(one.end, self._following)

    def _dead_ends(self) -> list[int]:
        """List the ends that the resolved graph does not go on from, and that no join has used."""
        backbones, graph = self._backbones, self._divided.resolved.graph
        is_dead = graph.out_degree[graph.head[arcs_of(graph)[backbones.last_rows]]] == 0
        is_dead[list(self._joined_ends)] = False
        passed = backbones.marker_steps[[arc for one in self._joins for arc in one.arcs]]
        is_dead.reshape(-1, 2)[backbones.owners[passed[passed >= 0]] >> 1] = False
        return np.flatnonzero(is_dead).tolist()

    def _findings(self, closable: list[Neighbour]) -> Findings:
        notes = {}
        if self._reads is not None:
            notes["bridges"] = sum(not self._only_confirms(one) for one in self._in_graph)
        if self._across_gaps is None:
            notes["closable_ends"] = 2 * len(closable)
        else:
            changes = (
                one.leaves_graph or not self._only_confirms(one) for one in self._across_gaps
            )
            notes["gaps_closed"] = sum(changes)
        return Findings(notes)
