"""Judges contigs against a reference, and paths against true paths. See docs/evaluation.md."""
