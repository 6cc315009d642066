# Lets other kernels use the class in threader.py.

from assemble_post._kernels.arrays cimport BytePointer, i32, u8
from assemble_post_adapters.evidence._kernels.seed_index cimport SeedIndex
from assemble_post_adapters.evidence._kernels.seeds cimport Arc, End, Link, Step
from libcpp.vector cimport vector


cdef class Threader:
    cdef SeedIndex index
    cdef Arc* arcs
    cdef Link* links
    cdef BytePointer letters
    cdef vector[u8] forward, backward
    cdef vector[Step] before
    cdef i32 size, budget

    cdef void load(self, BytePointer bases, i32 size, bint flips) noexcept nogil
    cdef End next_piece(self, i32 start, vector[Step]* piece) noexcept nogil
    cdef End _extend(self, BytePointer read, i32 at, vector[Step]* path) noexcept nogil
    cdef i32 _fitting_link(self, BytePointer read, i32 at, Arc* arc) noexcept nogil
    cdef i32 _reach(self, BytePointer read, i32 at, i32 link) noexcept nogil
