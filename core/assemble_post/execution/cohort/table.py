"""The table that sums up a cohort."""

import re
from collections.abc import Sequence

from assemble_post.execution.cohort.tasks import Record
from assemble_post.model.string_array import Texts

FIGURES = "contigs", "bases", "longest", "span50", "span75"
COLUMNS = "sample", "status", "segments", *FIGURES, "unitig_span50", "warnings", "error"

# A name or a message keeps its blanks and commas.
_BREAKS_CELL = re.compile(r'[\x00-\x1f\x7f"%]|^[=@+-]')


def cohort_table(names: Sequence[str], records: Sequence[Record]) -> bytes:
    rows = [COLUMNS, *map(_row, names, records)]
    lines = ("\t".join(Texts.from_strings(row).percent_encoded(_BREAKS_CELL)) for row in rows)
    return "".join(f"{line}\n" for line in lines).encode(errors="surrogateescape")


def _row(name: str, record: Record) -> tuple[str, ...]:
    if "error" in record:
        return name, "failed", *["NA"] * (len(COLUMNS) - 3), record["error"]
    figures = [record["graph"]["segments"], *(record["walks"][key] for key in FIGURES)]
    figures += record["unitigs"]["span50"], len(record["warnings"])
    return name, "done", *map(str, figures), "NA"
