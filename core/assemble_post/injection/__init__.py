"""Lengthens the contigs in an assembler's folder. See docs/inject.md."""
