"""Rules out links and copies repeats apart, in rounds, until short reads settle nothing more."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import PATH_TEST
from assemble_post.evidence.projected_reads import ProjectedReads
from assemble_post.evidence.short_reads.splitting import link_table, split_repeats, unused_links


class Settled(NamedTuple):
    graph: ChainGraph
    rarest: Array
    """For each chain, the depth of the rarest genome in its component."""
    link_reads: Array
    rival_link_reads: Array
    """For each link, the reads on its source's other links that were long enough to show it."""
    reads_through_targets: Array
    """For each link, the reads that take it and go on through all of its target."""
    links_ruled_out: int
    work: int
    """The places that were tried for paths, in these rounds and in those of earlier layers."""

    @staticmethod
    def joined(parts: Sequence["Settled"]) -> "Settled":
        graphs, *columns, ruled_out, work = zip(*parts, strict=True)
        rarest, reads, rivals, through = map(np.concatenate, columns)
        graph = ChainGraph.side_by_side(graphs)
        return Settled(graph, rarest, reads, rivals, through, sum(ruled_out), sum(work))


def settle(reads: ProjectedReads, rarest_depths: Array, earlier_work: int = 0) -> Settled:
    """``rarest_depths`` has the depth of the rarest genome, for each segment of the base."""

    def rarest() -> Array:
        return reads.graph.per_chain(rarest_depths)

    # Repeats are judged from each strand in turn, so it takes two idle rounds to be done.
    ruled_out = idle_rounds = 0
    work, steps = earlier_work + reads.work, len(reads.paths.steps)
    for number in range(PATH_TEST.max_rounds):
        if work > PATH_TEST.free_work + PATH_TEST.max_work_per_step * steps:
            break
        marks = unused_links(reads, rarest())
        if changes := int((marks & (reads.graph.twin >= np.arange(len(marks)))).sum()):
            reads = ProjectedReads(reads.graph.without_links(marks).compacted(), reads.paths)
            ruled_out, idle_rounds, work = ruled_out + changes, 0, work + reads.work
        if split := split_repeats(reads, rarest(), strand=number % 2):
            changes += len(split) - len(reads.graph)
            reads = ProjectedReads(split.compacted(), reads.paths)
            idle_rounds, work = 0, work + reads.work
        elif (idle_rounds := idle_rounds + 1) == 2:
            break
        is_costly = work > PATH_TEST.free_work + PATH_TEST.usual_work_per_step * steps
        if is_costly and changes < PATH_TEST.min_changed_share * len(reads.graph):
            break
    table = link_table(reads, rarest())
    return Settled(
        graph=reads.graph,
        rarest=rarest(),
        link_reads=table.reads,
        rival_link_reads=table.long_rivals(table.rows),
        reads_through_targets=reads.reads_through_targets,
        links_ruled_out=ruled_out,
        work=work,
    )
