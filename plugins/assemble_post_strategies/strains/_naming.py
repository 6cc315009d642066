"""Names the genomes, labels their contigs, and says where strains could not be told apart."""

import warnings
from collections.abc import Mapping

import numpy as np

from assemble_post import InputWarning, Texts, Walks
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._assignment import Assignment
from assemble_post_strategies.strains._genomes import Obstacle

_SECOND_SAMPLE = (
    "A second sample, in which the strains have other shares, would help: assemble the reads of "
    "both together, and list them with --samples."
)
_WAYS_OUT = {
    Obstacle.TOO_CLOSE: _SECOND_SAMPLE,
    Obstacle.TOO_LOW: "More reads would help, and so may a lower abundance cut-off.",
    Obstacle.TOO_MANY: _SECOND_SAMPLE,
}


def named(walks: Walks, found: Assignment, notes: Mapping[str, str | int | float]) -> Walks:
    """Turn the number ``genome`` into a label. Genomes with a contig are named, deepest first."""
    numbers = dict(walks.numbers)
    genomes, totals = numbers.pop("genome").astype(np.int64), found.depths.sum(1)
    used = np.unique(genomes[genomes >= 0])
    used = used[np.argsort(-totals[used], kind="stable")]
    names = [f"genome_{number + 1}" for number in range(len(used))]
    rows = np.full(len(totals) + 1, len(used))
    rows[used] = np.arange(len(used))
    numbers["genome_depth"] = np.append(totals, np.nan)[genomes]
    numbers["certainty"] = _certainties(walks, genomes, found)

    samples, causes = list(walks.graph.sample_depths) or ["sample"], []
    for obstacle, bases in found.obstacles.items():
        cause = f"{bases:,} bases have strains that cannot be told apart, as {obstacle.value}"
        causes.append(cause)
        problem = f"{cause}. They get flowtigs, with genome=NA. {_WAYS_OUT[obstacle]}"
        warnings.warn(InputWarning(problem, walks.graph.segments.file), stacklevel=2)
    return Walks(
        walks.graph,
        walks.arcs,
        walks.offsets,
        circular=walks.circular,
        numbers=numbers,
        labels={"genome": Texts.from_strings([*names, "NA"]).take(rows[genomes])},
        genomes={
            name: dict(zip(samples, depths, strict=True))
            for name, depths in zip(names, found.depths[used].tolist(), strict=True)
        },
        notes={**notes, "unresolved": "; ".join(causes)} if causes else notes,
    )


def _certainties(walks: Walks, genomes: Array, found: Assignment) -> Array:
    """Return the least chance that a walk's genome has any one of its segments."""
    steps = found.segments[walks.arcs]
    is_own = found.genomes[steps] == genomes.repeat(walks.sizes)[:, None]
    chances = np.where(is_own, found.present[steps], 1).min(1)
    least = np.minimum.reduceat(chances.astype(np.float64), walks.offsets[:-1])
    return np.where(genomes < 0, np.nan, least.round(3))
