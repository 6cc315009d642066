"""The inner loops of the strategies, compiled by Cython."""
