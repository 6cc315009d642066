"""Algorithms on graphs and walks that need no depths."""
