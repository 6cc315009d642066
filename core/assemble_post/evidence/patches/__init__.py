"""The bases of a gap, from the reads that cross it. Only ``--close-gaps`` loads this package."""
