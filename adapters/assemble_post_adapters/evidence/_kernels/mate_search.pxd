# Lets other kernels use the class in mate_search.py.

from assemble_post._kernels.arrays cimport f32, i32
from assemble_post_adapters.evidence._kernels.seeds cimport Arc, Link, Step, Visit
from libcpp.vector cimport vector


cdef class MateSearch:
    cdef Arc* arcs
    cdef Link* links
    cdef i32 goal, earliest, latest, budget, walk_count, nearest, furthest
    cdef f32 least_depth
    cdef vector[i32] walk, found
    cdef vector[Visit] visits
    cdef i32 number, visit_count

    cdef void run(self, Step last, i32 goal, i32 earliest, i32 latest) noexcept nogil
    cdef bint is_same_length(self) noexcept nogil
    cdef bint has_tip(self, i32 arc) noexcept nogil
    cdef bint _search(self, i32 arc, i32 start) noexcept nogil
    cdef Visit* _visit(self, i32 arc, i32 place) noexcept nogil
    cdef void _note(self, i32 arc, i32 place, bint fits) noexcept nogil
