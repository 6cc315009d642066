"""Belief propagation over the copy numbers of segments in a few genomes.

A segment has 0, 1 or 2 copies in each genome, or *many*: 3 or more. Its *state* lists these for all
genomes, as the digits of a number in base ``LEVELS``. End ``2 * v`` of segment ``v`` is its start,
and ``2 * v + 1`` its stop. Side ``2 * j`` of junction ``j`` faces side ``2 * j + 1``, and each
genome has as many copies on one side as on the other, unless it leaks.
"""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Floats,
    Int32s,
    Int64s,
    Matrix,
    OutBytes,
    OutFloats,
    f32,
    f64,
    i32,
    i64,
)
from cython.cimports.libc.math import asinh, fabs, pow, sqrt
from cython.cimports.libcpp.vector import vector

from assemble_post_strategies._types import Array

LEVELS = cython.declare(i32, 4)
MANY = cython.declare(i32, 3)

# A message that moves by less than this share of itself wakes no neighbour.
SETTLED_SHARE = cython.declare(f64, 0.1)
# Chances below this change no decision.
NEGLIGIBLE = cython.declare(f64, 1e-6)


def likelihoods(
    depths: Matrix,
    expected: Matrix,
    sampling: Floats,
    bias: Floats,
    copy_odds: Floats,
    dip_fits: Floats,
    stranger_fits: Floats,
    many_fit: f64,
    tail: i32,
) -> tuple[Array, Array]:
    """Return how well each state explains each segment, and how much of that is by the genomes.

    ``depths`` has a column for each sample, and ``expected`` has the depth of one copy for each
    genome and sample. A depth's variance is ``sampling`` times its mean, plus the square of
    ``bias`` times its mean. Deviations follow Student's t with ``2 * tail - 1`` degrees of freedom.
    Each copy after a genome's first has the ``copy_odds``.

    Two exceptions add to that. A depth that is a share of its mean is a dip in coverage, which fits
    by ``dip_fits`` times that share squared. Any greater depth fits by ``many_fit`` if a genome has
    many copies, and by ``stranger_fits`` as the work of a genome that is not among these.
    """
    samples: i32 = depths.shape[1]
    genomes: i32 = expected.shape[1] // samples
    states: i32 = 1 << 2 * genomes
    table, own_table = np.empty((2, depths.shape[0], states), np.float32)
    out: f32[:, ::1] = table
    own: f32[:, ::1] = own_table
    means: vector[f64] = np.zeros(states)
    fits: vector[f64] = np.zeros(states)
    below: vector[f64] = np.zeros(states)
    priors: vector[f64] = np.zeros(states)
    digits = np.arange(states)[:, None] >> 2 * np.arange(genomes) & MANY
    has_many: Bytes = (digits == MANY).any(1).view(np.uint8)
    v: i64
    s: i32
    g: i32
    state: i32
    with cython.nogil:
        for v in range(depths.shape[0]):
            priors[0] = 1
            for g in range(genomes):
                size: i32 = 1 << 2 * g
                for state in range(size, LEVELS * size):
                    is_extra: cython.bint = state >= 2 * size
                    priors[state] = priors[state - size] * (copy_odds[v] if is_extra else 1)
            fits.assign(states, 1)
            below.assign(states, 1)
            for s in range(samples):
                for g in range(genomes):
                    size = 1 << 2 * g
                    for state in range(size, LEVELS * size):
                        means[state] = means[state - size] + expected[v, g * samples + s]
                # After this transform the noise has a deviation of 1 at any mean.
                scale: f64 = bias[v] / sqrt(sampling[v])
                seen: f64 = asinh(scale * sqrt(depths[v, s]))
                for state in range(states):
                    z: f64 = 2 / bias[v] * (seen - asinh(scale * sqrt(means[state])))
                    root: f64 = 1 / (1 + z * z / (2 * tail - 1))
                    fit: f64 = 1
                    for _ in range(tail):
                        fit *= root
                    if z < 0:
                        share: f64 = depths[v, s] / means[state]
                        fit += dip_fits[v] * share * share
                    fits[state] *= fit
                    below[state] *= fit if z < 0 else 1
            for state in range(states):
                fit = fits[state] + has_many[state] * many_fit * below[state]
                own[v, state] = priors[state] * fit
                out[v, state] = priors[state] * (fit + stranger_fits[v] * below[state])
    return table, own_table


