# The records of wavefront.py. They refer to each other by row, with -1 for none.

from libc.stdint cimport int32_t

# The end of an alignment: positions in an arc and in the read, and its last Step and Doubt.
ctypedef struct Point:
    int32_t arc, base, read, step, doubt

# A node in the tree of the paths tried. "read" is where the read first entered it. Its children
# are adjacent rows, one for each link of its arc.
ctypedef struct Step:
    int32_t arc, before, depth, read, children

# The steps at depths "first" to "last" are unsure: another path has the same edit distance.
ctypedef struct Doubt:
    int32_t first, last, before
