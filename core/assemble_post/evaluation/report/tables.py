"""The table of results, as rows of text that a terminal and a page both show."""

from collections.abc import Iterator
from typing import Any

from assemble_post.evaluation.comparison import Result

_COLUMNS = {
    "contigs": ("contigs", ","),
    "bases": ("bases", ","),
    "span50": ("span50", ","),
    "span75": ("span75", ","),
    "ea50max": ("EA50max", ","),
    "ea75max": ("EA75max", ","),
    "misassemblies": ("misassemblies", ","),
    "new_misassemblies": ("new", ","),
    "genome_fraction": ("genome fraction", ".2%"),
    "duplication_ratio": ("duplication", ".2f"),
    "seconds": ("seconds", ".2f"),
}
_BIN_COLUMNS = {
    "bases": ("bases", ","),
    "ea50max": ("EA50max", ","),
    "completeness": ("completeness", ".1%"),
    "purity": ("purity", ".1%"),
    "wrong_bases_per_mb": ("wrong bases per Mb", ",.1f"),
}
_ACCURACY = {"coverage": "coverage", "precision": "precision", "f_score": "F-score"}

Table = list[list[str]]


def tables(results: list[Result]) -> Iterator[tuple[Table, int]]:
    """Yield each table, header first, and the number of its columns that hold text."""
    results = [result for result in results if "skipped" not in result]
    keys = [key for key in _COLUMNS if key in results[0]]
    if "ea50max" in keys:
        keys = [key for key in keys if not key.startswith("span")]
    if keys:
        rows = [[r["name"], *(_cell(r[key], _COLUMNS[key][1]) for key in keys)] for r in results]
        yield [["", *(_COLUMNS[key][0] for key in keys)], *rows], 1
    bins = [
        [result["name"], one["name"], one["genome"] or "NA"]
        + [_cell(one[key], form) for key, (_, form) in _BIN_COLUMNS.items()]
        for result in results
        for one in result.get("bins", ())
    ]
    if bins:
        yield [["", "bin", "genome", *(title for title, _ in _BIN_COLUMNS.values())], *bins], 3
    if "groups" in results[0]:
        yield _accuracy_table(results), 2


def _accuracy_table(results: list[Result]) -> Table:
    groups = results[0]["groups"]
    units = [unit for unit in ("nodes", "bases") if unit in groups["all"]]
    columns = [(unit, key) for unit in units for key in _ACCURACY]
    table = [["graphs", "", *(f"{_ACCURACY[key]}\nby {unit}" for unit, key in columns)]]
    for group, figures in groups.items():
        for place, result in enumerate(results if figures["graphs"] else []):
            cells = (_cell(result["groups"][group][unit][key], ".3f") for unit, key in columns)
            title = "" if place else f"{group} ({figures['graphs']:,})"
            table.append([title, result["name"], *cells])
    return table


def _cell(value: Any, form: str) -> str:
    return "NA" if value is None else format(value, form)
