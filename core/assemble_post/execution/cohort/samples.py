"""Lists the samples of a cohort, from graph files or from a sample sheet."""

import os
import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from assemble_post.base.errors import InputError, UsageError
from assemble_post.files.sample_sheet import NAME_TITLES, files_in_cell, sheet_rows

TABLE = "summary.tsv"
MULTIQC = "assemble_post_mqc.json"

SHEET_SUFFIXES = ".csv", ".tsv", ".txt"
GRAPH_TITLES = "graph", "path", "file"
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
    for line, row in sheet_rows(sheet, GRAPH_TITLES, _FORM):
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
        own |= {t: files_in_cell(sheet.parent, row[t]) for t in read_titles if row.get(t)}
        samples.append(Sample(name, str(path), own))
    if not samples:
        raise InputError("it lists no sample under a column called graph.", _FORM, str(sheet))
    return samples
