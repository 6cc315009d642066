"""Keeps track of unfinished files, so that they go even when a run cannot unwind."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_unfinished: set[Path] = set()


@contextmanager
def unfinished(folder: Path) -> Iterator[Path]:
    """Yield a new hidden name in ``folder``. Whatever has that name at the end is removed."""
    path = folder / f".assemble-post-{os.urandom(6).hex()}.part"
    _unfinished.add(path)
    try:
        yield path
    finally:
        _remove(path)
        _unfinished.discard(path)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    from tempfile import gettempdir

    with unfinished(Path(gettempdir())) as folder:
        folder.mkdir(0o700)
        yield folder


def remove_stale(folder: Path) -> None:
    """Remove what a killed run left in a folder that only one run at a time may use."""
    for path in folder.glob(".assemble-post-*.part"):
        _remove(path)


def remove_unfinished() -> None:
    for path in list(_unfinished):
        _remove(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()
