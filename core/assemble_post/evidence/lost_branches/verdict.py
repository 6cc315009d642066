"""Words what was withheld, and how far the graph can be trusted."""

import warnings
from collections.abc import Mapping

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.base.errors import InputWarning
from assemble_post.base.summary_notes import Notes
from assemble_post.evidence.lost_branches.consensus import is_consensus
from assemble_post.evidence.lost_branches.dead_ends import is_last
from assemble_post.evidence.lost_branches.risk import Cause, ForcedJoins
from assemble_post.model.graph import Graph

# A graph is too broken if joins are withheld from this share of the bases that have any. Counting
# bases leaves out the many short tips that errors make.
BROKEN_SHARE = 1 / 3
LEAST_BROKEN_JOINS = 20

_CONSENSUS = (
    "this looks like a consensus graph, which cannot keep strains apart: the assembler merged "
    "their small differences, so a contig may mix strains even where its path is right. To keep "
    "them apart, give a graph that is not cleaned, such as the unitigs of BCALM2."
)


def verdict(graph: Graph, withheld: Mapping[Cause, Array]) -> Notes:
    """Return the notes for the summary. What the user must act on is also a warning."""
    arcs = np.concatenate([np.empty(0, np.int64), *withheld.values()])
    notes: dict[str, str | int] = {"joins_withheld": len(arcs)}
    if len(arcs):
        counts = (f"{len(some):,} {cause.value}" for cause, some in withheld.items() if len(some))
        notes["withheld"] = "; ".join(counts)
    problems = [_CONSENSUS] * is_consensus(graph)
    forced = graph.net_length[ForcedJoins.of(graph).sources].sum()
    lost = np.setdiff1d(arcs, withheld[Cause.STATED])
    if len(lost) >= LEAST_BROKEN_JOINS and graph.net_length[lost].sum() > BROKEN_SHARE * forced:
        problems.append(
            f"the graph is too broken to trust: it has {is_last(graph).sum():,} dead ends, and "
            f"{len(arcs):,} joins were withheld since a branch may be lost there. Expect little "
            "gain, and check the joins that remain. For more, assemble with a smaller k, less "
            "cleaning or more reads."
        )
    return notes | warn_of(problems, graph)


def warn_of(problems: list[str], graph: Graph) -> dict[str, str]:
    """Give each problem as a warning, and return the note that repeats them, if there are any."""
    for problem in problems:
        warnings.warn(InputWarning(problem, graph.segments.file), stacklevel=3)
    sentences = [problem[0].upper() + problem[1:] for problem in problems]
    return {"verdict": " ".join(sentences)} if sentences else {}


def joined_notes(parts: list[Notes]) -> Notes:
    """Return the notes of all steps, with their verdicts in one."""
    notes = {key: note for part in parts for key, note in part.items()}
    verdicts = [str(part["verdict"]) for part in parts if "verdict" in part]
    return notes | ({"verdict": " ".join(verdicts)} if verdicts else {})
