"""Aligns a read onward through a graph, by wavefronts of equal edit distance.

Wave ``s`` holds, for each arc and diagonal, the furthest point that ``s`` edits reach. Points that
lag far behind are dropped, so the cost follows the read's errors and not the size of the graph.

No edit is made past a dead end, so bases that overhang one stay unaligned.
"""

import cython
from cython.cimports.assemble_post._kernels.arrays import Bytes, Int32s, Int64s, i32, i64, u64
from cython.cimports.assemble_post_adapters.evidence._kernels.points import Doubt, Point, Step
from cython.cimports.libcpp.vector import vector

from assemble_post_adapters.evidence.parameters import WAVEFRONT

MAX_LAG_BASES = cython.declare(i32, WAVEFRONT.max_lag_bases)
EDIT_PENALTY = cython.declare(i32, WAVEFRONT.edit_penalty)
MAX_SCORE_DROP = cython.declare(i32, WAVEFRONT.max_score_drop)
MAX_WAVE_POINTS = cython.declare(i32, WAVEFRONT.max_wave_points)
MAX_VISITS = cython.declare(i32, WAVEFRONT.max_visits_per_point * WAVEFRONT.max_wave_points)
MAX_FORK_LINKS = cython.declare(i32, WAVEFRONT.max_fork_links)
SEED_ENTRY_BASES = cython.declare(i32, WAVEFRONT.seed_entry_bases)
BASES_PER_DRIFT = cython.declare(i32, WAVEFRONT.bases_per_drift)

# The hash table of a wave is at most a quarter full, and its size is a power of two.
TABLE_SIZE = cython.declare(i32, 4 << (WAVEFRONT.max_wave_points - 1).bit_length())


