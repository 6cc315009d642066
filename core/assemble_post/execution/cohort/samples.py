"""Lists the samples of a cohort, from graph files or from a sample sheet."""

import os
import re
import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from assemble_post.base.errors import InputError, InputWarning, UsageError
from assemble_post.files.read_columns import reads_of_row
from assemble_post.files.sample_sheet import NAME_TITLES, as_file_name, is_missing, sheet_rows

TABLE = "summary.tsv"
MULTIQC = "assemble_post_mqc.json"

SHEET_SUFFIXES = ".csv", ".tsv", ".txt"
GRAPH_TITLES = "graph", "path", "file"
FILE_TITLES = "depths", "sequences"

_SUFFIXES = re.compile(r"(?:\.unitigs|\.contigs)?(?:\.\w+)?(?:\.(?:gz|xz|bz2|zst|lz4))?$")
_FORM = "Give it a header, and a row for each sample, with the columns sample and graph."
_RUNS = " Rows are runs of one sample only if they name it, and add reads to the same graph."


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
        names = [_as_text(path.parent.name) for path in paths]
    if len(set(names)) < len(names):
        names = [_as_text(f"{path.parent.name}_{path.name}") for path in paths]
    counts, way_out = Counter(map(str.casefold, names)), "Name the samples in a sample sheet."
    for name, path in zip(names, paths, strict=True):
        if problem := _fault(name, counts):
            raise UsageError(f"{path} would be the sample {name!r}, which {problem}.\n{way_out}")
    return [Sample(name, str(path), {}) for name, path in zip(names, paths, strict=True)]


def _stem(path: Path) -> str:
    is_folder = os.path.isdir(path)  # noqa: PTH112 (pathlib fails on a name that is too long)
    return _as_text(path.name if is_folder else _SUFFIXES.sub("", path.name, count=1))


def _as_text(file_name: str) -> str:
    """In an ASCII locale, Python leaves the other bytes of a file's name undecoded."""
    return file_name.encode(errors="surrogateescape").decode(errors="surrogateescape")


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
    samples: dict[str, Sample] = {}
    counts, unknown = Counter[str](), dict[str, int]()
    for line, row in sheet_rows(sheet, GRAPH_TITLES, _FORM):
        graph_title = next((title for title in GRAPH_TITLES if title in row), "")
        reads = reads_of_row(row, sheet.parent, read_titles, [graph_title, *own_titles])
        unknown = dict.fromkeys(reads.unknown, line) | unknown
        graph = row.get(graph_title, "")
        name = next((row[title] for title in NAME_TITLES if title in row), "")
        own: dict[str, Any] = {t: row[t] for t in own_titles if not is_missing(row.get(t, ""))}
        own |= {title: _located(own[title], sheet) for title in FILE_TITLES if title in own}
        path = None if is_missing(graph) else _located(graph, sheet)
        if reads.files and name in samples and _is_another_run(samples[name], path, own):
            for kind, files in reads.files.items():
                samples[name].own.setdefault(kind, []).extend(files)
            continue
        if not path:
            raise InputError("this row names no graph.", _FORM, str(sheet), line)
        name = name or _stem(Path(path))
        counts[name.casefold()] += 1
        if problem := _fault(name, counts):
            way_out = "Rename it." + _RUNS * (name in samples)
            raise InputError(f"the sample {name!r} {problem}.", way_out, str(sheet), line)
        samples[name] = Sample(name, path, own | reads.files)
    if not samples:
        raise InputError("it lists no sample under a column called graph.", _FORM, str(sheet))
    for title, line in unknown.items():
        cause = (
            f"the column {title!r} seems to have reads, but not of a known kind, so it is not "
            f"used. To use it, call it one of {', '.join(read_titles)}."
        )
        warnings.warn(InputWarning(cause, str(sheet), line), stacklevel=2)
    return list(samples.values())


def _is_another_run(sample: Sample, graph: str | None, options: dict[str, Any]) -> bool:
    """Tell whether a row only adds reads to a sample. It may leave out the graph and options."""
    return graph in (None, sample.graph) and all(sample.own.get(t) == options[t] for t in options)


def _located(cell: str, sheet: Path) -> str:
    return str((sheet.parent / as_file_name(cell)).absolute())
