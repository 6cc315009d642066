# Lets other kernels use the class in seed_index.py.

from assemble_post._kernels.arrays cimport BytePointer, i32, u64
from assemble_post_adapters.evidence._kernels.packed_graph cimport PackedGraph
from assemble_post_adapters.evidence._kernels.seeds cimport Hit, Slot
from libcpp.vector cimport vector


cdef class SeedIndex:
    cdef readonly i32 size, kmers_per_seed
    cdef PackedGraph graph
    cdef vector[Slot] slots
    cdef u64 highest_hash

    cdef i32 _next_seed(self, BytePointer text, i32 start, i32 stop, u64* words) noexcept nogil
    cdef Slot* _slot(self, u64 word) noexcept nogil
    cdef Hit first_hit(self, BytePointer read, i32 start, i32 stop) noexcept nogil
