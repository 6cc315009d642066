"""The ``assemble-post`` command. It stands apart because it must act before NumPy is imported."""

import ctypes
import gc
import os
import signal
import sys

M_ARENA_MAX = -8


def main() -> None:
    # Until the command takes over, Ctrl-C would print a traceback of the imports.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # OpenBLAS would start a busy thread on every core, whatever --threads says.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage; collecting among them slows short runs.
    gc.set_threshold(200_000)
    # With a heap for each thread, glibc would hold on to a tenth more memory.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_ARENA_MAX, 1)
    from assemble_post import cli

    try:
        cli.main()
    finally:
        gc.freeze()  # likewise at exit
