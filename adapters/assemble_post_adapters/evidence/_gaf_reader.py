"""Turns the alignments in a GAF file into paths through the graph."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from assemble_post import EmptyInputError, Graph, InputError, InputWarning, ReadPaths, Source
from assemble_post_adapters._types import Array
from assemble_post_adapters.evidence._gaf_rivals import Agreed, Alignment, agreed_alignments
from assemble_post_adapters.evidence._gaf_rows import Row, is_header, parsed
from assemble_post_adapters.evidence._stretches import Span, Stretch, as_read_paths, trimmed
from assemble_post_adapters.evidence.parameters import GAF

OTHER_GRAPH = "Align the reads to this very graph, or give them with --long-reads."

_STEP = re.compile(r"([<>])([^<>]+)")
_STABLE = re.compile(r".+:\d+-\d+")
_FORK_BASES = re.compile(r"@FB\tSG:Z:([<>][^<>\t]+)\tCT:B:I((?:,\d{1,9}){8})", re.ASCII)


class GafReader:
    def __init__(self, graph: Graph) -> None:
        assert graph.mirror is not None
        self._graph, self._mirror = graph, graph.mirror
        forward = np.flatnonzero(graph.is_forward).tolist()
        self._arc_of = dict(zip(graph.segments.names, forward, strict=True))
        self._file = ""
        self._aligned: set[tuple[str, int, bool]] = set()

    def read(self, file: Path) -> ReadPaths:
        by_read: dict[tuple[str, int, bool], list[Alignment]] = defaultdict(list)
        by_line: dict[int, Stretch] = {}
        fork_bases = np.zeros((self._graph.arc_count, 8), np.int32)
        with Source.open(file) as source:
            self._file = source.name
            for one in self._alignments(source, fork_bases):
                if count := one.row.short_reads:
                    stretch = self._stretch(Agreed(one, len(one.arcs), len(one.arcs)))
                    by_line[one.line] = stretch._replace(short_reads=count)
                else:
                    own = by_read[one.row.name, one.row.read_length, one.row.is_second_mate]
                    own += [one] if one.arcs else []
        if not by_read and not by_line:
            way_out = "Check that the aligner finished."
            raise EmptyInputError("it has no alignments.", way_out, self._file)
        self._check_columns([one.row for own in by_read.values() for one in own])
        # A read that an earlier file has aligned, as another program's may, counts only there.
        by_read = {read: own for read, own in by_read.items() if read not in self._aligned}
        self._aligned.update(filter(by_read.get, by_read))
        for own in by_read.values():
            for agreed in agreed_alignments(own, self._mirror):
                by_line[agreed.best.line] = self._stretch(agreed)
        notes = {"reads": len(by_read), "reads_placed": sum(map(bool, by_read.values()))}
        stretches = [by_line[line] for line in sorted(by_line)]
        bases = sum(length for _, length, _ in by_read)
        paths = as_read_paths(self._graph, stretches, bases, notes if by_read else None)
        paths.fork_bases = fork_bases.reshape(-1, 2, 4) if fork_bases.any() else None
        return paths

    def _alignments(self, source: Source, fork_bases: Array) -> Iterator[Alignment]:
        """Yield each row with its arcs. Our own header lines add to ``fork_bases``."""
        for number, data in enumerate(source.stream, 1):
            line = data.decode(errors="surrogateescape").rstrip("\r\n")
            try:
                if fork := _FORK_BASES.fullmatch(line):
                    fork_bases[self._arcs(fork[1])] += np.array(fork[2][1:].split(","), np.int32)
                if is_header(line):
                    continue
                row = parsed(line, is_whole=data.endswith(b"\n"))
                arcs = self._arcs(row.path) if row.path else []
            except InputError as error:
                raise InputError(error.cause, error.way_out, source.name, number) from None
            # The path's text is longer than its arcs, and only its first character is needed later.
            yield Alignment(row._replace(path=row.path[:1]), arcs, number)

    def _check_columns(self, rows: Sequence[Row]) -> None:
        """Catch files that have the columns of GAF, but mean something else by them."""
        if rows and not any(row.path in "<>" for row in rows):
            cause = "this is PAF, not GAF: each row names one segment, so none shows a join."
            raise InputError(cause, "Give the reads themselves, with --long-reads.", self._file)
        uneven = sum(map(_spans_disagree, rows))
        if uneven > GAF.max_uneven_share * len(rows):
            cause = (
                f"in {uneven:,} of {len(rows):,} rows, the spans on the read and on the path "
                "disagree, so their first and last segments may not count. Columns 8 and 9 must "
                "count from the path's start. If they do not, give the reads with --long-reads."
            )
            warnings.warn(InputWarning(cause, self._file), stacklevel=2)

    def _arcs(self, path: str) -> list[int]:
        arcs = []
        for sign, name in _STEP.findall(path) if path[:1] in "<>" else [(">", path)]:
            arc = self._arc_of.get(name)
            if arc is None:
                arc = self._arc_of.get(unquote(name, errors="surrogateescape"))
            if arc is None and _STABLE.fullmatch(name):
                way_out = "Run minigraph with --vc, so that it names segments."
                raise InputError(f"the path has the stable coordinates {name!r}.", way_out)
            if arc is None:
                way_out = f"{OTHER_GRAPH} minigraph needs --vc."
                raise InputError(f"the graph has no segment {name!r}.", way_out)
            arcs.append(arc if sign == ">" else int(self._mirror[arc]))
        if not arcs:
            raise InputError("the row has no path.", "Align the reads again.")
        return arcs

    def _stretch(self, agreed: Agreed) -> Stretch:
        (row, arcs, _), leading, trailing = agreed
        starts, stops = self._bounds(agreed.best)
        (stated, start, stop), length = row.on_path, int(stops[-1])
        size, read_start, read_stop = row.read_length, row.read_start, row.read_stop
        if row.is_reversed:
            read_start, read_stop = size - read_stop, size - read_start
        start = min(start, length)
        stop = length - min(max(stated - stop, 0), length - start)

        unsure = [mark == "1" for mark in row.unsure.ljust(len(arcs))]
        first, count = 0 if leading else len(arcs) - trailing, len(arcs) if trailing else leading
        if leading and trailing and leading < len(arcs):
            # The rivals differ only inside the path, as at a bubble.
            low, high = sorted((leading, len(arcs) - trailing))
            unsure[max(low, 1) : high + 1] = [True] * (high + 1 - max(low, 1))
        new_start, new_stop = (
            int(np.clip(at, starts[first], stops[count - 1])) for at in (start, stop)
        )
        read_start = min(read_start + max(new_start - start, 0), read_stop)
        read_stop = max(read_stop - max(stop - new_stop, 0), read_start)
        unused = new_start - int(starts[first]), int(stops[count - 1]) - new_stop
        return trimmed(
            self._graph,
            row.name.partition("\t")[0],
            arcs[first:count],
            unsure[first:count],
            Span(size, read_start, read_stop, *unused),
            GAF.min_entry_bases,
            may_leave=(leading > 0, trailing > 0),
        )

    def _bounds(self, alignment: Alignment) -> tuple[Array, Array]:
        """Return where each arc starts and stops on the path, which must fit the graph."""
        steps = np.array(alignment.arcs)
        overlaps = self._graph.overlaps(steps[:-1], steps[1:])
        for place in np.flatnonzero(overlaps < 0):
            one, other = self._graph.segments.names.take(
                self._graph.oriented_segment[steps[place : place + 2]] >> 1
            )
            cause = f"the graph has no such link from {one!r} to {other!r}."
            raise InputError(cause, OTHER_GRAPH, self._file, alignment.line)
        lengths = self._graph.length[steps]
        starts = np.append(0, np.cumsum(lengths[:-1] - overlaps))
        stated, length = alignment.row.on_path[0], int(starts[-1] + lengths[-1])
        # Aligners differ in how they count inexact overlaps, and some leave all overlaps in.
        inexact_bases = 0 if self._graph.overlap is not None else int(overlaps.sum())
        if not length - inexact_bases // GAF.overlap_bases_per_slack <= stated <= lengths.sum():
            cause = f"the path has {stated:,} bases here, but {length:,} in the graph."
            raise InputError(cause, OTHER_GRAPH, self._file, alignment.line)
        return starts, starts + lengths


def _spans_disagree(row: Row) -> bool:
    """Paths may be longer than reads for a good reason: some aligners leave the overlaps in."""
    _, start, stop = row.on_path
    return (
        row.read_stop - row.read_start > GAF.max_span_ratio * (stop - start) + GAF.span_slack_bases
    )
