"""Graphs and walks, in flat arrays. See docs/data-model.md."""
