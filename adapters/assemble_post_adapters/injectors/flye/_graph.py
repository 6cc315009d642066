"""Flye's repeat graph: sequences from the GFA, junctions and depths from the .gv.

The GFA links two edges only if a read crosses between them, and polishing overwrites its depths.
"""

import re
import warnings
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemble_post import Folder, Graph, InputError, InputWarning, Links, Segments, read_graph
from assemble_post_adapters.injectors._fasta import SAME_RUN, located

GFA, DRAWING = "assembly_graph.gfa", "assembly_graph.gv"
MISSING = "Flye writes it last: copy it from the run, or finish that with flye --resume."

_EDGE = re.compile(
    r'\s*"(\d+)" -> "(\d+)" \[label = "id (-?)(\d+)\\l(\d+(?:\.\d+)?)k (\d{1,15})x"(.*dir = both)?'
)


class _Edge(NamedTuple):
    tail: str
    head: str
    depth: int
    is_own_mirror: bool


def read_repeat_graph(folder: Folder) -> Graph:
    file = located(folder, "graph", [GFA], MISSING)
    crossed = read_graph(file, format="gfa", with_paths=True)
    old, read_pairs = crossed.segments, _pairs(crossed.links())
    pairs, depths = read_pairs, old.depths
    doubted: set[int] = set()
    if drawing := folder.locate("drawing", DRAWING):
        edges = _read_edges(drawing, old)
        pairs, depths = _junction_pairs(edges), np.array([edge.depth for edge in edges[::2]])
        for a, b in sorted(read_pairs - pairs)[:1]:
            cause = f"it does not join {old.names[a >> 1]} and {old.names[b >> 1]}, as {GFA} does."
            raise InputError(cause, SAME_RUN, str(drawing))
        # No contig should take a link that no read crosses, or pass a palindromic edge.
        doubted.update(a for a, _ in pairs - read_pairs)
        doubted.update(a for a, b in pairs if edges[a].is_own_mirror or edges[b].is_own_mirror)
    else:
        cause = f"without {DRAWING}, junctions may lack links, and repeats have wrong depths."
        warnings.warn(InputWarning(cause, str(file)), stacklevel=2)

    graph = Graph.from_links(
        Segments(
            old.names,
            sequences=old.sequences,
            lengths=old.lengths,
            depths=depths,
            measured=True,
            file=old.file,
            lines=old.lines,
        ),
        Links(*np.array(sorted(pairs), np.int32).reshape(-1, 2).T),
        notes={"overlap": 0, "depths": (drawing or file).name},
        paths=crossed.paths,
    )
    return graph.with_open_ends(np.isin(graph.oriented_segment, list(doubted)))


def _junction_pairs(edges: list[_Edge]) -> set[tuple[int, int]]:
    leaving = defaultdict(list)
    for oriented, edge in enumerate(edges):
        leaving[edge.tail].append(oriented)
    return {(a, b) for a, edge in enumerate(edges) for b in leaving[edge.head]}


def _pairs(links: Links) -> set[tuple[int, int]]:
    pairs = set(zip(links.sources.tolist(), links.targets.tolist(), strict=True))
    return pairs | {(b ^ 1, a ^ 1) for a, b in pairs}


def _read_edges(file: Path, segments: Segments) -> list[_Edge]:
    """Return the edge of each oriented segment."""
    rows = {name: row for row, name in enumerate(segments.names)}
    edges: dict[int, _Edge] = {}
    for number, text in Folder.lines(file):
        if "->" not in text:
            continue
        if not (match := _EDGE.match(text)):
            raise InputError(f"expected an edge, found {text[:60]!r}.", SAME_RUN, str(file), number)
        tail, head, minus, name, kilobases, depth, both = match.groups()
        row = rows.get(f"edge_{name}")
        # The label is rounded down, and is from before polishing.
        if row is None or not 0.5 < (segments.lengths[row] / 1000 + 2) / (float(kilobases) + 2) < 2:
            cause = f"{GFA} has no edge_{name} of about {kilobases} kb."
            raise InputError(cause, SAME_RUN, str(file), number)
        for strand in (0, 1) if both else (len(minus),):
            edges[2 * row + strand] = _Edge(tail, head, int(depth), bool(both))
    for oriented in range(2 * len(segments)):
        if oriented not in edges:
            cause = f"it lacks {segments.names[oriented >> 1]}, which {GFA} has."
            raise InputError(cause, SAME_RUN, str(file))
    return [edges[oriented] for oriented in range(len(edges))]
