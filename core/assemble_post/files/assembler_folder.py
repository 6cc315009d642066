"""An assembler's output folder, opened for an injector."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from assemble_post.base.errors import InputError
from assemble_post.files.input_file import Source


@dataclass(frozen=True)
class Folder:
    """The files of one run. Any of them may have been gzipped or gunzipped since."""

    path: Path
    prefix: str | None = None
    """Which of several runs in the folder the user named, as in ``DIR/PREFIX``."""

    def find(self, name: str) -> Path | None:
        plain = name.removesuffix(".gz")
        forms = (self.path / form for form in (name, plain, f"{plain}.gz"))
        return next((form for form in forms if os.path.lexists(form)), None)

    def require(self, name: str, way_out: str) -> Path:
        """Return the file, or raise an ``InputError`` that says how to get it."""
        if found := self.find(name):
            return found
        raise InputError("this file is missing.", way_out, str(self.path / name))

    def names(self) -> list[str]:
        try:
            return sorted(entry.name for entry in self.path.iterdir())
        except OSError as error:
            cause = f"cannot open it: {error.strerror}."
            raise InputError(cause, "Check the path.", str(self.path)) from None

    @staticmethod
    def lines(file: Path) -> Iterator[tuple[int, str]]:
        """Yield the number and text of each line that is not blank, without its line end."""
        with Source.open(file) as source:
            for number, line in enumerate(source.stream, 1):
                if text := line.rstrip():
                    yield number, text.decode(errors="surrogateescape")


def folder_at(path: str | os.PathLike[str]) -> Folder | None:
    """Take ``path`` as a folder, or as a folder and the prefix of some of its files."""
    named = Path(path)
    if os.path.isdir(path):  # noqa: PTH112 (to pathlib, "" is the current folder)
        return Folder(named)
    if os.path.lexists(path) or not os.access(named.parent, os.R_OK) or not named.parent.is_dir():
        return None
    folder = Folder(named.parent, named.name)
    return folder if any(name.startswith(f"{named.name}.") for name in folder.names()) else None
