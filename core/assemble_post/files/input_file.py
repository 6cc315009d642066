"""An input file, opened, decompressed and decoded for a reader."""

import io
import os
import shutil
import stat
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, Self

from assemble_post.base.errors import InputError
from assemble_post.base.temporary_files import scratch_folder
from assemble_post.files.decompression import MAGIC_BYTES, Stream, decoded, decompressed
from assemble_post.files.long_lines import Lines

HEAD_BYTES = 1 << 16
BLOCK_BYTES = 1 << 21


@dataclass(frozen=True, kw_only=True)
class Source:
    """What a reader reads from."""

    name: str
    """The file as the user named it, for messages."""
    stream: IO[bytes]
    """The decompressed content, as UTF-8 if it was wide text. It cannot seek."""
    head: bytes = b""
    """A copy of the first 64 KiB of ``stream``."""
    k: int | None = None
    """The k that the user gave, if any."""
    with_paths: bool = False
    """Whether the file's own paths are wanted."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """A value for each of the reader's own options."""
    _on_skip: Callable[[InputError], None] | None = None
    _stored: Path | IO[bytes] | None = None
    _is_plain_or_gzip: bool = False

    @classmethod
    @contextmanager
    def open(cls, path: str | os.PathLike[str]) -> Iterator[Self]:
        """Open another file as a graph is opened. ``"-"`` is standard input."""
        name = "standard input" if path == "-" else os.fspath(path)
        with ExitStack() as stack:
            file = _standard_input() if path == "-" else stack.enter_context(_opened(name))
            magic = Stream(file, name).readall_up_to(MAGIC_BYTES)
            raw = Stream(file, name, magic, size=_size_of(file), reports=True)
            raw.copy = taken = bytearray()
            content = decompressed(raw, magic, stack)
            text, head, is_unchanged = decoded(content, HEAD_BYTES)
            raw.copy = None
            stored: Path | IO[bytes] = Path(name).absolute()
            if path == "-" or _size_of(file) is None:
                stored = io.BufferedReader(Stream(raw, name, bytes(taken)))
            yield cls(
                name=name,
                stream=io.BufferedReader(Lines(Stream(text, name, head), stack)),
                head=head,
                _stored=stored,
                _is_plain_or_gzip=is_unchanged and (content is raw or magic[:2] == b"\x1f\x8b"),
            )

    def reject(self, error: InputError) -> None:
        """Raise the error of one graph, unless the user wants such graphs skipped."""
        if self._on_skip is None:
            raise error
        self._on_skip(error)

    @contextmanager
    def as_file(self, *, plain_or_gzip: bool = False) -> Iterator[Path]:
        """Give the input as it is stored, in place of ``stream``, for a library that opens files.

        A pipe is copied to a temporary file. With ``plain_or_gzip``, so is the content of a file
        in another compression or encoding.
        """
        stored = self._stored if self._is_plain_or_gzip or not plain_or_gzip else None
        if isinstance(stored, Path):
            yield stored
            return
        with ExitStack() as stack:
            try:
                copy = stack.enter_context(scratch_folder()) / "input"
                with copy.open("xb") as file:
                    shutil.copyfileobj(stored or self.stream, file)
            except OSError as error:
                cause = f"cannot copy it to a temporary file: {error.strerror}."
                raise InputError(cause, "Name a plain file, or set TMPDIR.", self.name) from None
            yield copy

    def blocks(self, record_start: bytes = b"", size: int | None = None) -> Iterator[bytes]:
        """Yield the content in blocks, cut only before lines that begin with ``record_start``."""
        parts: list[bytes | memoryview] = []
        size = min(size or BLOCK_BYTES, BLOCK_BYTES)
        while data := self.stream.read(size):
            cut = data.rfind(b"\n" + record_start) + 1 if len(data) == size else 0
            if cut:
                yield b"".join([*parts, memoryview(data)[:cut]])
                parts.clear()
            parts.append(data[cut:])
        if rest := b"".join(parts):
            yield rest


def _standard_input() -> IO[bytes]:
    if sys.stdin is None:
        raise InputError("it is closed.", "Name a file.", "standard input")
    return sys.stdin.buffer


def _opened(name: str) -> IO[bytes]:
    try:
        return Path(name).open("rb")
    except IsADirectoryError:
        raise InputError("this is a folder.", "Name the file inside it.", name) from None
    except OSError as error:
        raise InputError(f"cannot open it: {error.strerror}.", "Check the path.", name) from None


def _size_of(file: IO[bytes]) -> int | None:
    try:
        status = os.fstat(file.fileno())
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None
