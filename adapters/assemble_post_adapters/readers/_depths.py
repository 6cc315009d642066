"""Chooses the tag that gives each segment's depth. docs/inputs.md has the table."""

from typing import NamedTuple

import numpy as np

from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._records import Records

# Only BCALM2 and its relatives write these.
_KMER_COUNT_TAGS = {"km", "ka", "ab"}


class Depths(NamedTuple):
    values: Array | None
    tag: str
    palindromes_counted_once: bool


def read_depths(records: Records, lengths: Array, overlap: int | None) -> Depths:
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
        return values / lengths
    return values + 1 if tag == "rd" else values  # hifiasm counts the other reads only
