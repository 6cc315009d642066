"""Counts the words of four bases in sequences."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import Bytes, Int64s, f32, i32, i64

# Any letter but A, C, G and T has the code 4, and interrupts a word.
CODES = np.full(256, 4, np.uint8)
CODES[list(b"ACGT")] = range(4)


def count_words(bases: Bytes, offsets: Int64s, rows: Int64s, counts: f32[:, ::1]) -> None:
    """Add the words of sequence ``i``, on both strands, to the row ``rows[i]`` of ``counts``."""
    codes: Bytes = CODES
    sequence: i64
    i: i64
    with cython.nogil:
        for sequence in range(rows.shape[0]):
            word: i32 = 0
            turned: i32 = 0
            run: i64 = 0
            for i in range(offsets[sequence], offsets[sequence + 1]):
                code: i32 = codes[bases[i]]
                run = run + 1 if code < 4 else 0
                word = (word << 2 | code & 3) & 255
                turned = turned >> 2 | (3 - (code & 3)) << 6
                if run >= 4:
                    counts[rows[sequence], word] += 1
                    counts[rows[sequence], turned] += 1
