"""Messages on standard error, and their copy in the file of ``--log``."""

import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from assemble_post.base.errors import InputError, UsageError
from assemble_post.base.summary_notes import printable
from assemble_post.base.version import __version__
from assemble_post.files.atomic_output import Staging

_LOG_TITLE = "# assemble-post "


@dataclass
class Messages:
    """Those of one command. Plugins can give warnings before the flags are known."""

    arguments: list[str] = field(default_factory=list)
    is_strict: bool = False
    is_quiet: bool = False
    """Whether only alerts go to standard error. The log gets everything."""
    log: IO[str] | None = None
    warnings: dict[str, Warning] = field(default_factory=dict)
    files: ExitStack = field(default_factory=ExitStack)

    def warn(self, warning: Warning) -> None:
        if self.is_strict and _is_ours(warning):
            raise warning
        if str(warning) not in self.warnings:  # each batch of a file may give the same one
            self.warnings[str(warning)] = warning
            alert(f"warning: {warning}")

    def become_strict(self) -> None:
        self.is_strict = True
        for warning in filter(_is_ours, self.warnings.values()):
            raise warning

    def open_log(self, name: str) -> None:
        path = Path(name)
        with Staging.reporting(name):
            self._refuse_other_files(path)
            self.log = path.open("w", encoding="utf-8", buffering=1)
        self.files.callback(_close, self.log)
        title = f"{_LOG_TITLE}{__version__}: {shlex.join(self.arguments)}"
        for line in title, *(f"warning: {text}" for text in self.warnings):
            _write(line, self.log)

    def _refuse_other_files(self, log: Path) -> None:
        """The log is opened before the inputs are known, so it may replace only an earlier log."""
        words = (word.partition("=")[2] if word[:2] == "--" else word for word in self.arguments)
        is_taken = [os.path.realpath(word) for word in words if word].count(str(log.resolve())) > 1
        if log.is_file():
            with log.open("rb") as file:
                is_taken |= file.read(len(_LOG_TITLE)) not in (b"", _LOG_TITLE.encode())
        if is_taken:
            cause = f"--log would overwrite {log}, which is not a log of assemble-post."
            raise UsageError(f"{cause}\nGive the log a file of its own.")


_stack = [Messages()]


def current() -> Messages:
    return _stack[-1]


@contextmanager
def of_command(arguments: list[str]) -> Iterator[Messages]:
    _stack.append(messages := Messages(arguments))
    try:
        with messages.files:
            yield messages
    finally:
        _stack.pop()


def say(message: str) -> None:
    """Report progress or a result."""
    _write(message, current().log, None if current().is_quiet else sys.stderr)


def alert(message: str) -> None:
    """Report what a quiet run must show too."""
    _write(message, current().log, sys.stderr)


def say_skipped(error: InputError) -> None:
    alert(f"skipped: {str(error).splitlines()[0]}")


def _is_ours(warning: Warning) -> bool:
    """A library's notice about its own future says nothing about the result."""
    return not isinstance(warning, FutureWarning | DeprecationWarning)


def _write(message: str, *files: IO[str] | None) -> None:
    for file in filter(None, files):
        with suppress(OSError):  # a lost message must not cost the result
            print(printable(message), file=file)


def _close(log: IO[str]) -> None:
    with suppress(OSError):
        log.close()
