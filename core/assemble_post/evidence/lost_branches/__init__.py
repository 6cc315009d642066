"""Finds the joins that look forced only because the graph has lost a branch."""
