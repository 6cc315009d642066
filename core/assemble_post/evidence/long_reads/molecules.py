"""Keeps one read of each molecule, so that one chimera never counts as several.

PacBio reads a molecule again and again, and names each pass ``movie/well/start_stop``. Dorado names
a duplex read after its two parents, as ``A;B``, and may write those too. A file may also hold the
very same read twice.
"""

import re
from collections.abc import Sequence

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.strand_doubling import pair_keys
from assemble_post.model.string_array import Texts

_PASS = re.compile(r"(?P<well>[^/]+/\d+)/(?:\d+_\d+|ccs(?:/fwd|/rev)?)")


def read_numbers(reads: ReadPaths) -> Array:
    """Give each path the first row of its read. Reads of one name and length are one."""
    keys = pair_keys(reads.names.find(reads.names), reads.spans[:, 0].clip(max=2**31 - 1))
    _, first, read = np.unique(keys, return_index=True, return_inverse=True)
    return first[read]


def one_per_molecule(parts: Sequence[ReadPaths]) -> ReadPaths:
    """Join the paths of several kinds of evidence, with only one read of each molecule."""
    reads = ReadPaths.concatenate(parts)
    if not (is_long := reads.short_reads == 0).any():
        return reads
    part = np.repeat(np.arange(len(parts)), [len(one) for one in parts])
    is_kept = ~is_long
    is_kept[is_long] = _are_of_the_best_read(reads._take(is_long), part[is_long])
    if is_kept.all():
        return reads
    kept = reads._take(is_kept)
    kept.notes = {**reads.notes, "repeated_paths": int((~is_kept).sum())}
    # The share of the bases that fit the graph must stay as it was.
    placed = (reads.spans[:, 2] - reads.spans[:, 1]) * is_long
    kept.long_read_bases = int(reads.long_read_bases * placed[is_kept].sum() / max(placed.sum(), 1))
    return kept


def _are_of_the_best_read(reads: ReadPaths, part: Array) -> Array:
    """Of each molecule's reads, mark the paths of the one with the most bases on the graph.

    A read that is in several parts, as bases and as alignments, counts only in the first.
    """
    read, rows = read_numbers(reads), np.arange(len(reads))
    is_kept = np.zeros(len(reads), np.bool_)
    is_kept[np.unique(np.stack((read, reads.spans[:, 1])), axis=1, return_index=True)[1]] = True
    is_kept &= part == part[read]
    placed = reads.spans[:, 2] - reads.spans[:, 1]
    molecule = _molecule_numbers(reads.names, read)
    order = np.lexsort((rows, -np.bincount(read, placed * is_kept, len(read)), molecule))
    return is_kept & np.isin(read, read[order[np.diff(molecule[order], prepend=-1) != 0]])


def _molecule_numbers(names: Texts, read: Array) -> Array:
    molecule, wells = read.copy(), dict[str, int]()
    marks = np.flatnonzero(np.isin(names.data, list(b"/;")))
    parents, duplex_rows = list[str](), list[int]()
    for row in np.unique(np.searchsorted(names.offsets, marks, "right") - 1).tolist():
        if match := _PASS.fullmatch(name := names[row]):
            molecule[row] = wells.setdefault(match["well"], read[row])
        elif name.count(";") == 1:
            parents += name.split(";")
            duplex_rows += row, row
    found = names.find(Texts.from_strings(parents))
    molecule[found[found >= 0]] = read[np.array(duplex_rows, np.int64)[found >= 0]]
    return molecule[read]
