# The records of wavefront.py. Those that name others do so by their row, or -1 for none.

from libc.stdint cimport int32_t

# A base of an arc against a base of the read, with the latest step and doubt on the way there.
ctypedef struct Point:
    int32_t arc, base, read, step, doubt

# A node in the tree of the paths tried. "read" is where the read first entered it.
ctypedef struct Step:
    int32_t arc, before, depth, read, child, sibling

# The steps at depths "first" to "last" have an alternative that fits as well.
ctypedef struct Doubt:
    int32_t first, last, before
