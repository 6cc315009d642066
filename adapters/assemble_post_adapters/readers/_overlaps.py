"""Finds the overlaps and the links that a file does not state, from its sequences."""

import numpy as np

from assemble_post import InputError, Sequences
from assemble_post_adapters._de_bruijn import CrowdedEndError, matching_ends
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._records import CUT_SHORT, Records

MAX_INFERRED_BASES = 10_000

# Matches of this many bases in all are taken as more than chance (1 in 65,536).
CONVINCING_BASES = 8

SAMPLE_LINKS = 64

# Shorter overlaps than this are not those of a de Bruijn graph.
MIN_DE_BRUIJN_OVERLAP = 10


def fitting_overlaps(sequences: Sequences, sources: Array, targets: Array) -> list[int]:
    """List the overlaps that match on every link.

    One link is not enough: in real graphs, a third of the links also match at another length.
    """
    sizes = np.arange(1, min(sequences.lengths.min(), MAX_INFERRED_BASES) + 1)
    for link in range(0, len(sources), len(sources) // SAMPLE_LINKS + 1):
        sizes = sizes[sequences.overlaps_match(sources[link], targets[link], sizes)]
    return [
        size for size in sizes.tolist() if sequences.overlaps_match(sources, targets, size).all()
    ]


def convincing(overlaps: list[int], sources: Array, targets: Array) -> list[int]:
    """Keep the overlaps that chance does not explain."""
    sample = zip(sources[:SAMPLE_LINKS].tolist(), targets[:SAMPLE_LINKS].tolist(), strict=True)
    ends = {min(source, target ^ 1) for source, target in sample}
    return [overlap for overlap in overlaps if overlap * len(ends) >= CONVINCING_BASES]


def commonest_fit(sequences: Sequences, sources: Array, targets: Array, least: int = 1) -> int:
    """Return the overlap that matches on most of a sample of links, or in a tie the longest."""
    longest = min(int(np.median(sequences.lengths)) - 1, MAX_INFERRED_BASES)
    sizes = np.arange(max(longest, least), least - 1, -1)
    sample = range(0, len(sources), len(sources) // SAMPLE_LINKS + 1)
    votes = np.sum([sequences.overlaps_match(sources[i], targets[i], sizes) for i in sample], 0)
    return int(sizes[np.argmax(votes)])


def usual_overlap(overlaps: Array) -> int | None:
    """Return the overlap that all links share, or else at least half of them and at least two."""
    if overlaps.min() == overlaps.max():
        return int(overlaps[0])
    sizes, counts = (column[::-1] for column in np.unique(overlaps, return_counts=True))
    return int(sizes[np.argmax(counts)]) if counts.max() >= max(len(overlaps) / 2, 2) else None


def evident_overlap(sequences: Sequences, sources: Array, targets: Array) -> int | None:
    """Return the only overlap of a de Bruijn graph that matches on every link, if there is one."""
    fitting = fitting_overlaps(sequences, sources, targets)
    shortest = sequences.lengths.min()
    fitting = [overlap for overlap in fitting if MIN_DE_BRUIJN_OVERLAP <= overlap < shortest]
    return fitting[0] if len(fitting) == 1 else None


def unstated_overlaps(
    records: Records, sources: Array, targets: Array, lines: Array, given: tuple[int, ...]
) -> Array:
    """Return each link's overlap: the best of those ``given``, or else what the sequences show."""
    sequences = records.sequences
    if given:
        usual = _checked_overlap(records, sources, targets, lines, given)
    else:
        usual = _inferred_overlap(records, sources, targets, lines)
    overlaps = np.full(len(sources), usual, np.int32)
    if not sequences.lengths.all():
        return overlaps

    # Some assemblers join a few segments by less than k - 1 bases.
    odd = np.flatnonzero(~sequences.overlaps_match(sources, targets, usual))
    overlaps[odd] = 0
    for size in range(MIN_DE_BRUIJN_OVERLAP, usual if len(odd) else 0):
        overlaps[odd[sequences.overlaps_match(sources[odd], targets[odd], size)]] = size
    for link in odd[overlaps[odd] == 0]:
        cause = f"the segments of this link do not overlap, though most others do by {usual}."
        raise InputError(cause, CUT_SHORT, records.file, int(lines[link]))
    for link in odd[:1]:
        cause = f"this link overlaps by {overlaps[link]}, and most others by {usual}."
        records.warn(cause, int(lines[link]))
    return overlaps


def _inferred_overlap(records: Records, sources: Array, targets: Array, lines: Array) -> int:
    sequences = records.sequences
    fitting = convincing(fitting_overlaps(sequences, sources, targets), sources, targets)
    if len(fitting) == 1:
        return fitting[0]
    if not fitting and (overlap := _overlap_of_most(sequences, sources, targets)):
        return overlap
    cause = "the overlap is not stated, and the sequences do not settle it."
    way_out = "Give the k of the graph with -k; -k 1 means that segments do not overlap."
    raise InputError(cause, way_out, records.file, int(lines[0]))


def _checked_overlap(
    records: Records, sources: Array, targets: Array, lines: Array, given: tuple[int, ...]
) -> int:
    """Choose among the overlaps that -k may mean, unless the sequences show another."""
    sequences = records.sequences
    matches = [sequences.overlaps_match(sources, targets, overlap) for overlap in given]
    best = int(np.argmax(np.sum(matches, axis=1)))
    overlap, fits = given[best], matches[best]
    # A short overlap may match by chance, and an overlap of 0 always matches.
    if not sequences.lengths.all() or (fits.all() and convincing([overlap], sources, targets)):
        return overlap
    shown = _overlap_of_most(sequences, sources, targets)
    if shown == overlap or (shown is None and fits.all()):
        return overlap
    if shown is None:
        cause = f"the segments of this link do not overlap by {overlap}, as -k requires."
        way_out = "Give the overlap plus 1; -k 1 means that segments do not overlap."
    else:
        cause = f"the segments overlap by {shown}, and not by {overlap}, as -k requires."
        way_out = "Leave out -k."
    raise InputError(cause, way_out, records.file, int(lines[np.argmin(fits)]))


def _overlap_of_most(sequences: Sequences, sources: Array, targets: Array) -> int | None:
    overlap = commonest_fit(sequences, sources, targets, MIN_DE_BRUIJN_OVERLAP)
    fits = sequences.overlaps_match(sources, targets, overlap)
    return overlap if (fits & (sequences.lengths[sources >> 1] > overlap)).mean() > 0.5 else None


def links_from_ends(records: Records, k: int) -> tuple[Array, Array]:
    """Link each unitig to those that start with its last k - 1 bases."""
    try:
        sources, targets = matching_ends(records.sequences, k - 1)
    except CrowdedEndError as error:
        problem = f"shares an end with too many others to be a unitig of k = {k}."
        way_out = "Check k, and that the file holds unitigs."
        raise records.error(error.args[0], problem, way_out) from None
    if len(sources):
        records.warn(
            f"the file has no links; they were rebuilt from the unitigs' ends, at k = {k}."
        )
    return sources, targets
