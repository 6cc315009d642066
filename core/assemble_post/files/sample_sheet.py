"""Reads the rows of a sample sheet, as a program writes it or a spreadsheet saves it."""

import csv
import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from assemble_post.base.errors import InputError
from assemble_post.files.input_file import Source

NAME_TITLES = "sample", "name", "id", "sample_id", "sample_name", "sampleid"

_MISSING = {"", "na", "n/a", "#n/a", "nan", "none", "null", "-"}


def sheet_rows(
    sheet: Path, key_titles: Collection[str], form: str
) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield the line number and the cells, by title, of each row.

    The header is the first line with one of ``key_titles``, and it shows the separator. ``form``
    tells the user what the sheet should look like.
    """
    with Source.open(sheet) as source:
        lines = enumerate((data.decode(errors="surrogateescape") for data in source.stream), 1)
        for (line, text), separator in ((found, s) for found in lines for s in "\t;,"):
            cells = _cells(text, separator, sheet, line, form)
            titles = [re.sub("[ -]", "_", cell.casefold()).lstrip("#") for cell in cells]
            if not set(key_titles).isdisjoint(titles):
                break
        for line, text in lines:
            if any(cells := _cells(text, separator, sheet, line, form)):
                yield line, _by_title(titles, cells)


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def as_file_name(text: str) -> str:
    """Return the name with the same bytes as a sheet's text, whatever the locale's encoding."""
    return os.fsdecode(text.encode(errors="surrogateescape"))


def _by_title(titles: list[str], cells: list[str]) -> dict[str, str]:
    """Of columns with one title, the last keeps it. Others without a title go by their number."""
    places = {title: place for place, title in enumerate(titles) if title}
    names = {place: title for title, place in places.items()}
    return {names.get(place, f"number {place + 1}"): cell for place, cell in enumerate(cells)}


def _cells(text: str, separator: str, sheet: Path, line: int, form: str) -> list[str]:
    try:
        if "\0" in text:
            raise csv.Error("it has a NUL byte")
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"this row is not CSV: {error}.", form, str(sheet), line) from None
    return [cell.strip() for cell in cells]