@cython.final
@cython.cclass
class Beliefs:
    """Side ``i`` has ``ends[offsets[i]:offsets[i + 1]]``, and end ``e`` is on ``sides[e]``.

    An end whose side is -1 is free. A segment that ``is_blind`` has no depth, so any state fits it.
    If ``is_exact``, messages only tell what is possible, and a belief of 0 is a proof.
    """

    sides: Int32s
    ends: Int32s
    offsets: Int64s
    is_blind: Bytes
    genomes: i32
    width: i32
    is_exact: cython.bint
    power: f64

    inward: OutFloats  # from a junction to an end, for each genome and copy number
    outward: OutFloats
    segment_woken: OutBytes
    junction_woken: OutBytes

    weights: vector[f64]
    margins: vector[f64]
    tensor: vector[f64]
    prefixes: vector[f64]

    def __init__(
        self,
        sides: Int32s,
        ends: Int32s,
        offsets: Int64s,
        is_blind: Bytes,
        genomes: i32,
        is_exact: cython.bint,
    ) -> None:
        self.sides, self.ends, self.offsets, self.is_blind = sides, ends, offsets, is_blind
        self.genomes, self.width, self.is_exact = genomes, LEVELS * genomes, is_exact
        self.inward = np.ones(len(sides) * self.width)
        self.outward = np.ones(len(sides) * self.width)
        self.segment_woken = np.ones(len(is_blind), np.uint8)
        self.junction_woken = np.ones(len(offsets) // 2, np.uint8)
        self.weights.resize(self.width)
        self.margins.resize(self.width)
        self.tensor.resize(4 << 2 * genomes)

    def settle(self, table: f32[:, ::1], leaks: Matrix, rounds: i32, power: f64) -> None:
        """Pass messages until none moves. ``leaks`` has the weight, for each side and genome, of
        one copy too many on that side.

        Evidence that goes round a cycle is counted again on each lap. So a segment raises its
        messages to a ``power`` a little below 1, and they fade with distance.
        """
        self.power = power
        self.segment_woken[:] = 1
        self.junction_woken[:] = 1
        i: i64
        number: i32
        with cython.nogil:
            for number in range(rounds):
                is_moving: cython.bint = False
                for i in range(self.segment_woken.shape[0]):
                    if self.segment_woken[i]:
                        self.segment_woken[i], is_moving = False, True
                        self._from_segment(i, cython.address(table[i, 0]))
                for i in range(self.junction_woken.shape[0]):
                    if self.junction_woken[i]:
                        self.junction_woken[i] = False
                        self._from_junction(i, leaks, number > 0)
                if not is_moving:
                    break

    def copy_chances(self, table: f32[:, ::1]) -> tuple[Array, Array]:
        """Return the chances of each segment, genome and copy number, and each segment's total
        weight before they were scaled to add up to 1.
        """
        result = np.empty((table.shape[0], self.width))
        totals = np.empty(table.shape[0])
        out: f64[:, ::1] = result
        total: OutFloats = totals
        v: i64
        i: i32
        with cython.nogil:
            for v in range(table.shape[0]):
                self._weigh(v, cython.address(table[v, 0]))
                total[v] = 0
                for i in range(self.width):
                    out[v, i] = self.margins[i] * self.weights[i]
                    total[v] += out[v, i] if i < LEVELS else 0
                for i in range(self.genomes):
                    _normalise(cython.address(out[v, LEVELS * i]))
        return result.reshape(-1, self.genomes, LEVELS), totals

    def leak_chances(self, leaks: Matrix) -> Array:
        """Return, for each side and genome, the chance that it has more copies than its other."""
        result = np.zeros((leaks.shape[0], self.genomes))
        out: f64[:, ::1] = result
        sums = cython.declare(f64[8])
        j: i64
        g: i32
        a: i32
        b: i32
        with cython.nogil:
            for j in range(0, leaks.shape[0], 2):
                for g in range(self.genomes):
                    self._add_up(j, g, sums)
                    self._add_up(j + 1, g, sums + LEVELS)
                    total: f64 = 1e-300
                    for a in range(LEVELS):
                        for b in range(LEVELS):
                            weight: f64 = sums[a] * sums[LEVELS + b]
                            weight *= _balance(a, b, leaks[j, g], leaks[j + 1, g])
                            total += weight
                            if a != b:
                                out[j + (b > a), g] += weight
                    out[j, g] /= total
                    out[j + 1, g] /= total
        return result

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _weigh(self, v: i64, row: cython.pointer[f32]) -> cython.void:
        """Put what both junctions say in ``weights``. ``margins`` gets, for each genome and copy
        number, the sum over all states of the likelihood times the other genomes' weights.
        """
        i: i32
        g: i32
        n: i32
        start: i64 = 2 * v * self.width
        for i in range(self.width):
            self.weights[i] = self.inward[start + i] * self.inward[start + self.width + i]
            self.margins[i] = 1
        if self.is_blind[v]:
            return
        # The products of the lower genomes' weights, for 0 genomes, then 1, and so on.
        products: cython.pointer[f64] = self.tensor.data()
        products[0] = 1
        size: i32 = 1
        for g in range(self.genomes - 1):
            for n in range(LEVELS):
                for i in range(size):
                    products[size + n * size + i] = products[i] * self.weights[LEVELS * g + n]
            products += size
            size *= LEVELS
        # Sum out one genome after another, from the last.
        rest: cython.pointer[f64] = products + size
        for i in range(LEVELS * size):
            rest[i] = row[i]
        for g in range(self.genomes - 1, -1, -1):
            weight: cython.pointer[f64] = self.weights.data() + LEVELS * g
            for n in range(LEVELS):
                total: f64 = 0
                for i in range(size):
                    total += rest[n * size + i] * products[i]
                self.margins[LEVELS * g + n] = total
            for i in range(size):
                rest[i] *= weight[0]
                for n in range(1, LEVELS):
                    rest[i] += rest[n * size + i] * weight[n]
            size //= LEVELS
            products -= size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _from_segment(self, v: i64, row: cython.pointer[f32]) -> cython.void:
        self._weigh(v, row)
        new = cython.declare(f64[4])
        end: i64
        g: i32
        n: i32
        for end in range(2 * v, 2 * v + 2):
            if self.sides[end] < 0:
                continue
            for g in range(self.genomes):
                i: i32 = LEVELS * g
                for n in range(LEVELS):
                    new[n] = self.margins[i + n] * self.inward[(end ^ 1) * self.width + i + n]
                    if self.power < 1 and not self.is_blind[v]:
                        new[n] = pow(new[n], self.power)
                if self._send(new, cython.address(self.outward[end * self.width + i]), False):
                    self.junction_woken[self.sides[end] >> 1] = True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _from_junction(self, j: i64, leaks: Matrix, is_damped: cython.bint) -> cython.void:
        across = cython.declare(f64[4])
        wanted = cython.declare(f64[4])
        total = cython.declare(f64[4])
        new = cython.declare(f64[4])
        g: i32
        side: i64
        i: i64
        a: i32
        b: i32
        for g in range(self.genomes):
            for side in range(2 * j, 2 * j + 2):
                self._add_up(side ^ 1, g, across)
                for a in range(LEVELS):
                    wanted[a] = 0
                    for b in range(LEVELS):
                        wanted[a] += across[b] * _balance(a, b, leaks[side, g], leaks[side ^ 1, g])
                self._add_up(side, g, total)
                # Going backwards, ``wanted`` weighs the copies of the ends up to the present one.
                for i in range(self.offsets[side + 1] - 1, self.offsets[side] - 1, -1):
                    place: i64 = cython.cast(i64, self.ends[i]) * self.width + LEVELS * g
                    before = self.prefixes.data() + LEVELS * (i - self.offsets[side])
                    _correlate(wanted, before, new)
                    if self._send(new, cython.address(self.inward[place]), is_damped):
                        self.segment_woken[self.ends[i] >> 1] = True
                    _correlate(wanted, cython.address(self.outward[place]), new)
                    _normalise(new)
                    for a in range(LEVELS):
                        wanted[a] = new[a] > 0 if self.is_exact else new[a]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_up(self, side: i64, g: i32, total: cython.pointer[f64]) -> cython.void:
        """Weigh each sum of a side's copies. ``prefixes`` gets the same before each end."""
        i: i64
        a: i32
        b: i32
        count: i64 = self.offsets[side + 1] - self.offsets[side]
        if cython.cast(i64, self.prefixes.size()) < LEVELS * count:
            self.prefixes.resize(LEVELS * count)
        for a in range(LEVELS):
            total[a] = a == 0
        for i in range(count):
            before: cython.pointer[f64] = self.prefixes.data() + LEVELS * i
            end: i64 = self.ends[self.offsets[side] + i]
            message = cython.address(self.outward[end * self.width + LEVELS * g])
            for a in range(LEVELS):
                before[a] = total[a] > 0 if self.is_exact else total[a]
                total[a] = 0
            for a in range(LEVELS):
                for b in range(LEVELS):
                    total[min(a + b, MANY)] += before[a] * message[b]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _send(
        self, new: cython.pointer[f64], old: cython.pointer[f64], is_damped: cython.bint
    ) -> cython.bint:
        """Replace a message, and tell whether it moved."""
        n: i32
        has_moved: cython.bint = False
        _normalise(new)
        for n in range(LEVELS):
            if self.is_exact:
                new[n] = new[n] > 0
            elif is_damped:  # messages that go round a cycle would otherwise swing
                new[n] = sqrt(new[n] * old[n])
            has_moved |= fabs(new[n] - old[n]) > SETTLED_SHARE * new[n] + NEGLIGIBLE
        if has_moved:
            for n in range(LEVELS):
                old[n] = new[n]
        return has_moved


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _balance(here: i32, there: i32, leak_here: f64, leak_there: f64) -> f64:
    """Weigh a junction that has so many copies on each side."""
    weight: f64 = 1
    for _ in range(here - there):
        weight *= leak_here
    for _ in range(there - here):
        weight *= leak_there
    return weight


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _correlate(
    wanted: cython.pointer[f64], others: cython.pointer[f64], out: cython.pointer[f64]
) -> cython.void:
    """Weigh each number of copies by how much its sum with those of ``others`` is wanted."""
    a: i32
    b: i32
    for a in range(LEVELS):
        out[a] = 0
        for b in range(LEVELS):
            out[a] += others[b] * wanted[min(a + b, MANY)]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _normalise(chances: cython.pointer[f64]) -> cython.void:
    n: i32
    total: f64 = chances[0] + chances[1] + chances[2] + chances[3]
    for n in range(LEVELS if total > 0 else 0):
        chances[n] /= total
