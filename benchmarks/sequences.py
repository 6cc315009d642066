"""Compare dominator sequences with those of flowpaths, which must be installed."""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

import networkx as nx
from flowpaths import stDiGraph
from flowpaths.utils.safetypathcoverscycles import maximal_safe_sequences_via_dominators

import assemble_post as ap
from measure import ASSEMBLE_POST, costs, print_table

Edge = tuple[str, str]
STRATEGY = "dominator-sequences"


def edges_of(graph: ap.Graph) -> list[Edge]:
    names = list(graph.node_names or ())
    return [(names[tail], names[head]) for tail, head in zip(graph.tail, graph.head, strict=True)]


def ours(graph: ap.Graph, least_depth: float) -> Counter[tuple[int, tuple[Edge, ...]]]:
    edges, parts = edges_of(graph), graph.node_parts()[graph.tail]
    return Counter(
        (parts[walk[0]], tuple(edges[arc] for arc in walk if arc != ap.GAP))
        for walk in ap.safe_walks(graph, STRATEGY, cover_depth=least_depth)
    )


def theirs(graph: ap.Graph, least_depth: float) -> tuple[Counter, float]:
    """Also return the seconds spent inside the routine."""
    weights: dict[int, dict[Edge, float]] = {}
    parts = graph.node_parts()[graph.tail]
    for part, edge, depth in zip(parts, edges_of(graph), graph.require_depth(), strict=True):
        weights.setdefault(part, {})[edge] = depth
    found, seconds = Counter(), 0.0
    for part, edges in weights.items():
        closed = stDiGraph(nx.DiGraph(list(edges)))
        cover = {edge for edge, depth in edges.items() if depth >= least_depth}
        start = time.perf_counter()
        sequences = maximal_safe_sequences_via_dominators(closed, cover)
        seconds += time.perf_counter() - start
        found.update((part, tuple(e for e in sequence if e in edges)) for sequence in sequences)
    return found, seconds


def agreement(path: Path) -> list[str]:
    graph = ap.read_graph(path)
    depths = sorted(graph.require_depth())
    row = [path.name.partition(".")[0], f"{graph.notes['graphs']}"]
    for least_depth in 0, depths[len(depths) // 2]:
        mine, (peer, _) = ours(graph, least_depth), theirs(graph, least_depth)
        row += [f"{mine.total():,}", f"{(mine - peer).total() + (peer - mine).total()}"]
    return row


def strains(edge_count: int, target: Path) -> Path:
    """Overlay variants of one genome that skip, insert and repeat stretches."""
    generator = random.Random(1)
    spine = [f"n{i}" for i in range(edge_count // 3)]
    edges = dict.fromkeys(pairwise(["s", *spine, "t"]))
    while len(edges) < edge_count:
        start = generator.randrange(len(spine))
        stop = min(max(start + generator.randint(-3, 4), 0), len(spine) - 1)
        inserted = [f"v{len(edges)}"] if len(edges) + 1 < edge_count else []
        edges |= dict.fromkeys(pairwise([spine[start], *inserted, spine[stop]]))
    target.write_text(f"#strains\n{len(edges)}\n" + "".join(f"{u} {v} 1\n" for u, v in edges))
    return target


def speed(folder: Path) -> list[list[str]]:
    path = strains(10_000, folder / "strains.graph")
    graph = ap.read_graph(path)
    peer, peer_seconds = theirs(graph, 0)
    if peer != ours(graph, 0):
        sys.exit("the sequences differ")
    start = time.perf_counter()
    walks = ap.safe_walks(graph, STRATEGY, threads=1)
    seconds = {"flowpaths' routine": peer_seconds, "`safe_walks`": time.perf_counter() - start}
    output = folder / "o.tsv"
    command = [ASSEMBLE_POST, path, "-s", STRATEGY, "-t", "1", "-o", output]
    seconds["the whole command"] = costs({"": command}, 3, output)[""].seconds
    print(f"{len(walks):,} sequences of {walks.step_counts.sum():,} edges\n")
    return [[name, f"{s:.3f}", f"{peer_seconds / s:,.0f}"] for name, s in seconds.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder with cyclic-graphs/*.graph.gz")
    args = parser.parse_args()
    sys.setrecursionlimit(100_000)  # flowpaths recurses along paths

    header = ["File", "Graphs", "Sequences", "Differ", "Sequences, heavier half", "Differ"]
    print_table(header, map(agreement, sorted(args.data.glob("cyclic-graphs/*.graph.gz"))))
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Run", "Seconds", "Times faster"], speed(Path(scratch)))


if __name__ == "__main__":
    main()
