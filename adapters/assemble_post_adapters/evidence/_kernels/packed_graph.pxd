# Lets other kernels use the class in packed_graph.py.

from assemble_post._kernels.arrays cimport u8
from assemble_post_adapters.evidence._kernels.seeds cimport Arc, Link
from libcpp.vector cimport vector


cdef class PackedGraph:
    cdef vector[Arc] arcs
    cdef vector[Link] links
    cdef vector[u8] letters
    cdef readonly object rows
