"""Reads the true paths of flow graphs: from #T lines, a GTF file or a .truth file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from assemble_post.base.errors import InputError
from assemble_post.files.input_file import Source
from assemble_post.model.graph import Graph

Nodes = tuple[str, ...]

_TRUTH = re.compile(rb"\s*+#[^\n]*+(?>(?:\s|#[^\n]*+)*)[\d.]++[ \t]++\S")
_TITLE = re.compile(r"#\s*(?:[Gg]raph\b.*?\bname\b[ =]*(.*)|[Gg]raph\b.*\s(\S+)|(.*))")
# As in a flow graph, a name may hold a space that is not ASCII.
_WORD = re.compile(r"\S+", re.ASCII)
_EXON = re.compile(r"\((-?\d{1,12}), ?(-?\d{1,12})\)")


@dataclass
class Truth:
    """One graph's true paths."""

    name: str
    paths: list[Nodes] = field(default_factory=list)
    bases: dict[str, int] | None = None
    """The size of each node, where the file tells it."""


def truths_of(graph: Graph) -> list[Truth]:
    truths = [Truth(name) for name in graph.part_names or ()]
    for path in graph.paths if truths else ():
        if not path.is_constraint:
            truths[path.part].paths += map(tuple, path.stretches)
    if graph.exons is not None and graph.node_names is not None:
        sizes = (graph.exons.stops - graph.exons.starts).tolist()
        for part, name, size in zip(graph.node_parts(), graph.node_names, sizes, strict=True):
            truths[part].bases = bases = truths[part].bases or {}
            bases[name] = size
        return truths
    return [_with_exon_sizes(truth) for truth in truths]


def is_truth_file(head: bytes) -> bool:
    return _TRUTH.match(head) is not None


def read_truth_file(source: Source) -> list[Truth]:
    """Read graphs that each have a # line, and then ``weight node node ...`` for each path."""
    truths: list[Truth] = []
    in_header = False
    for line, text in _lines(source):
        if title := _TITLE.match(text):
            if not in_header:
                truths.append(Truth(title[1] or title[2] or title[3] or str(len(truths))))
        else:
            weight, *nodes = _WORD.findall(re.sub(r", (?=-?\d+\))", ",", text))
            if not nodes or not re.fullmatch(r"[\d.]+(?:[eE][+-]?\d+)?", weight):
                cause = f"expected a weight and then nodes, found {text[:40]!r}."
                raise InputError(cause, "The file may be cut short or edited.", source.name, line)
            truths[-1].paths.append(tuple(nodes))
        in_header = title is not None
    return [_with_exon_sizes(truth) for truth in truths]


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    for line, data in enumerate(source.stream, 1):
        if (text := data.strip().decode(errors="surrogateescape")).strip():
            yield line, text


def _with_exon_sizes(truth: Truth) -> Truth:
    """Add the size of each node, if all are named like exons.

    A node named ``(start,end)`` has those bases. ``(0,0)`` and ``(-1,-1)`` are terminals.
    """
    exons = {node: _EXON.fullmatch(node) for path in truth.paths for node in path}
    if exons and all(exons.values()):
        ends = {node: sorted(map(int, exon.groups())) for node, exon in exons.items() if exon}
        truth.bases = {node: (b - a + 1) * (b > 0) for node, (a, b) in ends.items()}
    return truth
