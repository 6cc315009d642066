# Fields that elimination reads together share a struct, since each access is a cache miss.

from libc.stdint cimport uint32_t

from assemble_post._kernels.arrays cimport f64, i32

ctypedef uint32_t EdgeNumber  # from 1; 0 ends a list

cdef struct HalfEdge:
    f64 weight
    EdgeNumber following  # the next half-edge of the same node
    i32 far_end

cdef struct Node:
    f64 ground
    f64 towards  # the weight towards the node that is being removed, or 0
    EdgeNumber first_edge
    i32 degree  # counts parallel edges until they are merged; -1 once the node is removed