@cython.final
@cython.cclass
class Extender:
    """One thread uses one extender. It takes the columns of a ``SpelledGraph``."""

    letters: Bytes
    starts: Int64s
    first_link: Int64s
    targets: Int32s
    overlaps: Int32s

    read: Bytes
    wave: vector[Point]
    waiting: vector[Point]
    steps: vector[Step]
    doubts: vector[Doubt]
    slots: vector[i32]
    used_slots: vector[i32]
    is_tangled: cython.bint
    first_seed: i32  # the leader has passed the seeds before this offset

    def __init__(
        self, letters: Bytes, starts: Int64s, first_link: Int64s, targets: Int32s, overlaps: Int32s
    ) -> None:
        self.letters, self.starts = letters, starts
        self.first_link, self.targets, self.overlaps = first_link, targets, overlaps
        self.slots.assign(TABLE_SIZE, -1)

    def extend(self, read: Bytes, seeds: Int32s) -> tuple[list[int], list[bool], int, int, bool]:
        """Align ``read`` from the end of its first seed, and skip over later seeds that it meets.

        A seed is five numbers: an arc, the start and stop in it, and those in the read. Seeds come
        in the order of their starts in the read. Return the arcs, whether each step is unsure, the
        stops in the last arc and in the read, and whether the rest of the read fits nowhere.
        """
        self.read = read
        with cython.nogil:
            end: Point = self._furthest(seeds)
        fits_nowhere = not self.is_tangled and end.read < len(read)
        depth: i32 = self.steps[end.step].depth
        arcs, unsure = [0] * (depth + 1), [False] * (depth + 1)
        step: i32 = end.step
        while step >= 0:
            arcs[self.steps[step].depth] = self.steps[step].arc
            step = self.steps[step].before
        doubt: i32 = end.doubt
        while doubt >= 0:
            for step in range(self.doubts[doubt].first, min(self.doubts[doubt].last, depth) + 1):
                unsure[step] = True
            doubt = self.doubts[doubt].before
        return arcs, unsure, end.base, end.read, fits_nowhere

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _furthest(self, seeds: Int32s) -> Point:
        """Return the end of the best alignment."""
        self.steps.clear()
        self.doubts.clear()
        self.steps.push_back(Step(seeds[0], -1, 0, seeds[3], -1))
        best: Point = Point(seeds[0], seeds[2], seeds[4], 0, -1)
        self.is_tangled, self.first_seed = False, 0
        self.waiting.assign(1, best)
        score: i32 = best.read
        cost: i32 = 0
        seed: i32
        while self._next_wave():
            leader: Point = self._leader()
            if leader.read == self.read.shape[0]:
                return self._with_ties_marked(leader)
            if leader.read - cost > score:
                best, score = leader, leader.read - cost
            elif leader.read - cost < score - MAX_SCORE_DROP:
                break
            seed = self._seed_under(leader, seeds)
            if seed >= 0:
                leader.base, leader.read = seeds[seed + 2], seeds[seed + 4]
                self.waiting.assign(1, leader)
            else:
                self._edit(leader.read - MAX_LAG_BASES)
                cost += EDIT_PENALTY
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _next_wave(self) -> cython.bint:
        """Make a wave of the waiting points: slide each along its matches, and through links."""
        self._clear_wave()
        first: i32 = self.waiting.back().read if not self.waiting.empty() else 0
        furthest: i32 = first
        work: i64 = 0
        while not self.waiting.empty():
            work += 1
            is_full: cython.bint = self.wave.size() >= cython.cast(cython.size_t, MAX_WAVE_POINTS)
            if work > MAX_VISITS + furthest - first or (is_full and not self._makes_room(furthest)):
                self.is_tangled = True
                return False
            point: Point = self.waiting.back()
            self.waiting.pop_back()
            start: i64 = self.starts[point.arc]
            size: i64 = self.starts[point.arc + 1] - start
            while (
                point.base < size
                and point.read < self.read.shape[0]
                and self.letters[start + point.base] == self.read[point.read]
            ):
                point.base += 1
                point.read += 1
            furthest = max(furthest, point.read)
            row: i32 = self._record(point)
            if row >= 0 and point.base == size and point.read < self.read.shape[0]:
                self._enter_successors(self.wave[row])
        return not (self.wave.empty() or self.is_tangled)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _clear_wave(self) -> cython.void:
        slot: i32
        for slot in self.used_slots:
            self.slots[slot] = -1
        self.used_slots.clear()
        self.wave.clear()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _makes_room(self, furthest: i32) -> cython.bint:
        """Drop the points that lag, and tell whether most did.

        An accurate read passes thousands of forks in one wave, and leaves a point at each.
        """
        points: vector[Point] = self.wave
        self._clear_wave()
        point: Point
        for point in points:
            if point.read >= furthest - MAX_LAG_BASES:
                self._record(point)
        return 2 * self.wave.size() < points.size()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _record(self, point: Point) -> i32:
        """Put a point into the wave. Return its row, or -1 if it adds no reach and no doubt."""
        diagonal: i32 = point.read - point.base
        slot: i32 = (cython.cast(u64, point.arc) * 40503 + diagonal) & (TABLE_SIZE - 1)
        while self.slots[slot] >= 0:
            row: i32 = self.slots[slot]
            known: Point = self.wave[row]
            if known.arc == point.arc and known.read - known.base == diagonal:
                if point.read > known.read:
                    self.wave[row] = point
                elif point.read < known.read:
                    return -1
                elif point.step == known.step:
                    self.wave[row].doubt = max(known.doubt, point.doubt)
                else:
                    self.wave[row].doubt = self._doubt_of(known, point.step)
                return row if point.read > known.read or self.wave[row].doubt != known.doubt else -1
            slot = (slot + 1) & (TABLE_SIZE - 1)
        self.slots[slot] = self.wave.size()
        self.used_slots.push_back(slot)
        self.wave.push_back(point)
        return self.slots[slot]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _doubt_of(self, point: Point, other: i32) -> i32:
        """Mark as unsure the steps of the point's path that the path to ``other`` does not share.

        Return the row of the point's latest doubt.
        """
        own: i32 = point.step
        while own > 0 and other > 0 and self.steps[own].arc == self.steps[other].arc:
            own, other = self.steps[own].before, self.steps[other].before
        last: i32 = self.steps[own].depth + 1
        first: i32 = self.steps[self._common_step(own, other)].depth + 1
        latest: i32 = point.doubt
        if latest >= 0 and self.doubts[latest].first <= first and self.doubts[latest].last >= last:
            return latest
        self.doubts.push_back(Doubt(first, last, latest))
        return self.doubts.size() - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _common_step(self, one: i32, other: i32) -> i32:
        while one != other:
            if one > other:
                one = self.steps[one].before
            else:
                other = self.steps[other].before
        return one

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _enter_successors(self, point: Point) -> cython.void:
        first: i64 = self.first_link[point.arc]
        count: i64 = self.first_link[point.arc + 1] - first
        if count > MAX_FORK_LINKS:
            self.is_tangled = True
            return
        i: i64
        if self.steps[point.step].children < 0:
            self.steps[point.step].children = self.steps.size()
            depth: i32 = self.steps[point.step].depth + 1
            for i in range(count):
                self.steps.push_back(
                    Step(self.targets[first + i], point.step, depth, point.read, -1)
                )
        for i in range(count):
            step: i32 = self.steps[point.step].children + i
            base: i32 = self.overlaps[first + i]
            self.waiting.push_back(Point(self.steps[step].arc, base, point.read, step, point.doubt))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _edit(self, min_read_position: i32) -> cython.void:
        """Queue a deletion, an insertion and a mismatch for each point that does not lag."""
        row: cython.size_t
        for row in range(self.wave.size()):
            p: Point = self.wave[row]
            if p.read >= min_read_position and p.base < self.starts[p.arc + 1] - self.starts[p.arc]:
                self.waiting.push_back(Point(p.arc, p.base + 1, p.read, p.step, p.doubt))
                self.waiting.push_back(Point(p.arc, p.base, p.read + 1, p.step, p.doubt))
                self.waiting.push_back(Point(p.arc, p.base + 1, p.read + 1, p.step, p.doubt))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _leader(self) -> Point:
        leader: Point = self.wave[0]
        row: cython.size_t
        for row in range(1, self.wave.size()):
            if self.wave[row].read > leader.read:
                leader = self.wave[row]
        return leader

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _with_ties_marked(self, leader: Point) -> Point:
        """Mark the leader's last steps as unsure if another path also reaches the read's end."""
        row: cython.size_t
        for row in range(self.wave.size()):
            if self.wave[row].read == leader.read:
                common: i32 = self._common_step(leader.step, self.wave[row].step)
                if common != leader.step:
                    first: i32 = self.steps[common].depth + 1
                    self.doubts.push_back(Doubt(first, self.steps[leader.step].depth, leader.doubt))
                    leader.doubt = self.doubts.size() - 1
        return leader

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _seed_under(self, point: Point, seeds: Int32s) -> i32:
        """Return the offset in ``seeds`` of a seed that the point lies on, or -1."""
        if point.read - self.steps[point.step].read < SEED_ENTRY_BASES:
            return -1
        while self.first_seed < seeds.shape[0] and seeds[self.first_seed + 4] <= point.read:
            self.first_seed += 5
        seed: i32
        for seed in range(self.first_seed, seeds.shape[0], 5):
            along: i32 = point.read - seeds[seed + 3]
            if along < 0:
                break
            if seeds[seed] == point.arc and point.read < seeds[seed + 4]:
                drift: i32 = point.base - seeds[seed + 1] - along
                max_drift: i32 = MAX_LAG_BASES + along // BASES_PER_DRIFT
                if point.base < seeds[seed + 2] and max(drift, -drift) < max_drift:
                    return seed
        return -1
