"""Ends the process cleanly when a user or a scheduler stops it."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from types import FrameType
from typing import NoReturn

from assemble_post.base.temporary_files import remove_unfinished

STOPS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
SECONDS_TO_UNWIND = 1.0

_SHOW_CURSOR = b"\x1b[?25h\n"


def stop_on_signals() -> None:
    """Exit with 128 + the signal, unless the caller has it ignored, as nohup does."""
    for stop in STOPS:
        if signal.getsignal(stop) != signal.SIG_IGN:
            signal.signal(stop, _unwind)
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    threading.Thread(target=_stop_by_force, args=(reading,), daemon=True).start()


def _unwind(number: int, _: FrameType | None) -> NoReturn:
    for stop in STOPS:  # a second Ctrl-C must not break off the clean-up
        signal.signal(stop, signal.SIG_IGN)
    sys.exit(128 + number)


def _stop_by_force(signals: int) -> None:
    """End the process if it has not unwound soon after a signal.

    Python runs no handler inside a kernel, but a kernel lets other threads run.
    """
    while received := os.read(signals, 1):
        if received[0] in STOPS:
            time.sleep(SECONDS_TO_UNWIND)
            remove_unfinished()
            with suppress(OSError):
                os.write(2, _SHOW_CURSOR if os.isatty(2) else b"")
            os._exit(128 + received[0])
