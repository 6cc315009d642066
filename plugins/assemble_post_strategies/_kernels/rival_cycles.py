"""Finds the short cycles round which genomes could change places at little cost.

         ---- 17x ----           The deep strain takes the upper branch and the rare one the lower,
    ----<             >----      but the reverse is almost as likely. Belief propagation cannot see
         ---- 15x ----           that: its messages go round the bubble until they are certain.

A *move* adds a copy to some genomes and takes one from others. Made along one side of a cycle and
undone along the other, it keeps every junction in balance. States, ends and sides are as in
``copy_beliefs``.
"""

from itertools import product

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Bytes,
    Int32s,
    Int64s,
    OutBytes,
    OutMatrix,
    f32,
    f64,
    i32,
    i64,
)
from cython.cimports.libcpp.vector import vector

from assemble_post_strategies._types import Array


@cython.final
@cython.cclass
class RivalCycles:
    """``table`` has the likelihood of each segment's states, and ``states`` the chosen ones."""

    sides: Int32s
    ends: Int32s
    offsets: Int64s
    is_blind: Bytes
    table: f32[:, ::1]
    states: Int32s
    genomes: i32

    least_odds: f64
    most_segments: i32
    budget: i32
    first_side: i32
    first_sign: i32
    moved: i32[:, ::1]  # each state after the move and after its opposite, or -1
    is_on_path: OutBytes
    path: vector[i32]
    new_states: vector[i32]
    odds: OutMatrix

    def __init__(
        self,
        sides: Int32s,
        ends: Int32s,
        offsets: Int64s,
        is_blind: Bytes,
        table: f32[:, ::1],
        states: Int32s,
        genomes: i32,
    ) -> None:
        self.sides, self.ends, self.offsets, self.is_blind = sides, ends, offsets, is_blind
        self.table, self.states, self.genomes = table, states, genomes
        self.is_on_path = np.zeros(len(states), np.uint8)

    def best_odds(self, least_odds: f64, most_segments: i32, steps: i32) -> Array:
        """Return, for each segment and genome, the odds of the likeliest cycle that would put the
        segment into the genome or take it out. Each search ends after so many ``steps``.
        """
        self.least_odds, self.most_segments = least_odds, most_segments
        self.odds = np.zeros((len(self.states), self.genomes))
        places = np.arange(self.genomes)
        copies = np.arange(1 << 2 * self.genomes)[:, None] >> 2 * places & 3
        end: i32
        sign: i32
        moves = list(product((-1, 0, 1), repeat=self.genomes))
        for move in np.array(moves[: len(moves) // 2]):  # the rest are their opposites
            after = np.stack((copies + move, copies - move))
            # Many copies take up any change, so no message grows on a cycle through them.
            is_valid = ((after >= 0) & ((copies < 3) | (move == 0))).all(2)
            self.moved = np.where(is_valid, (after << 2 * places).sum(2), -1).astype(np.int32)
            with cython.nogil:
                for end in range(self.sides.shape[0]):
                    # Every cycle has a start from which the odds never fall below its own.
                    for sign in range(2 if self.sides[end] >= 0 else 0):
                        self.budget, self.first_side, self.first_sign = steps, self.sides[end], sign
                        self._enter(end, sign, 1)
        return np.asarray(self.odds)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _enter(self, end: i32, sign: i32, odds: f64) -> cython.void:
        """Make the move, or its opposite if ``sign`` is 1, on the segment that has this end."""
        v: i32 = end >> 1
        state: i32 = self.moved[sign, self.states[v]]
        side: i32 = self.sides[end ^ 1]
        if state < 0 or side < 0:
            return
        if not self.is_blind[v]:
            odds *= self.table[v, state] / (self.table[v, self.states[v]] + 1e-300)
        if odds < self.least_odds:
            return
        self.path.push_back(v)
        self.new_states.push_back(state)
        self.is_on_path[v] = True
        # The change goes on across the junction, or is undone on the same side of it.
        turns: i32
        i: i64
        for turns in range(2):
            if side ^ 1 ^ turns == self.first_side and sign ^ turns == self.first_sign:
                self._note(odds)
        for turns in range(2 if cython.cast(i32, self.path.size()) < self.most_segments else 0):
            for i in range(self.offsets[side ^ turns], self.offsets[(side ^ turns) + 1]):
                self.budget -= 1
                if self.budget < 0:
                    break
                if not self.is_on_path[self.ends[i] >> 1]:
                    self._enter(self.ends[i], sign ^ 1 ^ turns, odds)
        self.is_on_path[v] = False
        self.path.pop_back()
        self.new_states.pop_back()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _note(self, odds: f64) -> cython.void:
        i: cython.size_t
        g: i32
        for i in range(self.path.size()):
            v: i32 = self.path[i]
            for g in range(self.genomes):
                if (self.states[v] >> 2 * g & 3 == 0) != (self.new_states[i] >> 2 * g & 3 == 0):
                    self.odds[v, g] = max(self.odds[v, g], odds)
