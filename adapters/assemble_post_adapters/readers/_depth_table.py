"""Depths from a table, as a program writes it or a spreadsheet saves it."""

import csv
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from assemble_post import InputError, InputWarning, Source, Texts
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._cell_numbers import is_number, read_numbers
from assemble_post_adapters.readers._records import Records

SEPARATORS = "\t;, "
SAMPLE_LINES = 1000

# Best first: samtools has a "coverage" too, which is a percentage.
_DEPTH_TITLES = [
    re.compile(title)
    for title in ("(mean|avg|average|totalavg)?depth|dp", "(mean|avg|average)?(cov|coverage)|mean")
] + [re.compile(".*(depth|coverage|mean)")]
_NAME_TITLE = re.compile("(segment|contig|node|unitig|edge|seq|sequence|r)?(name|id)?|chrom")
_LENGTH_TITLES = "length", "len", "size"
_NO_SAMPLE_TITLE = re.compile(
    "^(gc|sd|start|stop|end|m(in|ax))|count|reads|bases|kmers|median|total|std|var|percent"
)
_FORM = "Give each segment a row with its name and its depth, separated by a tab or a comma."


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Layout(NamedTuple):
    separator: str
    name_column: int
    header: Row | None
    first: Row
    """The first row that names a segment."""


def table_depths(source: Source, records: Records, column: str | None) -> dict[str, Array]:
    """Return each segment's depth by the title of its column: one, or one for each sample."""
    lines = (line.decode(errors="surrogateescape") for line in source.stream)
    sample = list(islice(lines, SAMPLE_LINES))
    layout = _layout(sample, records, source.name)
    columns = _sample_columns(layout, column, sample, source.name)
    columns = columns or [_depth_column(layout, column, source.name)]
    header, start = layout.header, layout.header.line + 1 if layout.header else layout.first.line
    width = len((header or layout.first).cells)
    names, numbers = [], []
    cells: list[list[str]] = [[] for _ in columns]
    for row in _rows(chain(sample, lines), layout.separator, source.name):
        if row.line < start:
            continue
        if len(row.cells) > width:
            cause = f"this row has {len(row.cells)} cells, but the table has {width} columns."
            way_out = "Put quotes round numbers with decimal commas, or save it with tabs."
            raise InputError(cause, way_out, source.name, row.line)
        names.append(row.cell(layout.name_column))
        for own, place in zip(cells, columns, strict=True):
            own.append(row.cell(place))
        numbers.append(row.line)
    titles = [(header and header.cell(place)) or f"column {place + 1}" for place in columns]
    if len(set(titles)) < len(titles):
        cause, way_out = "two columns of depths have one title.", "Give each sample its own."
        raise InputError(cause, way_out, source.name, header and header.line)
    listed = _names(names, layout.separator, records)
    depths = _by_segment(records, listed, cells, numbers, layout, source.name)
    return dict(zip(titles, depths, strict=True))


def _rows(lines: Iterable[str], separator: str, file: str) -> Iterator[Row]:
    """Split the table into rows of cells.

    A row is one line, so that a stray quote cannot swallow the rest of the table.
    """
    for number, line in enumerate(lines, 1):
        try:
            if '"' in line:
                cells = next(
                    csv.reader([line.strip("\r\n")], delimiter=separator, skipinitialspace=True)
                )
            else:
                cells = line.split(None if separator == " " else separator)
        except csv.Error as error:
            raise InputError(f"this row is not CSV: {error}.", _FORM, file, number) from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells)


def _names(cells: list[str], separator: str, records: Records) -> Texts:
    """Return the cells as names, without the descriptions of whole FASTA headers.

    A cell that ends in a number suggests the wrong separator, as when ``a 1,5`` is split at its
    comma. The cells are then left whole, so that they match no segment.
    """
    names, words = Texts.from_strings(cells), (cell.split() for cell in cells[:SAMPLE_LINES])
    if separator != "\t" and any(len(some) > 1 and is_number(some[-1]) for some in words):
        return names
    return records.without_descriptions(names)


def _layout(sample: list[str], records: Records, file: str) -> Layout:
    """Choose the separator and the column that give the most names of segments."""
    best: tuple[tuple[int, bool], Layout] | None = None
    for separator in SEPARATORS:
        rows = [row for row in _rows(sample, separator, file) if len(row.cells) > 1]
        titles = [row for row in rows if not any(map(is_number, row.cells))]
        for column in range(min(max((len(row.cells) for row in rows), default=0), 100)):
            cells = _names([row.cell(column) for row in rows], separator, records)
            found = records.names_like(cells).find(cells)
            named = [row for row, place in zip(rows, found, strict=True) if place >= 0]
            if not named:
                continue
            first = next((row for row in named if row not in titles), named[-1])
            header = next((row for row in reversed(titles) if row.line < first.line), None)
            if header and not _is_header(header, first, column):
                header = None
            title = _plain(header.cell(column)) if header else ""
            score = len(set(found[found >= 0])), bool(title and _NAME_TITLE.fullmatch(title))
            if best is None or score > best[0]:
                best = score, Layout(separator, column, header, first)
    if best is None:
        cause = f"no row gives the name of a segment, such as {records.names[0]!r}, and a depth."
        raise InputError(cause, f"{_FORM} Names must match as text, so 7.0 is not 7.", file)
    return best[1]


