"""The ``assemble-post`` command. It stands apart because it must act before NumPy is imported."""

import ctypes
import gc
import os
import signal
import sys
from types import TracebackType

from assemble_post_launcher.memory import address_space_limit, is_out_of_memory, out_of_memory

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_MMAP_MAX, M_ARENA_MAX = -1, -3, -4, -8
MADV_HUGEPAGE = 14
HEAP_BYTES = 1 << 28


def main() -> None:
    # Until the command takes over, Ctrl-C would print a traceback of the imports.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # OpenBLAS would start a busy thread on every core, whatever --threads says.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage; collecting among them slows short runs.
    gc.set_threshold(200_000)
    sys.excepthook, sys.unraisablehook = _on_uncaught, _on_unraisable
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        _tune_heap(libc)
    try:
        from assemble_post import cli
    except Exception as error:
        # Libraries that lack the room to load fail in many ways, and seldom name the cause.
        if (address_space_limit() or sys.maxsize) < HEAP_BYTES:
            raise MemoryError from error
        raise

    try:
        cli.main()
    finally:
        gc.freeze()  # likewise at exit


def _on_uncaught(
    kind: type[BaseException], error: BaseException, trace: TracebackType | None
) -> None:
    _stop_if_out_of_memory(error)
    sys.__excepthook__(kind, error, trace)


def _on_unraisable(report: "sys.UnraisableHookArgs") -> None:
    _stop_if_out_of_memory(report.exc_value)
    sys.__unraisablehook__(report)


def _stop_if_out_of_memory(error: BaseException | None) -> None:
    """End the process at once. A kernel cannot raise errors, and would go on with wrong results."""
    if not is_out_of_memory(error):
        return
    try:
        os.write(2, f"error: {out_of_memory()}\n".encode())
        if files := sys.modules.get("assemble_post.base.temporary_files"):
            files.remove_unfinished()
    finally:
        os._exit(1)


def _tune_heap(libc: ctypes.CDLL) -> None:
    """Page faults would take a tenth of a run, so glibc is told to keep one heap, in huge pages."""
    # With a heap for each thread, it would hold on to a tenth more memory.
    libc.mallopt(M_ARENA_MAX, 1)
    # Under a tight limit, the room that is kept for the heap would be lacking for libraries.
    if (address_space_limit() or sys.maxsize) < 8 * HEAP_BYTES:
        return
    libc.mallopt(M_MMAP_THRESHOLD, 1 << 25)
    libc.mallopt(M_TRIM_THRESHOLD, 2 * HEAP_BYTES)
    # The heap grows by a block that is never touched, and keeps the advice once that is freed.
    libc.malloc.restype = ctypes.c_void_p
    libc.mallopt(M_MMAP_MAX, 0)
    block = libc.malloc(ctypes.c_size_t(HEAP_BYTES))
    libc.mallopt(M_MMAP_MAX, 1 << 16)
    if block:
        start = block - block % os.sysconf("SC_PAGE_SIZE")
        libc.madvise(ctypes.c_void_p(start), ctypes.c_size_t(HEAP_BYTES), MADV_HUGEPAGE)
        libc.free(ctypes.c_void_p(block))
