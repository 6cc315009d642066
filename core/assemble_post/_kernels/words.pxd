# Steps on 64-bit words.

from assemble_post._kernels.arrays cimport u64

cdef extern from *:
    u64 swapped_bytes "__builtin_bswap64"(u64 word) noexcept nogil


cdef inline u64 mixed(u64 word) noexcept nogil:
    """Hash a word, one to one."""
    word = (word ^ word >> 31) * 0x9E3779B97F4A7C15ULL + 1
    return word ^ word >> 29
