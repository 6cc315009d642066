"""Lists each sample's files of reads, from the sheet of ``--samples``."""

import os
import warnings
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from assemble_post.base.errors import InputError, InputWarning
from assemble_post.files.read_columns import reads_of_row
from assemble_post.files.sample_sheet import NAME_TITLES, sheet_rows

SampleReads = dict[str, dict[str, list[str]]]
"""For each sample's name, the files of each kind of evidence."""

_FORM = "Give it a header, and a row for each sample, with the columns sample, reads_1 and reads_2."


def read_sample_sheets(sheets: Iterable[Path], kinds: Collection[str]) -> SampleReads:
    """Files are found from their sheet's folder. Rows of one name are runs of one sample."""
    samples: SampleReads = {}
    listed: set[str] = set()
    for sheet in sheets:
        rows = list(sheet_rows(sheet, NAME_TITLES, _FORM))
        if not rows:
            raise InputError("it lists nothing under a column called sample.", _FORM, str(sheet))
        for line, row in rows:
            name = next((row[title] for title in NAME_TITLES if title in row), "")
            if not name or not name.isprintable():
                problem = "has no name" if not name else "has a name that is not plain text"
                raise InputError(f"this sample {problem}.", _FORM, str(sheet), line)
            files = _files_of(row, kinds, sheet, line)
            for path in (path for paths in files.values() for path in paths):
                if not os.path.exists(path):  # noqa: PTH110 (pathlib fails on a very long name)
                    way_out = "A path in the sheet starts at the sheet's own folder."
                    raise InputError(f"there is no file {path!r}.", way_out, str(sheet), line)
                if (real := os.path.realpath(path)) in listed:
                    cause = f"{path!r} is listed twice, so each of its reads would count as two."
                    raise InputError(cause, "List each file once.", str(sheet), line)
                listed.add(real)
            if name in samples:
                cause = f"the sample {name!r} has an earlier row, so their reads are pooled."
                warnings.warn(InputWarning(cause, str(sheet), line), stacklevel=2)
            for kind, paths in files.items():
                samples.setdefault(name, {}).setdefault(kind, []).extend(paths)
    return samples


def _files_of(
    row: Mapping[str, str], kinds: Collection[str], sheet: Path, line: int
) -> dict[str, list[str]]:
    files, unknown = reads_of_row(row, sheet.parent, kinds, ["graph"])
    for title in unknown:
        cause = f"the column {title!r} seems to have reads, but not of a known kind."
        raise InputError(cause, f"Call it one of {', '.join(kinds)}.", str(sheet), line)
    if len(files.get("reads_1", ())) != len(files.get("reads_2", ())):
        cause = "this row needs as many files of first mates as of second ones."
        raise InputError(cause, "Put reads without mates under single.", str(sheet), line)
    if not any(files.values()):
        raise InputError("this sample has no reads.", _FORM, str(sheet), line)
    return files
