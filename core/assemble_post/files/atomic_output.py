"""Output files that appear under their names only when all of them are complete."""

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Self

from assemble_post.base.errors import OutputError, UsageError
from assemble_post.base.temporary_files import unfinished


class Staging:
    """Reserves a hidden file beside each output on entry, and renames them all on a clean exit.

    Entering early makes an unwritable output fail before any work is done. ``protected`` are
    the inputs, as paths or file descriptors.
    """

    def __init__(self, paths: Iterable[str], protected: Sequence[str | int]) -> None:
        self._targets: dict[str, Path] = {}
        self._drafts: dict[str, Path] = {}
        self._removal = ExitStack()
        for path in paths:
            target = Path(os.path.realpath(path))
            if target in self._targets.values():
                raise UsageError(f"{path} is named as an output twice.")
            self._targets[path] = target
        self.protect(protected)

    def protect(self, inputs: Sequence[str | int]) -> None:
        for path, target in self._targets.items():
            if any(_same_file(target, source) for source in inputs):
                raise UsageError(f"{path} is the input.\nChoose another name for the output.")

    def __enter__(self) -> Self:
        try:
            for path, target in self._targets.items():
                with self.reporting(path):
                    self._reserve(path, target)
        except BaseException:
            self._removal.close()
            raise
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._removal:
            if failure is None:
                for path, draft in self._drafts.items():
                    with self.reporting(path):
                        draft.replace(self._targets[path])

    def has_draft(self, path: str) -> bool:
        """Tell whether writing can be taken back, as it cannot for a pipe or a device."""
        return path in self._drafts

    @contextmanager
    def open(self, path: str) -> Iterator[IO[bytes]]:
        with self.reporting(path), self._drafts.get(path, Path(path)).open("ab") as file:
            yield file

    @staticmethod
    @contextmanager
    def reporting(name: str) -> Iterator[None]:
        """Turn a failure of the file system into an error that names the output."""
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            raise OutputError(
                f"{name}: cannot write it: {error.strerror or 'it is closed'}.\n"
                "Choose a place in a folder that exists, is writable and has room."
            ) from None

    def _reserve(self, path: str, target: Path) -> None:
        named = Path(path)
        if named.is_fifo() or named.is_char_device():
            return  # renaming would replace the pipe or device itself
        if target.exists():
            target.open("ab").close()  # fails for a folder or a write-protected file
        self._drafts[path] = draft = self._removal.enter_context(unfinished(target.parent))
        draft.touch(exist_ok=False)
        if target.exists():
            shutil.copymode(target, draft)


@contextmanager
def staged_folder(path: str | os.PathLike[str], source: Path) -> Iterator[Path]:
    """Yield a hidden folder, which becomes ``path`` on a clean exit. ``source`` is the input."""
    name, target = os.fspath(path), Path(os.path.realpath(path))
    if any(_same_file(place, str(source)) for place in (target, *target.parents)):
        raise UsageError(f"{name} would change the input folder.\nChoose a folder outside it.")
    with Staging.reporting(name):
        if target.exists() and not (target.is_dir() and not any(target.iterdir())):
            raise UsageError(f"{name} already exists.\nRemove it, or name a new or empty folder.")
        with unfinished(target.parent) as draft:
            draft.mkdir()
            if target.exists():
                shutil.copymode(target, draft)
            yield draft
            draft.replace(target)


def _same_file(path: Path, other: str | int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.stat(other))  # noqa: PTH116 (may be a descriptor)
    except OSError:
        return False
