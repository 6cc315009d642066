"""Finds the files of reads in a row of a sample sheet, under the titles that pipelines use."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from assemble_post.files.file_lists import (
    ALIGNMENT_SUFFIXES,
    FASTA_SUFFIXES,
    FASTQ_SUFFIXES,
    has_suffix,
    paths_in,
)
from assemble_post.files.sample_sheet import NAME_TITLES, as_file_name, is_missing

_READS = "(reads?|fastqs?|fq|files?|paths?|absolutefilepath)"
# Titles are matched in lower case, and with only their letters and digits.
_USUAL_TITLES = {
    "reads_1": re.compile(
        rf"(short|illumina)?{_READS}*((r|mate|pair)?1|forward|fwd|left){_READS}*"
    ),
    "reads_2": re.compile(
        rf"(short|illumina)?{_READS}*((r|mate|pair)?2|reverse|rev|right){_READS}*"
    ),
    "long_reads": re.compile(rf"{_READS}?(long|lr|nanopore|ont|pacbio|hifi){_READS}*"),
    "interleaved": re.compile(rf"{_READS}?interleaved{_READS}*"),
    "single": re.compile(rf"reads|fastq|fq|{_READS}?(singles?|singleend|unpaired|merged){_READS}*"),
}
_ABOUT_READS = re.compile("reads|fastq")
_ABOUT_GENOMES = re.compile("ref|genome|assembly|contigs|scaffolds|host")
_LONG_READ_PLATFORM = re.compile("nanopore|pacbio|hifi|^ont$", re.IGNORECASE)
_LIKE_A_PATH = re.compile(r"/|\.[A-Za-z]")


class RowReads(NamedTuple):
    files: dict[str, list[str]]
    """The absolute paths of each kind of evidence."""
    unknown: list[str]
    """The titles of the columns that seem to have reads too, but of no known kind."""


def reads_of_row(
    row: Mapping[str, str], folder: Path, kinds: Collection[str], taken: Collection[str]
) -> RowReads:
    """Paths start at ``folder``. The titles in ``taken`` mean something other than reads."""
    files: dict[str, list[str]] = {}
    unknown = []
    for title, cell in row.items():
        if is_missing(cell) or title in NAME_TITLES or title in taken:
            continue
        paths = [str(path.absolute()) for path in paths_in(as_file_name(cell), folder)]
        # Under a title such as "reads" or "forward", a cell may be a count or a primer.
        is_file = os.path.lexists(paths[0]) or _LIKE_A_PATH.search(cell)
        if kind := title if title in kinds else is_file and _usual_kind(title):
            files.setdefault(kind, []).extend(paths)
        elif is_file and _seems_to_have_reads(title, paths):
            unknown.append(title)
    if "reads_1" in files and "reads_2" not in files:
        files.setdefault(_kind_without_mates(row), []).extend(files.pop("reads_1"))
    return RowReads(files, unknown)


def _usual_kind(title: str) -> str | None:
    plain = re.sub("[^a-z0-9]", "", title)
    if plain.isdigit():
        return None
    return next((kind for kind, form in _USUAL_TITLES.items() if form.fullmatch(plain)), None)


def _seems_to_have_reads(title: str, paths: list[str]) -> bool:
    suffixes: tuple[str, ...] = FASTQ_SUFFIXES + ALIGNMENT_SUFFIXES
    suffixes += () if _ABOUT_GENOMES.search(title) else FASTA_SUFFIXES
    return bool(_ABOUT_READS.search(title)) or any(has_suffix(path, suffixes) for path in paths)


def _kind_without_mates(row: Mapping[str, str]) -> str:
    """nf-core's sheets put any reads without mates under fastq_1, and may name the platform."""
    platform = row.get("instrument_platform") or row.get("platform", "")
    return "long_reads" if _LONG_READ_PLATFORM.search(platform) else "single"
