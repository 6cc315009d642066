"""The ``assemble-post`` command. It stands apart because it must act before NumPy is imported."""

import gc
import os


def main() -> None:
    # OpenBLAS would start a busy thread on every core, whatever --threads says.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage; collecting among them slows short runs.
    gc.set_threshold(200_000)
    from assemble_post import cli

    try:
        cli.main()
    finally:
        gc.freeze()  # likewise at exit
