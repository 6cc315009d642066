# The types that all kernels share. Plain arrays are read-only; "Out" arrays are writable.

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

ctypedef uint8_t u8
ctypedef int32_t i32
ctypedef int64_t i64
ctypedef uint64_t u64
ctypedef float f32
ctypedef double f64

ctypedef const u8* BytePointer

ctypedef const u8[::1] Bytes
ctypedef const i32[::1] Int32s
ctypedef const i64[::1] Int64s
ctypedef const f64[::1] Floats
ctypedef const f64[:, ::1] Matrix

ctypedef u8[::1] OutBytes
ctypedef i32[::1] OutInt32s
ctypedef i64[::1] OutInt64s
ctypedef f64[::1] OutFloats
ctypedef f64[:, ::1] OutMatrix

ctypedef fused Vector:
    vector[u8]
    vector[i32]
    vector[i64]
    vector[f64]


cdef inline object to_array(Vector& values, object dtype):
    """Copy a vector into a read-only NumPy array."""
    import numpy
    size = values.size() * sizeof(values[0])
    return numpy.frombuffer(PyBytes_FromStringAndSize(<char*>values.data(), size), dtype)


cdef inline tuple arc_lists(int32_t node_count, const int32_t[::1] end):
    """List each node's arcs, given one end of each: ``first[node]``, then ``following[arc]``."""
    import numpy
    cdef int32_t[::1] first = numpy.full(node_count, -1, numpy.int32)
    cdef int32_t[::1] following = numpy.empty(end.shape[0], numpy.int32)
    cdef int32_t arc
    with nogil:
        for arc in range(end.shape[0] - 1, -1, -1):
            following[arc] = first[end[arc]]
            first[end[arc]] = arc
    return first, following
