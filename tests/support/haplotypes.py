"""Counts the contigs of HG002 that switch haplotype, by the curated paths of its chromosomes."""

import re
from collections import defaultdict
from itertools import combinations, takewhile
from pathlib import Path

from assemble_post import Walks

LONG = 100_000
OTHER_GRAPH = "# graph 20220812"


def switches(walks: Walks, curated: Path) -> int:
    """Count the walks with two long segments that lie on curated paths, but on no common one."""
    lines = takewhile(lambda line: line != OTHER_GRAPH, curated.read_text().splitlines())
    paths_of = defaultdict(set)
    for path, line in enumerate(line for line in lines if not line.startswith("#")):
        for name in re.findall(r"utig4-\d+", line):
            paths_of[name].add(path)
    graph, count = walks.graph, 0
    for walk in walks:
        rows = graph.oriented_segment[walk[graph.length[walk] >= LONG]] >> 1
        known = filter(None, (paths_of[name] for name in graph.segments.names.take(rows)))
        count += any(one.isdisjoint(other) for one, other in combinations(known, 2))
    return count
