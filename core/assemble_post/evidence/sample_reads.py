"""Lists each sample's files of reads, from the sheet of ``--samples``."""

import os
import re
import warnings
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from assemble_post.base.errors import InputError, InputWarning
from assemble_post.files.sample_sheet import NAME_TITLES, files_in_cell, sheet_rows

SampleReads = dict[str, dict[str, list[str]]]
"""For each sample's name, the files of each kind of evidence."""

_FORM = "Give it a header, and a row for each sample, with the columns sample, reads_1 and reads_2."
_NAME_TITLES = (*NAME_TITLES, "sample_id", "sample_name", "sampleid")
_OTHER_TITLES = {
    "reads_1": re.compile(r"(r|(short_?)?reads?|fastq|fq|mate)_?1|forward"),
    "reads_2": re.compile(r"(r|(short_?)?reads?|fastq|fq|mate)_?2|reverse"),
    "long_reads": re.compile(r"long_?(reads|fastq)?|nanopore|pacbio"),
    "single": re.compile(r"reads|fastq|unpaired"),
}
_NO_FILE = {"", "na", "n/a", "none", "null", "-"}
_FILE_OF_READS = re.compile(r"\.(f(ast)?[aq]|bam|cram|gaf)(\.\w+)?$", re.IGNORECASE)


def read_sample_sheets(sheets: Iterable[Path], kinds: Collection[str]) -> SampleReads:
    """Files are found from their sheet's folder. Rows of one name are runs of one sample."""
    samples: SampleReads = {}
    listed: set[str] = set()
    for sheet in sheets:
        rows = list(sheet_rows(sheet, _NAME_TITLES, _FORM))
        if not rows:
            raise InputError("it lists nothing under a column called sample.", _FORM, str(sheet))
        for line, row in rows:
            name = next((row[title] for title in _NAME_TITLES if title in row), "")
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
    files: dict[str, list[str]] = {}
    for title, cell in row.items():
        if cell.casefold() in _NO_FILE or title in _NAME_TITLES:
            continue
        alike = (kind for kind, form in _OTHER_TITLES.items() if form.fullmatch(title))
        if kind := title if title in kinds else next(alike, None):
            files.setdefault(kind, []).extend(files_in_cell(sheet.parent, cell))
        elif _FILE_OF_READS.search(cell) and title != "graph":
            cause = f"the column {title!r} seems to have reads, but not of a known kind."
            raise InputError(cause, f"Call it one of {', '.join(kinds)}.", str(sheet), line)
    if "reads_2" not in files and "reads_1" in files:
        files.setdefault("single", []).extend(files.pop("reads_1"))
    if len(files.get("reads_1", ())) != len(files.get("reads_2", ())):
        cause = "this row needs as many files of first mates as of second ones."
        raise InputError(cause, "Put reads without mates under single.", str(sheet), line)
    if not any(files.values()):
        raise InputError("this sample has no reads.", _FORM, str(sheet), line)
    return files
