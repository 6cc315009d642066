"""Sums over the segments near each segment. Ends and sides are as in ``copy_beliefs``."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Floats,
    Int32s,
    Matrix,
    OutFloats,
    OutMatrix,
    f64,
    i64,
)

from assemble_post_strategies._types import Array


def nearby_sums(
    sides: Int32s, side_count: i64, values: Matrix, gates: Floats, fading: Floats, steps: i64
) -> Array:
    """Add up the ``values`` of up to ``steps`` segments on either side of each, without its own.

    A value shrinks by the ``fading`` of each segment that it passes. The branches at a junction
    count in proportion to their ``gates``, and together for no more than one segment.
    """
    columns: i64 = values.shape[1]
    totals: OutMatrix = np.zeros((side_count + 1, columns))
    earlier: OutMatrix = np.zeros((side_count + 1, columns))
    # The last row stands for the side that a free end faces.
    facing: Int32s = np.where(np.less(sides, 0), side_count, np.bitwise_xor(sides, 1)).astype("i4")
    open_share = np.bincount(np.bitwise_xor(facing, 1), np.repeat(gates, 2), side_count + 2)
    scale: OutFloats = 1 / open_share.clip(1)
    end: i64
    c: i64
    for _ in range(steps):
        totals, earlier = earlier, totals
        totals[:, :] = 0
        with cython.nogil:
            for end in range(sides.shape[0]):
                if sides[end] >= 0 and gates[end >> 1] > 0:
                    weight: f64 = gates[end >> 1] * scale[sides[end]]
                    for c in range(columns):
                        behind: f64 = fading[end >> 1] * earlier[facing[end ^ 1], c]
                        totals[sides[end], c] += weight * (values[end >> 1, c] + behind)
    both = np.asarray(totals)[facing]
    return both[::2] + both[1::2]
