"""Reads a column of numbers, written with decimal points or with decimal commas."""

import re

import numpy as np

from assemble_post import InputError
from assemble_post_adapters._types import Array

_BLANKS = " '’\xa0\u202f"  # noqa: RUF001 (each separates thousands somewhere)
_OTHER_MARK = {".": ",", ",": "."}
_FORMS = {
    mark: re.compile(
        rf"\+?(?=[{mark}]?\d)(?:[1-9]\d{{0,2}}(?:[{other}{_BLANKS}]\d{{3}})+|\d*+)"
        rf"(?:[{mark}]\d*+)?(?:[eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in _OTHER_MARK.items()
}


def is_number(cell: str) -> bool:
    return any(form.fullmatch(cell) for form in _FORMS.values())


def read_numbers(cells: list[str], lines: list[int], separator: str, file: str) -> Array:
    """Parse a column of numbers.

    The whole column decides what a comma means, since 1,234 alone cannot.
    """
    misfit = {
        mark: next((i for i, cell in enumerate(cells) if not form.fullmatch(cell)), len(cells))
        for mark, form in _FORMS.items()
    }
    if (place := max(misfit.values())) < len(cells):
        cause = f"expected a depth of 0 or more, found {cells[place][:40]!r}."
        if is_number(cells[place]):
            cause = f"{cells[place][:40]!r} has another decimal mark than the rows before it."
        raise InputError(cause, "Write it as in 12.5.", file, lines[place])
    mark = "." if misfit["."] == len(cells) else ","
    if min(misfit.values()) == len(cells):
        # Spreadsheets separate cells with semicolons only where the comma is the decimal mark.
        doubtful, name = (".", "point") if separator == ";" else (",", "comma")
        for cell, line in zip(cells, lines, strict=True):
            if doubtful in cell:
                cause = f"in {cell!r}, the {name} could mark decimals or thousands."
                way_out = "Save it with tabs, decimal points and no mark for thousands."
                raise InputError(cause, way_out, file, line)
        mark = _OTHER_MARK[doubtful]
    plain = str.maketrans(mark, ".", _OTHER_MARK[mark] + _BLANKS)
    values = np.array([float(cell.translate(plain)) for cell in cells])
    for place in np.flatnonzero(np.isinf(values)).tolist():
        raise InputError("this depth is too large.", "Correct it.", file, lines[place])
    return values
