"""Tells sequencing errors from the variants of rare strains."""
