"""Kinds of evidence: each module turns its files into the paths of reads."""
