"""The C types that all kernels share, in ``arrays.pxd``. Each package has its own kernels.

Kernels do not check their arguments: the classes that call them do, once, on construction.
"""
