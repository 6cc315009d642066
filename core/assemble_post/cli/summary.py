"""The summary of a run, as a few lines of text."""

from collections.abc import Mapping
from typing import Any

from assemble_post.base.summary_notes import is_twin
from assemble_post.cli.console import aligned

MOST_GENOMES_LISTED = 10

_COLUMNS = "contigs", "bases", "longest", "span50", "span75"
_TITLES = {
    "bridges": "Contig ends joined by long reads",
    "broken_junctions": "Junctions with an unexplained change of coverage",
    "closable_ends": "Ends that --close-gaps would join",
    "crossings": "Paths across repeats that long reads agree on",
    "error_bases": "Bases in those errors",
    "error_segments": "Segments that are sequencing errors",
    "joins_contradicted": "Joins that long reads contradict",
    "links_ruled_out": "Links that short reads rule out",
    "noise": "Noise of coverage",
    "read_bases_placed": "Bases of long reads placed",
    "reads": "Long reads",
    "reads_placed": "Long reads placed",
    "segment_copies": "Copies made of repeated segments",
    "variants_left_out": "Small variants of closed circles left out",
    "withheld": "Why withheld",
}


def summary_text(facts: Mapping[str, Any]) -> str:
    how = ", ".join(
        f"{_words(key)} {value}" for key, value in facts["input"].items() if key != "file"
    )
    before, after = ({key: facts[kind][key] for key in _COLUMNS} for kind in ("unitigs", "walks"))
    rows = [["", *after], [facts["strategy"], *(f"{value:,}" for value in after.values())]]
    if facts["strategy"] != "unitigs":
        rows.insert(1, ["unitigs", *(f"{value:,}" for value in before.values())])
        gains = [f"{after[key] / max(before[key], 1) - 1:+.1%}" for key in list(after)[2:]]
        rows.append(["gain", "", "", *gains])
    outputs = ", ".join("standard output" if name == "-" else name for name in facts["outputs"])
    return "\n".join(
        [
            f"Read {facts['graph']['segments']:,} segments from {facts['input']['file']} ({how}).",
            *note_lines(facts["notes"]),
            *([f"Graphs skipped: {len(facts['skipped']):,}"] if facts["skipped"] else []),
            aligned(rows),
            *([_ends_line(facts["ends"])] if "ends" in facts else []),
            *(_genome_lines(facts["genomes"]) if "genomes" in facts else []),
            f"Wrote {outputs} in {sum(facts['seconds'].values()):.1f} s, "
            f"using {facts['peak_memory_mib']:,} MiB.",
        ]
    )


def _ends_line(counts: Mapping[str, int]) -> str:
    causes = (f"{_words(key)} {n:,}" for key, n in counts.items() if n and key != "circles")
    return f"Circles: {counts['circles']:,}. Contig ends: {', '.join(causes) or 'none'}."


def _genome_lines(genomes: list[dict[str, Any]]) -> list[str]:
    if not genomes:
        return ["No genome could be named, so every contig has genome=NA."]
    rows = [["", "contigs", "bases", "longest", "depth", "abundance"]]
    for one in genomes[:MOST_GENOMES_LISTED]:
        counts = (f"{one[key]:,}" for key in rows[0][1:4])
        rows.append([one["name"], *counts, f"{one['depth']:g}", f"{one['abundance']:.1%}"])
    more = len(genomes) - MOST_GENOMES_LISTED
    return [aligned(rows), *[f"--summary and --bins list {more:,} more genomes."] * (more > 0)]


def note_lines(notes: Mapping[str, object]) -> list[str]:
    """Return a line for each note. A verdict has been given as a warning."""
    titles = {key: _words(key).capitalize() for key in notes if not is_twin(key)}
    titles.pop("verdict", None)
    return [f"{_TITLES.get(key, title)}: {notes[key]}" for key, title in titles.items()]


def _words(key: str) -> str:
    return key.replace("_", " ")
