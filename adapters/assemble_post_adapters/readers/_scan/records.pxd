# Lets the scanner in reads.py use the classes in records.py.

from assemble_post_adapters.readers._scan.alignment cimport Record


cdef class Records:
    cdef int next(self, Record* record) except -1 nogil
