"""Rules out links and copies repeats apart, in rounds, until short reads settle nothing more."""

from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.parameters import PATH_TEST
from assemble_post.evidence.projected_reads import Paths, ProjectedReads
from assemble_post.evidence.short_reads.splitting import link_table, split_repeats, unused_links


class Settled(NamedTuple):
    graph: ChainGraph
    rarest: Array
    """For each chain, the depth of the rarest genome in its component."""
    paths: Paths
    link_reads: Array
    rival_link_reads: Array
    """For each link, the reads on its source's other links that were long enough to show it."""
    reads_through_targets: Array
    """For each link, the reads that take it and go on through all of its target."""
    links_ruled_out: int


def settle(reads: ProjectedReads, rarest_depths: Array) -> Settled:
    """``rarest_depths`` has, for each of the input's segments, the depth of the rarest genome."""

    def rarest() -> Array:
        return reads.graph.per_chain(rarest_depths)

    # Repeats are judged from each strand in turn, so it takes two idle rounds to be done.
    ruled_out = idle_rounds = 0
    for number in range(PATH_TEST.max_rounds):
        if (marks := unused_links(reads, rarest())).any():
            ruled_out += int((marks & (reads.graph.twin >= np.arange(len(marks)))).sum())
            reads = ProjectedReads(reads.graph.without_links(marks).compacted(), reads.paths)
            idle_rounds = 0
        if split := split_repeats(reads, rarest(), strand=number % 2):
            reads, idle_rounds = ProjectedReads(split.compacted(), reads.paths), 0
        elif (idle_rounds := idle_rounds + 1) == 2:
            break
    table = link_table(reads, rarest())
    return Settled(
        graph=reads.graph,
        rarest=rarest(),
        paths=reads.paths,
        link_reads=table.reads,
        rival_link_reads=table.long_rivals(table.rows),
        reads_through_targets=reads.reads_through_targets(),
        links_ruled_out=ruled_out,
    )
