"""Spells new contigs from the graph, with the old contigs' own bases in their places.

Those bases are the better ones: they are polished or corrected, and they fill gaps in the path.
"""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemble_post import Extension, InputError, InputWarning, Renamed, Walks
from assemble_post_adapters.injectors._fasta import SAME_RUN, reverse_complement

SEED = 21
SEED_REACH = 5000
# Polishing moves the ends of edges, and changes lengths, by up to about this much.
SHIFT = 100
STRETCH = 0.15


class Margins(NamedTuple):
    """The bases of its path that lie before a contig, and after it."""

    lead: int
    trail: int


class Spliced(NamedTuple):
    bases: str
    members: list[tuple[str, str]]
    """The name and strand of each old contig in it, longest first."""
    row: int | None
    """Its row in ``Extension.new``, or None if it is an old contig that could not be extended."""

    @property
    def leader(self) -> str:
        return self.members[0][0]


class Splicer:
    """Holds an assembler's contigs. ``walks`` are the paths of those that can be extended."""

    def __init__(
        self, contigs: Mapping[str, str], file: Path, names: list[str], paths: Walks
    ) -> None:
        self.contigs = contigs
        found = list(
            map(_margins, (contigs[name] for name in names), paths.spell(), _shapes(paths))
        )
        strays = [name for name, margins in zip(names, found, strict=True) if margins is None]
        if strays:
            self._report(strays, file)
        self._located = [(n, margins) for n, margins in zip(names, found, strict=True) if margins]
        self.walks = paths.take(np.array([margins is not None for margins in found], np.bool_))

    def spliced(self, extension: Extension) -> list[Spliced]:
        """Return all new contigs, longest first."""
        located = {name for name, _ in self._located}
        kept = [Spliced(b, [(n, "+")], None) for n, b in self.contigs.items() if n not in located]
        rank = {name: rank for rank, name in enumerate(self.contigs)}
        return sorted(
            [*self._extended(extension), *kept], key=lambda s: (-len(s.bases), rank[s.leader])
        )

    def renamed(self, names: Iterable[str], spliced: Iterable[Spliced]) -> list[Renamed]:
        rows = {
            old: Renamed(old, len(self.contigs[old]), name, len(contig.bases), strand)
            for name, contig in zip(names, spliced, strict=True)
            for old, strand in contig.members
        }
        return [rows[name] for name in self.contigs]

    def _extended(self, extension: Extension) -> Iterator[Spliced]:
        old, new = extension.old, extension.new
        spans = new.spans()
        places = np.cumsum(spans) - spans
        first = new.offsets[extension.home]
        starts = (places[first + extension.step] - places[first]).tolist()
        for row, (bases, members) in enumerate(zip(new.spell(), extension.members(), strict=True)):
            patches, names = [], []
            for member in members:
                name, (lead, trail) = self._located[member]
                own, strand = self.contigs[name], "+"
                if extension.is_reversed[member]:
                    own, strand, lead, trail = reverse_complement(own), "-", trail, lead
                start, stop = (
                    starts[member] + lead,
                    starts[member] + int(old.lengths[member]) - trail,
                )
                # A few bases beyond an end that was not extended are only a shift.
                start *= starts[member] > 0 or lead > SHIFT
                if stop + trail == len(bases) and trail <= SHIFT:
                    stop = len(bases)
                patches.append((max(start, 0), min(stop, len(bases)), own))
                names.append((name, strand))
            yield Spliced(_patched(bases, patches), names, row)

    def _report(self, strays: list[str], file: Path) -> None:
        cause = f"contig {strays[0]!r} does not match its path in the graph"
        cause += f" ({len(strays):,} contigs in all)" if len(strays) > 1 else ""
        if 2 * sum(len(self.contigs[n]) for n in strays) > sum(map(len, self.contigs.values())):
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
    return Margins(lead, trail) if gapped or fits else None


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


def _patched(bases: str, patches: list[tuple[int, int, str]]) -> str:
    """Put each text in place of its range, unless that would change the range of an earlier one."""
    is_claimed = np.zeros(len(bases) + 1, np.bool_)
    edits = []
    for start, stop, text in patches:
        if text != bases[start:stop]:
            head = _common_prefix(text, bases[start:stop])
            tail = _common_prefix(text[head:][::-1], bases[start + head : stop][::-1])
            if not is_claimed[start + head : max(stop - tail, start + head + 1)].any():
                edits.append((start + head, stop - tail, text[head : len(text) - tail]))
        is_claimed[start:stop] = True
    pieces: list[str] = []
    done = 0
    for start, stop, text in sorted(edits):
        pieces += bases[done:start], text
        done = stop
    return "".join([*pieces, bases[done:]])


def _common_prefix(one: str, other: str) -> int:
    size = min(len(one), len(other))
    a, b = (
        np.frombuffer(text[:size].encode("ascii", "replace"), np.uint8) for text in (one, other)
    )
    return int(np.argmax(np.append(a != b, True)))
