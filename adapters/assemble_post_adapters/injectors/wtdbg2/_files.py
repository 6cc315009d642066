"""The text files in which wtdbg2 describes its graph. Lengths in them are in bins.

A *node* is a stretch that reads share, and a *fragment* is a chain of nodes. Oriented, node ``n``
is ``2 * n``, and its reverse complement is ``2 * n + 1``.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from assemble_post import Folder, InputError
from assemble_post_adapters.injectors._fasta import SAME_RUN

BIN = 256

LAYOUT, EVENTS = ".ctg.lay.gz", ".events"
NODES, FRAGMENTS = ".1.nodes", ".frg.nodes"
RAW_LINKS, KEPT_LINKS = ".frg.dot.gz", ".ctg.dot.gz"

_END = r"\{N(\d{1,9}):[+-] \| (\S+) \| ([FR]_\d{1,9}_\d{1,9})\}"
_VERTEX = re.compile(rf'(F\d+) \[label="\{{F\d+ \d+ \d+/\d+ \| \{{ {_END} \| {_END}\}}\}}"\]')
_LINK = re.compile(
    r'(F\d{1,9}) -> (F\d{1,9}) \[label="([+-])([+-]):(\d{1,9}):(-?\d{1,9})" color=\w+ style=(\w+)\]'
)
_FRAGMENT = re.compile(r"(F\d{1,9})\t(\d{1,9})(?:\t\d{1,9}){3}((?:\tN\d{1,9}:[+-]:-?\d{1,9})+)")
_NODE = re.compile(r"N(\d{1,9})\*?\t(\d{1,9})((?:\t.*)?)")
_INTERVAL = re.compile(r"(\S+)_([FR])_(\d{1,9})_(\d{1,9})\*?")
_IN_CONTIG = re.compile(r"(ctg\d{1,9})\t(F\d{1,9})\t([+-])\t")
_OUTPUT = re.compile(r"OUTPUT_CTG\t(ctg\d{1,9}) -> (ctg\d{1,9} nodes=\d{1,9} len=\d{1,9})")


@dataclass(frozen=True)
class Run:
    folder: Folder
    prefix: str

    def __getitem__(self, suffix: str) -> Path:
        way_out = "Copy it from the run, or run wtdbg2 again without --minimal-output."
        return self.folder.require(self.prefix + suffix, way_out)


class Fragment(NamedTuple):
    bins: int
    nodes: list[int]


class Link(NamedTuple):
    source: str
    target: str
    """Both are oriented, as ``F7+``."""
    support: int
    gap: int
    is_weak: bool
    line: int


class Interval(NamedTuple):
    read: str
    is_reversed: bool
    start: int
    stop: int


class Drawing(NamedTuple):
    ends: dict[str, list[tuple[int, str]]]
    """For each fragment, its first and last node, each with one of its intervals as text."""
    links: list[Link]


def flipped(fragment: str) -> str:
    return fragment[:-1] + "+-"[fragment[-1] == "+"]


def expected(what: str, text: str, file: Path, line: int) -> InputError:
    return InputError(f"expected {what}, found {text[:60]!r}.", SAME_RUN, str(file), line)


def read_fragments(file: Path) -> dict[str, Fragment]:
    """Return both strands of each fragment."""
    fragments = {}
    for number, text in Folder.lines(file):
        if not (match := _FRAGMENT.fullmatch(text)):
            raise expected("a fragment and its nodes", text, file, number)
        steps = re.findall(r"N(\d+):(.)", match[3])
        nodes = [2 * int(node) + (strand == "-") for node, strand in steps]
        fragments[f"{match[1]}+"] = Fragment(int(match[2]), nodes)
        fragments[f"{match[1]}-"] = Fragment(int(match[2]), [node ^ 1 for node in reversed(nodes)])
    return fragments


def read_drawing(file: Path) -> Drawing:
    drawing, text = Drawing({}, []), ""
    for number, text in Folder.lines(file):
        if match := _LINK.fullmatch(text):
            source, target, leaving, entering, support, gap, style = match.groups()
            if int(support):  # a run with no link at all prints a false one
                facts = int(support), int(gap), style == "dashed", number
                drawing.links.append(Link(source + leaving, target + entering, *facts))
        elif match := _VERTEX.fullmatch(text):
            drawing.ends[match[1]] = [
                (int(match[i]), f"{match[i + 1]}_{match[i + 2]}") for i in (2, 5)
            ]
        elif text not in ("digraph {", "node [shape=record]", "}"):
            raise expected("a fragment or a link", text, file, number)
    if text != "}":
        raise InputError("the file is cut short.", SAME_RUN, str(file))
    return drawing


def read_nodes(file: Path, wanted: Container[int]) -> Iterator[tuple[int, int, list[Interval]]]:
    """Yield each node's number, its count of intervals and, if it is wanted, those intervals."""
    for number, text in Folder.lines(file):
        match = _NODE.fullmatch(text)
        if not match or int(match[2]) != match[3].count("\t"):
            raise expected("a node and as many reads as it counts", text, file, number)
        intervals = []
        for word in match[3].split("\t")[1:] if int(match[1]) in wanted else ():
            if not (found := _INTERVAL.fullmatch(word)):
                raise expected("a stretch of a read, such as read_F_25_4", word, file, number)
            start = int(found[3])
            intervals.append(Interval(found[1], found[2] == "R", start, start + int(found[4])))
        yield int(match[1]), int(match[2]), intervals


def read_contig_paths(file: Path) -> Iterator[tuple[str, list[str], int]]:
    """Yield each contig's header in the layout, its oriented fragments, and the line."""
    paths: dict[str, list[str]] = {}
    for number, text in Folder.lines(file):
        if match := _IN_CONTIG.match(text):
            paths.setdefault(match[1], []).append(match[2] + match[3])
        elif (match := _OUTPUT.fullmatch(text)) and match[1] in paths:
            yield match[2], paths[match[1]], number


def run_prefixes(folder: Folder) -> list[str]:
    """List the runs in a folder, each by the start of its files' names."""
    suffixes = [suffix.removesuffix(".gz") for suffix in (LAYOUT, KEPT_LINKS, FRAGMENTS)]
    names = (name.removesuffix(".gz") for name in folder.names())
    found = {name.removesuffix(s) for name in names for s in suffixes if name.endswith(s)}
    return sorted(found if folder.prefix is None else found & {folder.prefix})
