"""Inner loops, compiled by Cython.

Kernels do not check their arguments: the classes that call them do, once, on construction.
"""
