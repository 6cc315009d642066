# Lets other kernels use the class in seed_index.py.

from assemble_post._kernels.arrays cimport BytePointer, i32, i64, u64
from assemble_post_adapters.evidence._kernels.seeds cimport Hit, Slot
from libcpp.vector cimport vector


cdef class SeedIndex:
    cdef readonly i32 size, kmers_per_seed
    cdef vector[Slot] slots
    cdef const i64[::1] starts
    cdef const i32[::1] mirror

    cdef i32 _next_seed(self, BytePointer text, i32 start, i32 stop, u64* words) noexcept nogil
    cdef Slot* _slot(self, u64 word) noexcept nogil
    cdef Hit first_hit(self, BytePointer read, i32 start, i32 stop) noexcept nogil
