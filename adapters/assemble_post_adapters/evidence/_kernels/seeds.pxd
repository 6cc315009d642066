# The records that the kernels for short reads share.

from assemble_post._kernels.arrays cimport BytePointer, f32, i32, i64, u8, u64
from libc.string cimport memcpy

cdef extern from *:
    int trailing_zeros "__builtin_ctzll"(u64 word) nogil
    u64 reversed_bytes "__builtin_bswap64"(u64 word) nogil

cdef enum:
    ANY_LETTER = 0
    PADDING = 8  # bytes after a text, so that it can be read a word at a time

# An arc of a PackedGraph: where its letters and its "fan" links start, the row of its other strand,
# and its number in the user's graph.
ctypedef struct Arc:
    i64 start
    i32 length, first_link, fan, mirror, name
    f32 depth

# "letter" is the target's first after the overlap, or ANY_LETTER if the target adds none.
ctypedef struct Link:
    i32 target, overlap
    u8 letter

# A seed's canonical k-mer, and the arc and position at which that k-mer starts.
ctypedef struct Slot:
    u64 word
    i32 arc, base

# A seed that starts at position "at" of the read, and at position "base" of the arc.
ctypedef struct Hit:
    i32 arc, base, at

# An arc of a read's path, with two positions in the read: where the arc starts, and where its
# overlap with the arc before it ends.
ctypedef struct Step:
    i32 arc, start, entry

# Where an extension stopped in the read, and whether it stopped because no single link fits.
ctypedef struct End:
    i32 at
    bint is_stuck

# An arc that the search of this number has reached at this position, and whether the goal follows.
ctypedef struct Visit:
    i32 arc, place, search
    bint fits


cdef inline u64 word_at(BytePointer text) noexcept nogil:
    cdef u64 word
    memcpy(&word, text, 8)
    return word


cdef inline i32 matching(BytePointer one, BytePointer other, i32 most) noexcept nogil:
    """Count the equal letters at the start of two padded texts."""
    cdef i32 count = 0
    cdef u64 difference
    while count < most:
        difference = word_at(one + count) ^ word_at(other + count)
        if difference:
            return min(count + (trailing_zeros(difference) >> 3), most)
        count += 8
    return most
