"""Tells the user which joins were withheld, and how far the graph can be trusted."""

from collections.abc import Mapping

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.findings import Findings
from assemble_post.evidence.lost_branches.consensus import is_consensus
from assemble_post.evidence.lost_branches.dead_ends import is_last
from assemble_post.evidence.lost_branches.risk import Cause, ForcedJoins
from assemble_post.evidence.parameters import GRAPH_WARNINGS
from assemble_post.model.graph import Graph

_CONSENSUS = (
    "this looks like a consensus graph, which cannot keep strains apart: the assembler merged "
    "their small differences, so a contig may mix strains even where its path is correct. To keep "
    "them apart, give a graph that is not cleaned, such as the unitigs of BCALM2."
)
_WITHOUT_LONG_READS = (
    "Expect little gain, and check the joins that remain. For longer contigs, add long reads, or "
    "assemble with a smaller k, less cleaning or more reads."
)
_WITH_LONG_READS = (
    "The long reads restore the joins that they cross. Check the others: their contigs have "
    "reads=0."
)


def verdict(
    graph: Graph, withheld: Mapping[Cause, Array], is_major: Array | None, has_long_reads: bool
) -> Findings:
    """With ``is_major``, only those arcs can make the graph too broken."""
    arcs = np.concatenate([np.empty(0, np.int64), *withheld.values()])
    notes: dict[str, str | int] = {"joins_withheld": len(arcs)}
    if len(arcs):
        counts = (f"{len(some):,} {cause.value}" for cause, some in withheld.items() if len(some))
        notes["withheld"] = "; ".join(counts)
    notes |= {f"withheld_{cause.name.lower()}": len(some) for cause, some in withheld.items()}
    problems = [_CONSENSUS] * is_consensus(graph)
    if _is_too_broken(graph, np.setdiff1d(arcs, withheld[Cause.STATED]), is_major):
        problems.append(
            f"the graph is too broken to trust: it has {is_last(graph).sum():,} dead ends, and "
            f"{len(arcs):,} joins were withheld since a branch may be lost there. "
            + (_WITH_LONG_READS if has_long_reads else _WITHOUT_LONG_READS)
        )
    return Findings(notes, tuple(problems))


def _is_too_broken(graph: Graph, withheld: Array, is_major: Array | None) -> bool:
    forced = ForcedJoins.of(graph).sources
    if is_major is not None:
        forced, withheld = forced[is_major[forced]], withheld[is_major[withheld]]
    forced_bases = graph.net_length[forced].sum()
    return bool(
        len(withheld) >= GRAPH_WARNINGS.broken_joins
        and graph.net_length[withheld].sum() > GRAPH_WARNINGS.broken_share * forced_bases
    )
