"""The table that sums up a cohort, as TSV and as custom content for MultiQC."""

import html
import json
import re
from collections.abc import Sequence

from assemble_post.execution.cohort.tasks import Record
from assemble_post.model.string_array import Texts

FIGURES = "contigs", "bases", "longest", "span50", "span75"
COLUMNS = "sample", "status", "segments", *FIGURES, "unitig_span50", "warnings", "error", "circular"

_MULTIQC_COLUMNS = {
    "status": ("Status", "Whether the run was done, or failed"),
    "contigs": ("Contigs", "The number of safe walks"),
    "circular": ("Circular", "Contigs that are closed circles"),
    "longest": ("Longest", "Bases of the longest"),
    "unitig_span50": ("Unitig span50", "Half of the graph lies in unitigs this long"),
    "span50": ("span50", "Half of the graph lies in safe walks this long"),
    "joins_withheld": ("Withheld", "Joins that were not made, since a branch may be lost"),
    "warnings": ("Warnings", "The sample's summary.json has their text"),
}

# A name or a message keeps its blanks and commas.
_BREAKS_CELL = re.compile(r'[\x00-\x1f\x7f"%]|^[=@+-]')


def cohort_table(names: Sequence[str], records: Sequence[Record]) -> bytes:
    rows = [COLUMNS, *map(_row, names, records)]
    lines = ("\t".join(Texts.from_strings(row).percent_encoded(_BREAKS_CELL)) for row in rows)
    return "".join(f"{line}\n" for line in lines).encode(errors="surrogateescape")


def multiqc_content(names: Sequence[str], records: Sequence[Record]) -> bytes:
    content = {
        "id": "assemble_post",
        "section_name": "assemble-post",
        "description": "Safe walks, beside the unitigs of the same graph.",
        "plot_type": "table",
        "pconfig": {"id": "assemble_post_table", "title": "assemble-post: safe walks"},
        "headers": {
            key: {"title": title, "description": description, "format": "{:,.0f}"}
            for key, (title, description) in _MULTIQC_COLUMNS.items()
        },
        # MultiQC puts a sample's name into its page as it is.
        "data": dict(zip(map(html.escape, names), map(_multiqc_row, records), strict=True)),
    }
    return json.dumps(content, indent=2).encode() + b"\n"


def _multiqc_row(record: Record) -> dict[str, object]:
    if "error" in record:
        return {"status": "failed"}
    facts = {**record["notes"], **record["walks"], "status": "done"}
    facts |= {"unitig_span50": record["unitigs"]["span50"], "warnings": len(record["warnings"])}
    return {key: facts[key] for key in _MULTIQC_COLUMNS if key in facts}


def _row(name: str, record: Record) -> tuple[str, ...]:
    if "error" in record:
        return name, "failed", *["NA"] * (len(COLUMNS) - 4), record["error"], "NA"
    figures = [record["graph"]["segments"], *(record["walks"][key] for key in FIGURES)]
    figures += record["unitigs"]["span50"], len(record["warnings"])
    # A sample that an earlier release made has no count of circles.
    return name, "done", *map(str, figures), "NA", str(record["walks"].get("circular", "NA"))
