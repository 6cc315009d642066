"""Reads the rows of a GAF file, as each aligner writes them."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from assemble_post import Graph, InputError, ReadPaths, Source
from assemble_post_adapters.evidence._stretches import (
    Span,
    Stretch,
    as_read_paths,
    trimmed,
)
from assemble_post_adapters.evidence.parameters import GAF

COLUMNS = 12

OTHER_GRAPH = "Align the reads to this very graph, or give them with --long-reads."

_STEP = re.compile(r"([<>])([^<>]+)")
_STABLE = re.compile(r".+:\d+-\d+")
_TALLY = re.compile(r"sr:i:([1-9]\d{0,8})", re.ASCII)
_FORK_BASES = re.compile(r"@FB\tSG:Z:([<>][^<>\t]+)\tCT:B:I((?:,\d{1,9}){8})", re.ASCII)
_NUMBER = re.compile(r"\d{1,15}|\*", re.ASCII)


class _Row(NamedTuple):
    name: str
    read: list[int]
    """The read's length, and the alignment's start and stop on the read."""
    is_reversed: bool
    path: str
    on_path: list[int]
    """The path's length, and the alignment's start and stop on the path."""
    is_ambiguous: bool
    """Whether the mapping quality is 0."""
    tags: list[str]


class GafReader:
    def __init__(self, graph: Graph) -> None:
        assert graph.mirror is not None
        self._graph, self._mirror = graph, graph.mirror
        forward = np.flatnonzero(graph.is_forward).tolist()
        self._arc_of = dict(zip(graph.segments.names, forward, strict=True))
        self._place: tuple[str, int] = "", 0

    def read(self, file: Path) -> ReadPaths:
        aligned_ranges: dict[str, list[tuple[int, int]]] = defaultdict(list)
        stretches, bases, fork_bases = [], 0, np.zeros((self._graph.arc_count, 8), np.int32)
        with Source.open(file) as source:
            for number, data in enumerate(source.stream, 1):
                self._place = source.name, number
                line = data.decode(errors="surrogateescape").rstrip("\r\n")
                if fork := _FORK_BASES.fullmatch(line):
                    fork_bases[self._arcs(fork[1])] += np.array(fork[2][1:].split(","), np.int32)
                if not line.strip() or re.match(r"#|@[A-Za-z]{2}\t[A-Za-z]\w:", line):
                    continue
                name, size, row = self._parsed(line, is_whole=data.endswith(b"\n"))
                if row and (tallies := [m for tag in row.tags if (m := _TALLY.fullmatch(tag))]):
                    stretch = self._stretch(row, self._arcs(row.path))
                    stretches.append(stretch._replace(short_reads=int(tallies[0][1])))
                    continue
                bases += size * (name not in aligned_ranges)
                earlier = aligned_ranges[name]
                if row is None:
                    continue
                arcs = self._arcs(row.path)
                _, start, stop = row.read
                is_rival = any(
                    min(stop, b) - max(start, a) > GAF.max_overlap_share * min(stop - start, b - a)
                    for a, b in earlier
                )
                if not is_rival and "tp:A:S" not in row.tags:
                    earlier.append((start, stop))
                    stretches += [] if row.is_ambiguous else [self._stretch(row, arcs)]
            if not aligned_ranges and not stretches:
                raise InputError(
                    "it has no alignments.", "Check that the aligner finished.", source.name
                )
        notes = {
            "reads": len(aligned_ranges),
            "reads_placed": sum(map(bool, aligned_ranges.values())),
        }
        paths = as_read_paths(self._graph, stretches, bases, notes if aligned_ranges else None)
        paths.fork_bases = fork_bases.reshape(-1, 2, 4) if fork_bases.any() else None
        return paths

    def _parsed(self, line: str, is_whole: bool) -> tuple[str, int, _Row | None]:
        """Return the read's name, its length, and its row or None if the read is unaligned.

        GraphAligner copies the whole header of a read, so the name may have tabs of its own.
        """
        cells = line.split("\t")
        for shift in range(1, len(cells) - COLUMNS + 2):
            own = cells[shift : shift + COLUMNS - 1]
            if own[3] in ("+", "-", "*") and all(map(_NUMBER.fullmatch, own[:3] + own[5:])):
                break
        else:
            if is_whole and len(cells) <= 3 and re.search(r"\t(?:[<>]|path\b)", line):
                way_out = "Give alignments of reads, with 12 columns."
                raise self._error("these are paths, not reads, so they are no evidence.", way_out)
            cause = f"expected the 12 columns of GAF, found {line[:40]!r}."
            raise self._error(cause, "The file may be cut short. For reads, use --long-reads.")
        name = "\t".join(cells[:shift])
        if "*" in own[:8]:
            return name, 0 if own[0] == "*" else int(own[0]), None
        read, on_path = list(map(int, own[:3])), list(map(int, own[5:8]))
        if not read[1] <= read[2] <= read[0] or on_path[1] > on_path[2]:
            raise self._error("the row's starts and stops do not fit.", "Align the reads again.")
        tags = cells[shift + COLUMNS - 1 :]
        return name, read[0], _Row(name, read, own[3] == "-", own[4], on_path, own[10] == "0", tags)

    def _arcs(self, path: str) -> list[int]:
        arcs = []
        for sign, name in _STEP.findall(path) if path[:1] in "<>" else [(">", path)]:
            arc = self._arc_of.get(name, self._arc_of.get(unquote(name, errors="surrogateescape")))
            if arc is None and _STABLE.fullmatch(name):
                way_out = "Run minigraph with --vc, so that it names segments."
                raise self._error(f"the path has the stable coordinates {name!r}.", way_out)
            if arc is None:
                way_out = f"{OTHER_GRAPH} minigraph needs --vc."
                raise self._error(f"the graph has no segment {name!r}.", way_out)
            arcs.append(arc if sign == ">" else int(self._mirror[arc]))
        if not arcs:
            raise self._error("the row has no path.", "Align the reads again.")
        return arcs

    def _stretch(self, row: _Row, arcs: list[int]) -> Stretch:
        steps = np.array(arcs)
        overlaps = self._graph.overlaps(steps[:-1], steps[1:])
        for place in np.flatnonzero(overlaps < 0):
            one, other = self._graph.segments.names.take(
                self._graph.oriented_segment[steps[place : place + 2]] >> 1
            )
            raise self._error(f"the graph has no such link from {one!r} to {other!r}.", OTHER_GRAPH)
        lengths = self._graph.length[steps]
        length = int(lengths.sum() - overlaps.sum())
        stated, start, stop = row.on_path
        # Aligners differ in how they count inexact overlaps, and some leave all overlaps in.
        inexact_bases = 0 if self._graph.overlap is not None else int(overlaps.sum())
        slack = inexact_bases // GAF.overlap_bases_per_slack
        if not length - slack <= stated <= lengths.sum():
            cause = f"the path has {stated:,} bases here, but {length:,} in the graph."
            raise self._error(cause, OTHER_GRAPH)
        size, read_start, read_stop = row.read
        if row.is_reversed:
            read_start, read_stop = size - read_stop, size - read_start
        before = min(start, length)
        span = Span(
            size, read_start, read_stop, before, min(max(stated - stop, 0), length - before)
        )
        marks = next((tag[5:] for tag in row.tags if tag.startswith("us:Z:")), "")
        unsure = [mark == "1" for mark in marks.ljust(len(arcs))]
        name = row.name.partition("\t")[0]
        return trimmed(self._graph, name, arcs, unsure, span, GAF.min_entry_bases)

    def _error(self, cause: str, way_out: str) -> InputError:
        return InputError(cause, way_out, *self._place)
