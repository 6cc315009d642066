"""Lists the samples of a cohort, from graph files or from a sample sheet."""

import csv
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from assemble_post.base.errors import InputError, UsageError
from assemble_post.files.input_file import Source

TABLE = "summary.tsv"
MULTIQC = "assemble_post_mqc.json"

SHEET_SUFFIXES = ".csv", ".tsv", ".txt"
NAME_TITLES, GRAPH_TITLES = ("sample", "name", "id"), ("graph", "path", "file")
FILE_TITLES = "depths", "sequences"

_SUFFIXES = re.compile(r"(?:\.unitigs|\.contigs)?(?:\.\w+)?(?:\.(?:gz|xz|bz2|zst|lz4))?$")
_FORM = "Give it a header, and a row for each sample, with the columns sample and graph."


class Sample(NamedTuple):
    name: str
    """Also its folder in the output."""
    graph: str
    own: dict[str, Any]
    """Options of its own. A kind of reads has a list of files."""


def samples_from(
    arguments: Sequence[str], own_titles: Collection[str], read_titles: Collection[str]
) -> list[Sample]:
    """A sheet's columns ``own_titles`` are options of one sample, and ``read_titles`` its reads."""
    if "-" in arguments:
        raise UsageError("batch cannot read standard input.\nName files, or a sample sheet.")
    if len(arguments) == 1 and Path(arguments[0]).suffix.lower() in SHEET_SUFFIXES:
        return _read_sheet(Path(arguments[0]), own_titles, read_titles)
    paths = [Path(argument).absolute() for argument in arguments]
    names = [_stem(path) for path in paths]
    if len(set(names)) < len(names):  # as in */assembly_graph.gfa
        names = [path.parent.name for path in paths]
    if len(set(names)) < len(names):
        names = [f"{path.parent.name}_{path.name}" for path in paths]
    counts, way_out = Counter(map(str.casefold, names)), "Name the samples in a sample sheet."
    for name, path in zip(names, paths, strict=True):
        if problem := _fault(name, counts):
            raise UsageError(f"{path} would be the sample {name!r}, which {problem}.\n{way_out}")
    return [Sample(name, str(path), {}) for name, path in zip(names, paths, strict=True)]


def _stem(path: Path) -> str:
    is_folder = os.path.isdir(path)  # noqa: PTH112 (pathlib fails on a name that is too long)
    return path.name if is_folder else _SUFFIXES.sub("", path.name, count=1)


def _fault(name: str, counts: Counter[str]) -> str | None:
    """Say why a name cannot be a sample's, if it cannot.

    Names that differ only in case would share a folder on some file systems.
    """
    if counts[name.casefold()] > 1:
        return "is there twice"
    is_plain = name and name[0] != "." and "/" not in name and name.isprintable()
    if not is_plain or name.casefold() in (TABLE, MULTIQC) or len(name.encode()) > 200:
        return "cannot be the name of its folder"
    return None


def _read_sheet(
    sheet: Path, own_titles: Collection[str], read_titles: Collection[str]
) -> list[Sample]:
    """Return the samples of a sample sheet.

    Files are found from the sheet's folder. Columns that mean nothing here are left alone.
    """
    samples, counts = [], Counter[str]()
    for line, row in _rows(sheet):
        graph = next((row[title] for title in GRAPH_TITLES if title in row), "")
        if not graph:
            raise InputError("this row names no graph.", _FORM, str(sheet), line)
        path = (sheet.parent / graph).absolute()
        name = next((row[title] for title in NAME_TITLES if title in row), "") or _stem(path)
        counts[name.casefold()] += 1
        if problem := _fault(name, counts):
            raise InputError(f"the sample {name!r} {problem}.", "Rename it.", str(sheet), line)
        own: dict[str, Any] = {title: row[title] for title in own_titles if row.get(title)}
        own |= {t: str((sheet.parent / own[t]).absolute()) for t in FILE_TITLES if t in own}
        own |= {t: _files(sheet.parent, row[t]) for t in read_titles if row.get(t)}
        samples.append(Sample(name, str(path), own))
    if not samples:
        raise InputError("it lists no sample under a column called graph.", _FORM, str(sheet))
    return samples


def _files(folder: Path, cell: str) -> list[str]:
    """A cell lists files with commas or semicolons between, unless it names one as it stands."""
    is_one = os.path.exists(folder / cell)  # noqa: PTH110 (pathlib fails on a name that is too long)
    names = [cell] if is_one else filter(None, map(str.strip, re.split("[,;]", cell)))
    return [str((folder / name).absolute()) for name in names]


def _rows(sheet: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield the line number and the cells, by title, of each row.

    The header is the first line with a title for the graphs, and it shows the separator.
    """
    with Source.open(sheet) as source:
        lines = enumerate((data.decode(errors="surrogateescape") for data in source.stream), 1)
        for (line, text), separator in ((found, s) for found in lines for s in "\t;,"):
            cells = _cells(text, separator, sheet, line)
            titles = [re.sub("[ -]", "_", cell.casefold()).lstrip("#") for cell in cells]
            if not set(GRAPH_TITLES).isdisjoint(titles):
                break
        for line, text in lines:
            if any(cells := _cells(text, separator, sheet, line)):
                yield line, dict(zip(titles, cells, strict=False))


def _cells(text: str, separator: str, sheet: Path, line: int) -> list[str]:
    try:
        if "\0" in text:
            raise csv.Error("it has a NUL byte")
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"this row is not CSV: {error}.", _FORM, str(sheet), line) from None
    return [cell.strip() for cell in cells]
