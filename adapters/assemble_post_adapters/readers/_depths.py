"""Chooses the tag or the file that gives each segment's depth. docs/inputs.md has the table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from assemble_post import Option, Source, UsageError
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._alignment_files import holds_alignments
from assemble_post_adapters.readers._records import Records
from assemble_post_adapters.readers._scan.segments import MINUS_ONE

DEPTH_OPTIONS = (
    Option(
        name="depths",
        type=Path,
        default=None,
        help="Take depths from this CSV or TSV table, or this BAM of reads mapped to the segments.",
    ),
    Option(
        name="depth_column",
        type=str,
        default=None,
        help="The title or number of the table's column of depths, or a list such as a,b with a "
        "column for each sample. By default it is detected.",
    ),
)

# Only BCALM2 and its relatives write these.
_KMER_COUNT_TAGS = {"km", "ka", "ab"}


class Depths(NamedTuple):
    values: Array | None
    tag: str
    palindromes_counted_once: bool
    measured: bool = False
    by_sample: Mapping[str, Array] | None = None

    @property
    def columns(self) -> tuple[Array | None, bool, Mapping[str, Array] | None]:
        """The last arguments of ``Records.segments``."""
        return self.values, self.measured, self.by_sample


def read_depths(
    records: Records, lengths: Array, overlap: int | None, options: Mapping[str, Any]
) -> Depths:
    if options.get("depths") is not None:
        return _from_file(records, lengths, options["depths"], options.get("depth_column"))
    if options.get("depth_column") is not None:
        raise UsageError("--depth-column needs a table, given with --depths.")
    return _from_tags(records, lengths, overlap)


def _from_file(records: Records, lengths: Array, path: Path, column: str | None) -> Depths:
    # Imported here, since every run of the command loads this module.
    from assemble_post_adapters.readers._depth_table import table_depths
    from assemble_post_adapters.readers._mapped_depths import mapped_depths

    with Source.open(path) as source:
        if holds_alignments(source.head):
            return Depths(mapped_depths(source, records, lengths), f"reads in {path}", True, True)
        columns = table_depths(source, records, column)
    total, by_sample = np.sum(list(columns.values()), 0), columns if len(columns) > 1 else None
    return Depths(total, f"{' + '.join(columns)} in {path}", False, by_sample=by_sample)


def _from_tags(records: Records, lengths: Array, overlap: int | None) -> Depths:
    """Use the best tag that every segment has, or else each segment's best."""
    # KC is more precise than km, but only the overlap tells how many k-mers it sums over.
    order = ["DP", "ka", "ab", "KC", "km", "ll", "rd", "FC", "RC"]
    if overlap is None:
        order.insert(-2, order.pop(order.index("KC")))
    present = [tag for tag in order if tag in records.tags]
    complete = [tag for tag in present if not np.isnan(records.tags[tag]).any()]
    depths = np.full(len(lengths), np.nan)
    used = []
    for tag in complete[:1] or present:
        values = records.tags[tag]
        fills = np.isnan(depths) & ~np.isnan(values)
        if tag == "DP" and (unknown := fills & (values == MINUS_ONE)).any():
            row = np.argmax(unknown)
            others = f" ({unknown.sum():,} segments in all)" if unknown.sum() > 1 else ""
            cause = f"segment {records.names[row]!r} has the depth -1, for unknown{others}"
            records.warn(f"{cause}. It is read as 0.", records.lines[row])
            values = np.where(unknown, 0, values)
        for row in np.flatnonzero(fills & (values < 0)):
            problem = f"has a {tag} tag that is not a number of 0 or more."
            raise records.error(row, problem, f"Correct it, as in {tag}:f:12.5.")
        if fills.any():
            used.append(tag)
            np.copyto(depths, _as_depth(tag, values, lengths, overlap), where=fills)

    if len(used) > 1:
        records.warn(
            f"depths come from different tags ({', '.join(used)}), whose units may differ."
        )
    for tag in {"FC", "RC"}.intersection(used):
        records.warn(
            f"depth is taken as {tag} divided by length, but writers differ in what it counts."
        )
    counted_once = "DP" not in used and not _KMER_COUNT_TAGS.isdisjoint(records.tags)
    records.tags.clear()
    return Depths(depths if used else None, "+".join(used) or "none", counted_once)


def _as_depth(tag: str, values: Array, lengths: Array, overlap: int | None) -> Array:
    if tag == "KC":
        return values / np.maximum(lengths - (overlap or 0), 1)
    if tag in ("FC", "RC"):
        return values / np.maximum(lengths, 1)
    return values + 1 if tag == "rd" else values  # hifiasm's rd is the depth minus 1
