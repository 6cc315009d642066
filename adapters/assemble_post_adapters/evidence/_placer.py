"""Places a long read: minimap2 seeds it on the longer segments, and a kernel follows the links."""

from collections.abc import Iterator
from io import BytesIO
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from assemble_post import Graph, InputError, Source, Texts
from assemble_post_adapters._types import Array
from assemble_post_adapters.evidence._kernels.wavefront import Extender
from assemble_post_adapters.evidence._spelled_graph import SpelledGraph
from assemble_post_adapters.evidence._stretches import Span, Stretch, trimmed
from assemble_post_adapters.evidence.parameters import LONG_SEEDS, PATH_ENDS

if TYPE_CHECKING:
    import mappy

_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")


class Seed(NamedTuple):
    arc: int
    start: int
    stop: int
    read_start: int
    read_stop: int


class _Half(NamedTuple):
    """The extension of a seed in one direction."""

    arcs: list[int]
    unsure: list[bool]
    stop: int
    read_stop: int
    fits_nowhere: bool
    """Whether the rest of the read fits no path. False if the search gave up in a tangle."""


class _Path(NamedTuple):
    """A seed with both its extensions."""

    arcs: list[int]
    unsure: list[bool]
    span: Span
    may_leave: tuple[bool, bool]


class Placer:
    def __init__(self, graph: Graph) -> None:
        assert graph.mirror is not None
        self._graph, self._mirror, self._lengths = graph, graph.mirror, graph.length
        self._spelled = SpelledGraph.of(graph)
        text = Texts(self._spelled.letters, self._spelled.starts)
        forward = np.flatnonzero(graph.is_forward)
        min_bases = LONG_SEEDS.min_segment_bases
        indexed = forward[graph.length[forward] >= min_bases].tolist()
        self._index = _index_of(f">{arc}\n{text[arc]}\n" for arc in indexed) if indexed else None

    def extender(self) -> Extender:
        """Return a new aligner. Threads cannot share one."""
        return Extender(*self._spelled)

    def place(self, name: str, bases: bytes, extender: Extender) -> Iterator[Stretch]:
        """Yield the stretches of a read that each follow one path.

        minimap2 drops a hit that lies mostly within a better one, as where two segments end in one
        repeat. So the bases that no path has reached are seeded once more, by themselves.
        """
        seeds = list(self._seeds(bases))
        found = list(self._extended(seeds, bases, extender))
        bounds = [0, *(at for one in found for at in (one.span.read_start, one.span.read_stop))]
        holes = zip(bounds[::2], [*bounds[1::2], len(bases)], strict=True) if found else ()
        more = [
            seed._replace(read_start=start + seed.read_start, read_stop=start + seed.read_stop)
            for start, stop in holes
            if stop - start >= PATH_ENDS.min_leaving_bases
            for seed in self._seeds(bases[start:stop])
        ]
        for arcs, unsure, span, leaves in (
            self._extended(seeds + more, bases, extender) if more else found
        ):
            yield trimmed(self._graph, name, arcs, unsure, span, PATH_ENDS.min_entry_bases, leaves)

    def _extended(self, seeds: list[Seed], bases: bytes, extender: Extender) -> Iterator[_Path]:
        seeds = sorted(seeds, key=lambda seed: seed.read_start)
        forward = np.frombuffer(bases, np.uint8)
        backward = np.frombuffer(bases.translate(_COMPLEMENT)[::-1], np.uint8)
        size, done, rows = len(bases), 0, np.array(seeds, np.int32)
        for place, seed in enumerate(seeds):
            if 2 * done > seed.read_start + seed.read_stop:
                continue
            if self._is_on_another_copy(seed, extender, forward, backward):
                continue
            after = _half(extender, forward, rows[place:])
            before = _half(
                extender,
                backward[: size - min(done, seed.read_start)],
                [self._mirrored(seed, size)],
            )
            arcs = [*self._mirror[before.arcs[:0:-1]].tolist(), *after.arcs]
            unsure = [False, *before.unsure[:0:-1], *after.unsure[1:]]
            unused = (int(self._lengths[half.arcs[-1]]) - half.stop for half in (before, after))
            span = Span(size, size - before.read_stop, after.read_stop, *unused)
            may_leave = before.fits_nowhere or done > 0, after.fits_nowhere
            yield _Path(arcs, unsure, span, may_leave)
            done = after.read_stop

    def _is_on_another_copy(
        self, seed: Seed, extender: Extender, forward: Array, backward: Array
    ) -> bool:
        """Tell whether the read, aligned back from beyond its seed, fits another path better.

        If the read's own copy of a repeat has only short segments, which are not indexed, then
        minimap2 finds a diverged copy and sees no rival to it.
        """
        size, reach = len(forward), LONG_SEEDS.checked_bases
        for read, back, own in (
            (forward, backward, seed),
            (backward, forward, self._mirrored(seed, size)),
        ):
            out = _half(extender, read[: own.read_stop + reach], [own])
            if len(out.arcs) == 1:
                continue
            turn = Seed(out.arcs[-1], out.stop, out.stop, out.read_stop, out.read_stop)
            stop = size - own.read_start
            seeds = [self._mirrored(turn, size), self._mirrored(own, size)]
            returned = _half(extender, back[:stop], seeds)
            if returned.read_stop == stop and self._mirror[own.arc] not in returned.arcs:
                return True
        return False

    def _seeds(self, bases: bytes) -> Iterator[Seed]:
        for hit in () if self._index is None else self._index.map(bases):
            min_bases = min(PATH_ENDS.min_entry_bases, hit.ctg_len - PATH_ENDS.near_end_bases)
            is_unique = hit.is_primary and hit.mapq >= LONG_SEEDS.min_mapping_quality
            if is_unique and hit.r_en - hit.r_st >= min_bases:
                seed = Seed(int(hit.ctg), hit.r_st, hit.r_en, hit.q_st, hit.q_en)
                mirrored = self._mirrored(seed, 0)._replace(read_start=hit.q_st, read_stop=hit.q_en)
                yield seed if hit.strand > 0 else mirrored

    def _mirrored(self, seed: Seed, read_size: int) -> Seed:
        size = int(self._lengths[seed.arc])
        ends = (
            size - seed.stop,
            size - seed.start,
            read_size - seed.read_stop,
            read_size - seed.read_start,
        )
        return Seed(int(self._mirror[seed.arc]), *ends)


def _half(extender: Extender, read: Array, seeds: list[Seed] | Array) -> _Half:
    return _Half(*extender.extend(read, np.asarray(seeds, np.int32).ravel()))


def _index_of(records: Iterator[str]) -> "mappy.Aligner":
    import mappy

    # mappy indexes only files. This kind of copy is removed also when the run is stopped.
    segments = Source(name="the graph's segments", stream=BytesIO("".join(records).encode()))
    with segments.as_file() as path:
        index = mappy.Aligner(
            str(path),
            n_threads=1,
            preset=LONG_SEEDS.preset,
            best_n=1,
            bw=LONG_SEEDS.band_bases,
            bw_long=LONG_SEEDS.band_bases,
            scoring=LONG_SEEDS.scores,
        )
    if not index:
        way_out = "Check that TMPDIR can be read, or give the reads' alignments with --gaf."
        raise InputError("minimap2 could not index them.", way_out, segments.name)
    return index
