# Lets the other scanners extend the class in cursor.py.

from assemble_post._kernels.arrays cimport BytePointer, Bytes, f64, i64, u8


cdef class Cursor:
    cdef Bytes block
    cdef BytePointer rest, block_end, field, field_end, line_end
    cdef i64 line

    cdef bint next_line(self) noexcept nogil
    cdef bint next_column(self) noexcept nogil
    cdef bint next_word(self) noexcept nogil
    cdef int fail(self, const char* problem) except -1 nogil


cdef BytePointer find(BytePointer start, BytePointer stop, u8 byte) noexcept nogil
cdef BytePointer skip_digits(BytePointer start, BytePointer stop) noexcept nogil
cdef f64 number(BytePointer at, BytePointer stop) noexcept nogil
