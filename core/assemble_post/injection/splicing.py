"""Spells new contigs from the graph, with the old contigs' own bases in their places.

Those bases are the better ones: they are polished or corrected, and they fill gaps in the path.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from assemble_post.injection.contig_places import END_SHIFT_BASES, Place, walks_with_gaps
from assemble_post.injection.patches import Patch, patched, without_overhang
from assemble_post.injection.tracing import reverse_complement
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks
from assemble_post.plugin_api.injector_types import Extension


class SplicedContig(NamedTuple):
    """A new contig, as ``ContigAssembly.spliced`` returns it."""

    bases: str
    members: list[tuple[str, str]]
    """The name and strand of each old contig in it, longest first."""
    row: int | None
    """Its row in ``Extension.new``, or None if it is an old contig that could not be extended."""

    @property
    def name(self) -> str:
        """The name of the longest old contig in it."""
        return self.members[0][0]


class Splicer:
    """Holds an assembler's contigs. ``walks`` are the paths of those that have a place."""

    def __init__(
        self, contigs: Mapping[str, str], places: Mapping[str, Place], graph: Graph
    ) -> None:
        self.contigs, self.places, self._names = contigs, places, list(places)
        self.walks = walks_with_gaps(graph, (place.arcs for place in places.values()))

    def spliced(self, extension: Extension) -> list[SplicedContig]:
        """Return all new contigs, longest first."""
        kept = [
            SplicedContig(b, [(n, "+")], None)
            for n, b in self.contigs.items()
            if n not in self.places
        ]
        rank = {name: rank for rank, name in enumerate(self.contigs)}
        return sorted(
            [*self._extended(extension), *kept], key=lambda s: (-len(s.bases), rank[s.name])
        )

    def _extended(self, extension: Extension) -> Iterator[SplicedContig]:
        new, polished = _unrolled(extension), self._polished_segments()
        spans = new.spans()
        places = np.cumsum(spans) - spans
        for row, (bases, members) in enumerate(zip(new.spell(), extension.members(), strict=True)):
            starts = places[new.offsets[row] : new.offsets[row + 1]]
            starts = (starts - starts[0]).tolist()
            held = [(m, bool(extension.is_reversed[m]), extension.step[m]) for m in members]
            # A polished repeat is one old contig, but gives its bases to every copy of it.
            steps = enumerate(new[row].tolist() if polished else ())
            lent = [(*polished[arc], step) for step, arc in steps if arc in polished]
            patches = [
                self._patch(member, is_reversed, starts[step])
                for member, is_reversed, step in held + lent
            ]
            ends = [(starts[step], starts[step] + self.walks.lengths[m]) for m, _, step in held]
            bases, patches = _with_the_old_ends(bases, patches, ends)
            names = [(self._names[member], "+-"[is_reversed]) for member, is_reversed, _ in held]
            overhang = int(new.lengths[row] - extension.new.lengths[row])
            yield SplicedContig(without_overhang(patched(bases, patches), overhang), names, row)

    def _patch(self, member: int, is_reversed: bool, start: int) -> Patch:
        """Place an old contig whose path starts at ``start`` of a new one."""
        name = self._names[member]
        own, (lead, trail) = self.contigs[name], self.places[name].margins
        if is_reversed:
            own, lead, trail = reverse_complement(own), trail, lead
        return Patch(start + lead, start + int(self.walks.lengths[member]) - trail, own)

    def _polished_segments(self) -> dict[int, tuple[int, bool]]:
        """Map each arc that has a polished contig of its own to that contig and its strand."""
        mirror = self.walks.graph.mirror
        assert mirror is not None
        single = np.flatnonzero(self.walks.sizes == 1)
        polished: dict[int, tuple[int, bool]] = {}
        for member, on_graph in zip(single.tolist(), self.walks.take(single).spell(), strict=True):
            name = self._names[member]
            (arc,), margins = self.places[name]
            if max(margins) <= END_SHIFT_BASES and self.contigs[name].upper() != on_graph:
                polished |= {int(mirror[arc]): (member, True), arc: (member, False)}
        return polished


def _with_the_old_ends(
    bases: str, patches: list[Patch], paths: list[tuple[int, int]]
) -> tuple[str, list[Patch]]:
    """Let a new contig end where its outermost old contig does, if that end was not extended.

    Polishing moves ends by a few bases. The first patches are the old contigs that the new one
    holds, and ``paths`` has where the path of each starts and stops.
    """
    size, held = len(bases), patches[: len(paths)]
    start, stop = min(one.start for one in held), max(one.stop for one in held)
    if min(first for first, _ in paths) > 0 or start > END_SHIFT_BASES:
        start = min(start, 0)
    if max(last for _, last in paths) < size or size - stop > END_SHIFT_BASES:
        stop = max(stop, size)
    bases = ("N" * -start + bases[max(start, 0) : stop]).ljust(stop - start, "N")
    return bases, [
        Patch(max(one.start - start, 0), min(one.stop, stop) - start, one.text) for one in patches
    ]


def _unrolled(extension: Extension) -> Walks:
    """Return the new contigs as lines. A circle goes on until all its old contigs have ended."""
    new, sizes = extension.new, extension.new.sizes
    if not new.circular.any():
        return new
    np.maximum.at(sizes, extension.home, extension.step + extension.old.sizes)
    return Walks.from_lists(
        new.graph, (np.resize(*pair).tolist() for pair in zip(new, sizes, strict=True))
    )
