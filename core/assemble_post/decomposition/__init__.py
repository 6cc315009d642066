"""Splits a graph's weights into whole walks, by a plugin's model. See docs/decomposition.md."""
