"""Where an assembler's contigs lie in its graph, whatever they are called by now."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemble_post import InputError, InputWarning, Walks
from assemble_post.injection.tracing import WORD, Tracer
from assemble_post_adapters.injectors._fasta import SAME_RUN
from assemble_post_adapters.injectors._steps import Steps

SEED = 21
SEED_REACH = 5000
# Polishing moves the ends of edges, and changes lengths, by up to about this much.
SHIFT = 100
STRETCH = 0.15
# An edge with 6 % errors still has this share of its contig's words.
WORDS_TESTED, LEAST_ALIKE = 40, 1 / 3


class Margins(NamedTuple):
    """The bases of its path that lie before a contig, and after it."""

    lead: int
    trail: int


class Place(NamedTuple):
    arcs: list[int]
    margins: Margins


def places_of(
    contigs: Mapping[str, str], file: Path, steps: Steps, listed: Mapping[str, list[int]]
) -> dict[str, Place]:
    """Try the path that is ``listed`` for a contig, then a whole segment, then a search.

    A contig that is not found gets a warning. If most are not, they are of another run.
    """
    places = _confirmed(contigs, steps, listed)
    circles = set()
    if rest := [name for name in contigs if name not in places]:
        tracer = Tracer(steps.graph)
        whole = zip(rest, tracer.whole_segments(contigs[name] for name in rest), strict=True)
        places |= {name: Place([arc], Margins(0, 0)) for name, arc in whole if arc >= 0}
        paths = {name: tracer.path(contigs[name]) for name in rest if name not in places}
        traced = _confirmed(contigs, steps, paths)
        circles = {name for name, place in traced.items() if _meets_itself(place, steps)}
        places |= traced
    if strays := [name for name in contigs if name not in places]:
        _report(strays, contigs, file)
    return {name: places[name] for name in contigs if name in places and name not in circles}


def _confirmed(
    contigs: Mapping[str, str], steps: Steps, paths: Mapping[str, list[int]]
) -> dict[str, Place]:
    names = [name for name in contigs if paths.get(name)]
    walks = steps.walks(paths[name] for name in names)
    found = map(_margins, (contigs[name] for name in names), walks.spell(), _shapes(walks))
    pairs = zip(names, found, strict=True)
    return {name: Place(paths[name], margins) for name, margins in pairs if margins}


def _meets_itself(place: Place, steps: Steps) -> bool:
    """Tell whether a contig ends where it starts: it is a circle that was turned."""
    arcs, missed = place.arcs, sum(place.margins)
    slack = SHIFT + (steps.graph.overlap or 0)
    is_closed = len(arcs) > 1 and arcs[0] == arcs[-1] and missed > 0
    return is_closed and abs(missed - steps.graph.length[arcs[0]]) <= slack


def _report(strays: list[str], contigs: Mapping[str, str], file: Path) -> None:
    cause = f"contig {strays[0]!r} does not match its path in the graph, nor any other"
    cause += f" ({len(strays):,} contigs in all)" if len(strays) > 1 else ""
    if 2 * sum(len(contigs[name]) for name in strays) > sum(map(len, contigs.values())):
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
    fits = abs(len(on_graph) - lead - trail - len(contig)) <= SHIFT + STRETCH * len(contig)
    return Margins(lead, trail) if (gapped or fits) and _is_alike(contig, on_graph) else None


def _is_alike(contig: str, on_graph: str) -> bool:
    """Test words from all along a contig, since contigs between the same repeats end alike."""
    starts = np.linspace(0, len(contig) - WORD, WORDS_TESTED).astype(int).tolist()
    words = [word for start in starts if "N" not in (word := contig[start : start + WORD])]
    return sum(word in on_graph for word in words) >= LEAST_ALIKE * len(words)


def _lead(contig: str, on_graph: str, most: int) -> int | None:
    """Place the contig's start by the first of its seeds that fits in one place only."""
    for offset in range(0, min(len(contig) - SEED, SEED_REACH) + 1, SEED):
        seed, window = (
            contig[offset : offset + SEED],
            (max(offset - SHIFT, 0), offset + most + SEED),
        )
        place = on_graph.find(seed, *window)
        if place >= 0 and place == on_graph.rfind(seed, *window):
            return place - offset
    return None