def _is_header(row: Row, first: Row, name_column: int) -> bool:
    """Tell whether a row is the table's header, and not a title or a comment."""
    if len(row.cells) <= name_column:
        return False
    others = (_plain(cell) for column, cell in enumerate(row.cells) if column != name_column)
    names_depth = any(form.fullmatch(title) for title in others for form in _DEPTH_TITLES[:2])
    return names_depth or len(row.cells) == len(first.cells)


def _sample_columns(layout: Layout, wanted: str | None, sample: list[str], file: str) -> list[int]:
    """Return the columns of a table that has one for each sample, and else none."""
    titles = layout.header.cells if layout.header else []
    if wanted is not None:
        is_list = "," in wanted and wanted not in titles
        return [_depth_column(layout, one.strip(), file) for one in wanted.split(",") if is_list]
    # MetaBAT's table gives each sample a second column, with the variance.
    if len(columns := [c for c, title in enumerate(titles) if f"{title}-var" in titles]) > 1:
        return columns
    plain = {c: _plain(title) for c, title in enumerate(titles) if c != layout.name_column}
    if any(form.fullmatch(title) for title in plain.values() for form in _DEPTH_TITLES[:2]):
        return []
    columns = [c for c in plain if _DEPTH_TITLES[2].fullmatch(plain[c])]
    columns = columns or [c for c in plain if titles[c] and plain[c] not in _LENGTH_TITLES]
    rows = [row for row in _rows(sample, layout.separator, file) if row.line >= layout.first.line]
    if len(columns) < 2 or any(
        _NO_SAMPLE_TITLE.search(plain[c]) or len({row.cell(c) for row in rows}) < 2 for c in columns
    ):
        return []
    listed = ",".join(titles[c][:40] for c in columns)
    cause = (
        f"its columns {listed} are taken for samples, and added up. "
        "To confirm that, or to take only one, name them with --depth-column."
    )
    warnings.warn(InputWarning(cause, file), stacklevel=2)
    return columns


def _depth_column(layout: Layout, wanted: str | None, file: str) -> int:
    top = layout.header or layout.first
    others = [column for column in range(len(top.cells)) if column != layout.name_column]
    titles = {column: _plain(top.cells[column]) for column in others if layout.header}
    if wanted is not None:
        chosen = [c for c in titles if top.cells[c] == wanted]
        chosen = chosen or [c for c in titles if titles[c] == _plain(wanted)]
        chosen = chosen or [c for c in others if str(c + 1) == wanted]
        cause = f"{len(chosen) or 'no'} columns are called {wanted!r}."
    else:
        matches = ([c for c in titles if title.fullmatch(titles[c])] for title in _DEPTH_TITLES)
        chosen = next(filter(None, matches), [c for c in others if top.cells[c]])
        chosen = [c for c in chosen if titles.get(c) not in _LENGTH_TITLES]
        cause = "cannot tell which column has the depths."
    if len(chosen) == 1:
        return chosen[0]
    listed = ", ".join(repr(top.cells[c][:40]) if layout.header else str(c + 1) for c in others[:9])
    way_out = f"Name one of {listed} with --depth-column."
    if not layout.header and layout.separator == ",":
        way_out += " If the numbers have decimal commas, save the table with tabs."
    raise InputError(cause, way_out, file, top.line)


def _plain(title: str) -> str:
    """Drop case, punctuation and a unit in brackets."""
    return re.sub(r"[\W_]", "", title.partition("(")[0].casefold())


def _by_segment(
    records: Records,
    names: Texts,
    columns: list[list[str]],
    lines: list[int],
    layout: Layout,
    file: str,
) -> Array:
    """Return a row of depths for each column of cells."""
    rows = records.names_like(names).find(names)
    known = np.flatnonzero(rows >= 0)
    # All columns are read together, since one may show the decimal mark of another.
    cells, numbers = [own[i] for own in columns for i in known], [lines[i] for i in known]
    values = read_numbers(cells, numbers * len(columns), layout.separator, file)
    values = values.reshape(len(columns), -1)
    depths = np.full((len(columns), len(records.names)), np.nan)
    depths[:, rows[known][::-1]] = values[:, ::-1]
    for place in known[(depths[:, rows[known]] != values).any(0)]:
        cause = f"segment {names[place]!r} has another depth on an earlier line."
        raise InputError(cause, "Give each segment one row.", file, lines[place])
    if len(missing := np.flatnonzero(np.isnan(depths[0]))):
        others = f", nor for {len(missing) - 1:,} others" if len(missing) > 1 else ""
        cause = f"there is no row for segment {records.names[missing[0]]!r}{others}."
        way_out = "Add them, and check that no spreadsheet made numbers or dates of the names."
        raise InputError(cause, way_out, file)
    if len(unknown := np.flatnonzero(rows < 0)):
        others = f" ({len(unknown):,} rows in all)" if len(unknown) > 1 else ""
        cause = f"{names[unknown[0]][:40]!r} is not a segment, so its row is not used{others}."
        warnings.warn(InputWarning(cause, file, lines[unknown[0]]), stacklevel=2)
    return depths
