"""Sums up the genomes that a strategy has named."""

from typing import Any

import numpy as np

from assemble_post.model.walks import Walks


def genome_totals(walks: Walks) -> list[dict[str, Any]]:
    """Describe each genome that has a walk. docs/outputs.md lists the keys.

    A genome's abundance is its share of the depths of these genomes, so it counts cells, not bases.
    """
    if not walks.genomes:
        return []
    rows, count = walks.genome_rows + 1, len(walks.genomes) + 1
    contigs, bases, circles = (
        np.bincount(rows, weights, count)[1:].astype(np.int64)
        for weights in (None, walks.lengths, walks.circular)
    )
    longest = np.zeros(count, np.int64)
    np.maximum.at(longest, rows, walks.lengths)
    wholes: dict[str, float] = {}
    for depths in walks.genomes.values():
        for sample, depth in depths.items():
            wholes[sample] = wholes.get(sample, 0) + depth

    def figures(depth: float, whole: float) -> dict[str, float]:
        return {"depth": float(f"{depth:.4g}"), "abundance": round(depth / (whole or 1), 4)}

    return [
        {
            "name": name,
            "contigs": int(contigs[row]),
            "bases": int(bases[row]),
            "longest": int(longest[row + 1]),
            "circles": int(circles[row]),
            **figures(sum(depths.values()), sum(wholes.values())),
            "samples": {sample: figures(depth, wholes[sample]) for sample, depth in depths.items()},
        }
        for row, (name, depths) in enumerate(walks.genomes.items())
        if contigs[row]
    ]
