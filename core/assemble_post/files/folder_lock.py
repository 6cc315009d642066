"""Lets one run at a time write to a folder."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from assemble_post.base.errors import OutputError
from assemble_post.base.temporary_files import remove_stale
from assemble_post.files.atomic_output import Staging

LOCK = ".assemble-post.lock"


@contextmanager
def locked(folder: Path, name: str) -> Iterator[None]:
    """Take the folder, and remove what a killed run left in it. ``name`` is for messages.

    The system lifts the lock when its process ends, so a killed run blocks no later one.
    """
    path = folder / LOCK
    with Staging.reporting(name):
        file = _locked_file(path, name)
    with file:
        try:
            remove_stale(folder)
            yield
        finally:
            with suppress(OSError):
                path.unlink()


def _locked_file(path: Path, name: str) -> IO[bytes]:
    while True:
        file = path.open("ab")
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
            raise OutputError(
                f"{name}: another run is writing to this folder.\n"
                "Wait until it has ended, or choose another folder."
            ) from None
        except OSError:  # some cluster file systems are mounted without locks
            return file
        # A run that was just ending may have removed the file that this one opened.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
        file.close()
