"""Where an assembler's contigs lie in its graph, whatever they are called by now."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemble_post.base.errors import InputError, InputWarning
from assemble_post.injection.tracing import WORD_BASES, Tracer
from assemble_post.model.graph import Graph
from assemble_post.model.walks import GAP, Walks

SAME_RUN = "Take all the files from one finished run, or run the assembler again."

# Each end of a contig is placed on its path by an exact seed from near that end.
SEED_BASES = 21
SEED_REACH_BASES = 5000
# Polishing moves a contig's ends by up to this many bases, and changes its length by this share.
END_SHIFT_BASES = 100
MAX_LENGTH_CHANGE = 0.15
# A path matches a contig if it has this share of the 16-mers sampled from the contig. A path with
# 6 % errors still does.
WORDS_TESTED, MIN_SHARED_WORDS = 40, 1 / 3


class Margins(NamedTuple):
    """The bases of its path that lie before a contig, and after it."""

    lead: int
    trail: int


class Place(NamedTuple):
    arcs: list[int]
    margins: Margins


def places_of(
    contigs: Mapping[str, str], file: Path, graph: Graph, listed: Mapping[str, list[int]]
) -> dict[str, Place]:
    """Try the path that is ``listed`` for a contig, then a whole segment, then a search.

    A contig that is not found gets a warning. If most bases are in such contigs, the files must be
    from different runs, which is an error.
    """
    places = _confirmed(contigs, graph, listed)
    circles = set()
    if rest := [name for name in contigs if name not in places]:
        tracer = Tracer(graph)
        whole = zip(rest, tracer.whole_segments(contigs[name] for name in rest), strict=True)
        places |= {name: Place([arc], Margins(0, 0)) for name, arc in whole if arc >= 0}
        paths = {name: tracer.path(contigs[name]) for name in rest if name not in places}
        traced = _confirmed(contigs, graph, paths)
        circles = {name for name, place in traced.items() if _is_rotated_circle(place, graph)}
        places |= traced
    if unplaced := [name for name in contigs if name not in places]:
        _report(unplaced, contigs, file)
    return {name: places[name] for name in contigs if name in places and name not in circles}


def walks_with_gaps(graph: Graph, paths: Iterable[list[int]]) -> Walks:
    """Make walks, with a gap wherever a path takes a step that the graph has no link for."""
    lists = list(paths)
    arcs = np.fromiter(chain.from_iterable(lists), np.int32)
    offsets = np.cumsum([0, *map(len, lists)])
    unlinked = graph.overlaps(np.roll(arcs, 1), arcs) < 0
    unlinked &= (arcs != GAP) & (np.roll(arcs, 1) != GAP)
    unlinked[offsets[:-1]] = False
    places = np.flatnonzero(unlinked)
    offsets += np.searchsorted(places, offsets)
    return Walks(graph, np.insert(arcs, places, GAP), offsets)


def _confirmed(
    contigs: Mapping[str, str], graph: Graph, paths: Mapping[str, list[int]]
) -> dict[str, Place]:
    names = [name for name in contigs if paths.get(name)]
    walks = walks_with_gaps(graph, (paths[name] for name in names))
    found = map(_margins, (contigs[name] for name in names), walks.spell(), _shapes(walks))
    pairs = zip(names, found, strict=True)
    return {name: Place(paths[name], margins) for name, margins in pairs if margins}


def _is_rotated_circle(place: Place, graph: Graph) -> bool:
    """Tell whether a contig ends where it starts, as a circle with a new origin does."""
    arcs, missed = place.arcs, sum(place.margins)
    slack = END_SHIFT_BASES + (graph.overlap or 0)
    is_closed = len(arcs) > 1 and arcs[0] == arcs[-1] and missed > 0
    return is_closed and abs(missed - graph.length[arcs[0]]) <= slack


def _report(unplaced: list[str], contigs: Mapping[str, str], file: Path) -> None:
    cause = f"contig {unplaced[0]!r} does not match its path in the graph, nor any other"
    cause += f" ({len(unplaced):,} contigs in all)" if len(unplaced) > 1 else ""
    if 2 * sum(len(contigs[name]) for name in unplaced) > sum(map(len, contigs.values())):
        raise InputError(f"{cause}.", SAME_RUN, str(file))
    warnings.warn(InputWarning(f"{cause}, and is kept as it is.", str(file)), stacklevel=2)


def _shapes(paths: Walks) -> Iterator[tuple[int, int, bool]]:
    """Yield the lengths of each path's first and last segments, and whether it has a gap."""
    length = paths.graph.length
    gapped = (paths.step_counts < paths.sizes).tolist()
    return zip(
        length[paths.first_arcs].tolist(), length[paths.last_arcs].tolist(), gapped, strict=True
    )


def _margins(contig: str, on_graph: str, shape: tuple[int, int, bool]) -> Margins | None:
    """Find a contig in the bases of its path, or return None if it is not there."""
    contig = contig.upper()
    if contig == on_graph:
        return Margins(0, 0)
    first, last, gapped = shape
    lead, trail = _lead(contig, on_graph, first), _lead(contig[::-1], on_graph[::-1], last)
    if lead is None or trail is None or lead + trail >= len(on_graph):
        return None
    fits = abs(
        len(on_graph) - lead - trail - len(contig)
    ) <= END_SHIFT_BASES + MAX_LENGTH_CHANGE * len(contig)
    return Margins(lead, trail) if (gapped or fits) and _is_alike(contig, on_graph) else None


def _is_alike(contig: str, on_graph: str) -> bool:
    """Sample the whole contig, since two contigs between the same repeats have the same ends."""
    starts = np.linspace(0, len(contig) - WORD_BASES, WORDS_TESTED).astype(int).tolist()
    words = [word for start in starts if "N" not in (word := contig[start : start + WORD_BASES])]
    return sum(word in on_graph for word in words) >= MIN_SHARED_WORDS * len(words)


def _lead(contig: str, on_graph: str, most: int) -> int | None:
    """Place the contig's start by the first of its seeds that fits in one place only."""
    for offset in range(0, min(len(contig) - SEED_BASES, SEED_REACH_BASES) + 1, SEED_BASES):
        seed, window = (
            contig[offset : offset + SEED_BASES],
            (max(offset - END_SHIFT_BASES, 0), offset + most + SEED_BASES),
        )
        place = on_graph.find(seed, *window)
        if place >= 0 and place == on_graph.rfind(seed, *window):
            return place - offset
    return None
