# What a source of alignments tells the scanner about one record.

from assemble_post._kernels.arrays cimport BytePointer, i32, i64, u8, u64

# The CIGAR and the bases are laid out as in BAM, and need not be aligned in memory.
ctypedef struct Record:
    i32 flag, reference, start, quality, mate_reference, mate_start, operations, base_count
    BytePointer cigar, bases
    u64 name
    # Each is 0 if unknown, 1 for + and 2 for -. Programs differ in what they mean by the tag TS.
    u8 strand, strand_by_ts
