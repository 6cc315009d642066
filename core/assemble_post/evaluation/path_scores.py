"""Scores reported paths against true ones, as Khan et al. do for RNA transcripts."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from statistics import fmean
from typing import Any, NamedTuple

from assemble_post.evaluation.true_paths import Nodes, Truth
from assemble_post.model.walks import GAP, Walks

MOST_SIMPLE = 10

GROUPS: dict[str, Callable[[int, bool], bool]] = {
    "all": lambda k, is_funnel: True,
    "funnels": lambda k, is_funnel: is_funnel,
    "not funnels": lambda k, is_funnel: not is_funnel,
    f"not funnels, k <= {MOST_SIMPLE}": lambda k, is_funnel: not is_funnel and k <= MOST_SIMPLE,
    f"not funnels, k > {MOST_SIMPLE}": lambda k, is_funnel: not is_funnel and k > MOST_SIMPLE,
}


class Accuracy(NamedTuple):
    precision: float | None
    """None if nothing was reported."""
    coverage: float
    f_score: float


class _Scored(NamedTuple):
    k: int
    is_funnel: bool
    by_unit: dict[str, Accuracy]


def score_paths(truths: Sequence[Truth], reported: Mapping[int, list[Nodes]]) -> dict[str, Any]:
    """Average each graph's figures. ``reported`` has the paths of each graph, by its number."""
    scored = [
        _Scored(len(truth.paths), is_funnel(truth.paths), _by_unit(truth, reported.get(part, [])))
        for part, truth in enumerate(truths)
        if truth.paths
    ]
    by_k = defaultdict(list)
    for graph in scored:
        if not graph.is_funnel:
            by_k[graph.k].append(graph)
    return {
        "paths": sum(map(len, reported.values())),
        "groups": {
            name: _means([graph for graph in scored if holds(graph.k, graph.is_funnel)])
            for name, holds in GROUPS.items()
        },
        "by_k": {str(k): _means(by_k[k]) for k in sorted(by_k)},
    }


def node_paths(walks: Walks) -> dict[int, list[Nodes]]:
    """Name the nodes of each walk. Each side of a gap is a path of its own."""
    graph = walks.graph
    names, parts = list(graph.node_names or ()), graph.node_parts().tolist()
    tails, heads = graph.tail.tolist(), graph.head.tolist()
    reported = defaultdict(list)
    for walk in walks:
        nodes: list[int] = []
        for arc in [*walk.tolist(), GAP]:
            if arc != GAP:
                nodes += [heads[arc]] if nodes else [tails[arc], heads[arc]]
            else:
                reported[parts[nodes[0]]].append(tuple(names[node] for node in nodes))
                nodes = []
    return reported


def is_funnel(paths: Iterable[Nodes]) -> bool:
    """Tell whether no fork comes at or after a merge, which leaves just one decomposition."""
    following, preceding = defaultdict(set), defaultdict(set)
    for path in paths:
        for tail, head in pairwise(path):
            following[tail].add(head)
            preceding[head].add(tail)
    waiting = [node for node, tails in preceding.items() if len(tails) > 1]
    reached = set(waiting)
    while waiting:
        heads = following[waiting.pop()]
        if len(heads) > 1:
            return False
        waiting += heads - reached
        reached |= heads
    return True


def _by_unit(truth: Truth, reported: list[Nodes]) -> dict[str, Accuracy]:
    sizes: dict[str, Callable[[str], int]] = {"nodes": lambda node: 1}
    if (bases := truth.bases) is not None:
        sizes["bases"] = lambda node: bases.get(node, 0)
    shared = [_shared_stretches(path, reported) for path in truth.paths]
    right = {row for stretches in shared for row, a, b in stretches if b - a == len(reported[row])}
    by_unit = {}
    for unit, size in sizes.items():
        lengths = [sum(map(size, path)) for path in reported]
        precision = sum(lengths[row] for row in right) / sum(lengths) if any(lengths) else None
        coverages = []
        for path, stretches in zip(truth.paths, shared, strict=True):
            ends = [0, *accumulate(map(size, path))]
            longest = max((ends[b] - ends[a] for _, a, b in stretches), default=0)
            coverages.append(longest / max(ends[-1], 1))
        coverage = fmean(coverages)
        f_score = 2 * precision * coverage / (precision + coverage) if precision else 0.0
        by_unit[unit] = Accuracy(precision, coverage, f_score)
    return by_unit


def _shared_stretches(true: Nodes, reported: list[Nodes]) -> list[tuple[int, int, int]]:
    """List each maximal ``true[a:b]`` that a reported path has, after that path's row."""
    places = defaultdict(list)
    for place, node in enumerate(true):
        places[node].append(place)
    stretches = []
    for row, path in enumerate(reported):
        for first, node in enumerate(path):
            for start in places.get(node, ()):
                if not (first and start and path[first - 1] == true[start - 1]):
                    size, most = 1, min(len(path) - first, len(true) - start)
                    while size < most and path[first + size] == true[start + size]:
                        size += 1
                    stretches.append((row, start, start + size))
    return stretches


def _means(graphs: list[_Scored]) -> dict[str, Any]:
    means: dict[str, Any] = {"graphs": len(graphs)}
    for unit in "nodes", "bases":
        if graphs and all(unit in graph.by_unit for graph in graphs):
            columns = zip(*(graph.by_unit[unit] for graph in graphs), strict=True)
            known = ([value for value in column if value is not None] for column in columns)
            means[unit] = {
                key: fmean(values) if values else None
                for key, values in zip(Accuracy._fields, known, strict=True)
            }
    return means
