# The records of seed_index.py and threader.py.

from assemble_post._kernels.arrays cimport i32, u64

# A seed's canonical k-mer, and the arc and position at which that k-mer starts.
ctypedef struct Slot:
    u64 word
    i32 arc, base

# A seed that starts at position "at" of the read, and at position "base" of the arc.
ctypedef struct Hit:
    i32 arc, base, at

# An arc of a read's path, with two positions in the read: where the arc starts, and where its
# overlap with the arc before it ends.
ctypedef struct Step:
    i32 arc, start, entry

# Where an extension stopped in the read, and whether it stopped because no single link fits.
ctypedef struct End:
    i32 at
    bint is_stuck
