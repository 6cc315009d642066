"""Turns reads into paths, and a pair into one path if only one walk between its mates fits.

Each step of a path is stored as ``2 * arc``, plus 1 if the step into that arc is unsure.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import Bytes, Int64s, i32, i64, to_array, u8
from cython.cimports.assemble_post_adapters.evidence._kernels.mate_search import MateSearch
from cython.cimports.assemble_post_adapters.evidence._kernels.seed_index import SeedIndex
from cython.cimports.assemble_post_adapters.evidence._kernels.seeds import Arc, End, Step
from cython.cimports.assemble_post_adapters.evidence._kernels.threader import Threader
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters._types import Array
from assemble_post_adapters.evidence.parameters import THREADING

# The class of each character of a FASTQ quality line. A base without one is in the best class.
QUALITY_CLASS = cython.declare(
    vector[u8], np.digitize(np.arange(256) - 33, THREADING.quality_bounds_phred).tolist()
)


@cython.final
@cython.cclass
class Fragments:
    """Gathers the paths of one batch.

    ``placed`` counts reads. ``fitted`` counts the pairs that have a walk between their mates, and
    ``unfitted`` those that surely have none.
    """

    placed = cython.declare(i64, visibility="readonly")
    fitted = cython.declare(i64, visibility="readonly")
    unfitted = cython.declare(i64, visibility="readonly")

    threader: Threader
    search: MateSearch
    arcs: cython.pointer[Arc]
    forks: vector[i64]
    steps: vector[i32]
    ends: vector[i64]
    lengths: vector[i32]

    first: vector[Step]
    second: vector[Step]
    piece: vector[Step]
    path: vector[i32]

    def __init__(self, index: SeedIndex) -> None:
        self.threader, self.search = Threader(index), MateSearch(index.graph)
        self.arcs = self.threader.arcs
        self.ends.push_back(0)

    def paths(self) -> tuple[Array, Array]:
        """Return the paths so far, and their offsets."""
        return to_array(self.steps, np.int32), to_array(self.ends, np.int64)

    def joined(self) -> Array:
        """Return the length of each fragment that became one path."""
        return to_array(self.lengths, np.int32)

    def fork_bases(self) -> Array:
        """Index each base that decided a fork, as ``ReadPaths.fork_bases`` but by packed rows."""
        return to_array(self.forks, np.int64)

    def add_reads(self, bases: Bytes, qualities: Bytes, offsets: Int64s) -> Array:
        """Return a row for each read: its last arc or -1, and where in the read that starts.

        ``qualities`` is as long as ``bases``, or empty.
        """
        places = cython.declare(vector[i32])
        row: i64
        with cython.nogil:
            for row in range(offsets.shape[0] - 1):
                self._thread(bases, qualities, offsets, row, False, cython.address(self.first))
                last: Step = Step(-1, 0, 0) if self.first.empty() else self.first.back()
                places.push_back(-1 if last.arc < 0 else self.arcs[last.arc].name)
                places.push_back(last.start)
                self._emit_piece(cython.address(self.first))
        return to_array(places, np.int32).reshape(-1, 2)

    def add_pairs(
        self,
        bases: Bytes,
        qualities: Bytes,
        offsets: Int64s,
        mates: Bytes,
        mate_qualities: Bytes,
        mate_offsets: Int64s,
        flips: tuple[cython.bint, cython.bint],
        shortest: i32,
        longest: i32,
    ) -> None:
        """Add each pair as one path if a fragment of ``shortest`` to ``longest`` bases fits.

        ``flips`` marks the mates to reverse-complement, so that the two face each other.
        """
        row: i64
        with cython.nogil:
            for row in range(offsets.shape[0] - 1):
                one: cython.bint = self._thread(
                    bases, qualities, offsets, row, flips[0], cython.address(self.first)
                )
                other: cython.bint = self._thread(
                    mates, mate_qualities, mate_offsets, row, flips[1], cython.address(self.second)
                )
                if one and other and self._join(shortest, longest):
                    self._emit()
                else:
                    self._emit_piece(cython.address(self.first))
                    self._emit_piece(cython.address(self.second))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _thread(
        self,
        bases: Bytes,
        qualities: Bytes,
        offsets: Int64s,
        row: i64,
        flips: cython.bint,
        last: cython.pointer[vector[Step]],
    ) -> cython.bint:
        """Thread a read, and emit all its pieces but the last one, which goes into ``last``.

        Return False if the read has no seed, or stopped where no single link fits. It must then
        not be joined to its mate.
        """
        size: i32 = offsets[row + 1] - offsets[row]
        self.threader.load(cython.address(bases[0]) + offsets[row], size, flips)
        last.clear()
        end: End = End(0, True)
        while end.at < size:
            start: i32 = max(end.at + 1 - self.threader.index.size, 0)
            following: End = self.threader.next_piece(start, cython.address(self.piece))
            if following.at < 0:
                break
            self._emit_piece(last)
            self._note_forks(qualities, offsets[row], flips)
            last.swap(self.piece)
            end = following
        self.placed += not last.empty()
        return not end.is_stuck

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _note_forks(self, qualities: Bytes, start: i64, flips: cython.bint) -> cython.void:
        """Note the strand and quality of the base that decided each fork and merge of ``piece``."""
        size: i32 = self.threader.size
        i: i32
        side: i32
        for i in range(1, cython.cast(i32, self.piece.size())):
            before: cython.pointer[Arc] = self.arcs + self.piece[i - 1].arc
            after: Step = self.piece[i]
            for side in range(2):  # on the other strand, a merge is a fork
                fan: i32 = self.arcs[self.arcs[after.arc].mirror].fan if side else before.fan
                at: i32 = after.start - 1 if side else self.piece[i - 1].start + before.length
                if fan > 1 and 0 <= at < size:
                    target: i32 = before.mirror if side else after.arc
                    place: i64 = start + (size - 1 - at if flips else at)
                    quality: u8 = qualities[place] if qualities.shape[0] else 255
                    row: i64 = 2 * cython.cast(i64, target) + (side ^ flips)
                    self.forks.push_back(4 * row + QUALITY_CLASS[quality])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _join(self, shortest: i32, longest: i32) -> cython.bint:
        """Put the fragment's arcs in ``path``, and tell whether the mates could be joined.

        They can if their paths overlap in just one way and no other walk fits, or if all the walks
        between them have about the same length.
        """
        facing: Step = self.second.back()
        rest: i32 = facing.start + self.arcs[facing.arc].length
        goal: i32 = self.arcs[facing.arc].mirror
        self.search.run(self.first.back(), goal, shortest - rest, longest - rest)
        walks: i32 = self.search.walk_count

        shared: i32 = 0
        overlaps: i32 = 0
        count: i32
        arc: i32
        step: Step
        for count in range(1, self.first.size() + 1):
            if self._mates_share(count):
                overlaps, shared = overlaps + 1, count
        self.fitted += overlaps + walks > 0
        self.unfitted += overlaps + walks == 0 and self.search.budget >= 0
        if self.search.budget < 0 or (overlaps and overlaps + walks > 1):
            return False
        if not (shared or (walks and self.search.is_same_length())):
            return False

        start: i32 = self.first[self.first.size() - shared].start if shared else self.search.nearest
        self.lengths.push_back(start + rest)
        self.path.clear()
        for step in self.first:
            self.path.push_back(2 * step.arc)
        if not shared:
            for arc in self.search.found:
                is_unsure: cython.bint = (
                    walks > 1
                    or self.search.has_tip(self.path.back() >> 1)
                    or self.search.has_tip(self.arcs[arc].mirror)
                )
                self.path.push_back(2 * arc + is_unsure)
        for count in range(cython.cast(i32, self.second.size()) - max(shared, 1) - 1, -1, -1):
            self.path.push_back(2 * self.arcs[self.second[count].arc].mirror)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _mates_share(self, count: i32) -> cython.bint:
        """Tell whether the second mate's path may start with the first's last ``count`` arcs."""
        start: i32 = self.first.size() - count
        size: i32 = self.second.size()
        i: i32
        for i in range(min(count, size)):
            if self.first[start + i].arc != self.arcs[self.second[size - 1 - i].arc].mirror:
                return False
        return self.search.earliest <= self.first[start].start <= self.search.latest

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _emit_piece(self, piece: cython.pointer[vector[Step]]) -> cython.void:
        self.path.clear()
        step: Step
        for step in piece[0]:
            self.path.push_back(2 * step.arc)
        self._emit()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _emit(self) -> cython.void:
        """Add ``path``, by the arcs of the user's graph, on the strand that starts lower."""
        if self.path.empty():
            return
        step: i32
        i: i32
        if self.arcs[self.path[0] >> 1].name <= self._mirror_name(self.path.back() >> 1):
            for step in self.path:
                self.steps.push_back(2 * self.arcs[step >> 1].name + (step & 1))
        else:
            is_unsure: i32 = 0
            for i in range(cython.cast(i32, self.path.size()) - 1, -1, -1):
                self.steps.push_back(2 * self._mirror_name(self.path[i] >> 1) + is_unsure)
                is_unsure = self.path[i] & 1
        self.ends.push_back(self.steps.size())

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _mirror_name(self, arc: i32) -> i32:
        return self.arcs[self.arcs[arc].mirror].name
