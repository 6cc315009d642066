"""An input file, opened and decompressed for a reader."""

import codecs
import io
import os
import shutil
import stat
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from assemble_post import progress
from assemble_post.errors import InputError

HEAD_BYTES = 1 << 16
BLOCK_BYTES = 1 << 21

_ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
_CODECS = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\x00": "lzma",
    b"BZh": "bz2",
    b"\x28\xb5\x2f\xfd": _ZSTD,
    b"\x50\x2a\x4d\x18": _ZSTD,  # pzstd starts with a skippable frame
}


@dataclass(frozen=True, kw_only=True)
class Source:
    """What a reader reads from."""

    name: str
    """The file as the user named it, for messages."""
    stream: IO[bytes]
    """The decompressed content. It cannot seek."""
    k: int | None = None
    """The k that the user gave, if any."""
    with_paths: bool = False
    """Whether the file's own paths are wanted."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """A value for each of the reader's own options."""
    _on_skip: Callable[[InputError], None] | None = None
    _stored: Path | IO[bytes] | None = None

    def reject(self, error: InputError) -> None:
        """Raise the error of one graph, unless the user wants such graphs skipped."""
        if self._on_skip is None:
            raise error
        self._on_skip(error)

    @contextmanager
    def as_file(self) -> Iterator[Path]:
        """Give the input as it is stored, in place of ``stream``, for a library that opens files.

        A pipe is copied to a temporary file.
        """
        if isinstance(self._stored, Path):
            yield self._stored
            return
        from tempfile import NamedTemporaryFile

        with ExitStack() as stack:
            try:
                copy = stack.enter_context(NamedTemporaryFile())
                shutil.copyfileobj(self._stored or self.stream, copy)
                copy.flush()
            except OSError as error:
                cause = f"cannot copy it to a temporary file: {error.strerror}."
                raise InputError(cause, "Name a file, or set TMPDIR.", self.name) from None
            yield Path(copy.name)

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


@contextmanager
def open_source(
    path: str | os.PathLike[str], k: int | None = None, with_paths: bool = False
) -> Iterator[tuple[Source, bytes]]:
    """Open ``path``, or standard input for ``-``, and also return its first bytes."""
    name = "standard input" if path == "-" else os.fspath(path)
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        except IsADirectoryError:
            way_out = "Name the graph file inside it, such as assembly_graph.gfa."
            raise InputError("this is a folder.", way_out, name) from None
        except OSError as error:
            raise InputError(
                f"cannot open it: {error.strerror}.", "Check the path.", name
            ) from None

        magic = _Stream(file, name).readall_up_to(max(map(len, _CODECS)))
        content = raw = _Stream(file, name, magic, size=_size_of(file), reports=True)
        raw.copy = taken = bytearray()
        for start, codec in _CODECS.items():
            if magic.startswith(start):
                content = _Stream(stack.enter_context(import_module(codec).open(content)), name)
        head = content.readall_up_to(HEAD_BYTES).removeprefix(codecs.BOM_UTF8)
        raw.copy = None
        _check_text(head, name)
        stored: Path | IO[bytes] = Path(name).absolute()
        if path == "-" or _size_of(file) is None:
            stored = io.BufferedReader(_Stream(raw, name, bytes(taken)))
        stream = io.BufferedReader(_Stream(content, name, head))
        yield Source(name=name, stream=stream, k=k, with_paths=with_paths, _stored=stored), head


def _check_text(head: bytes, name: str) -> None:
    """Name the forms of text that a reader would take for one long line, or for no graph."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise InputError("the text is in UTF-16.", "Save it as UTF-8.", name)
    if head.isascii() and b"\r" in head[:-1] and b"\n" not in head:
        raise InputError("its lines end in CR alone.", "Save it with Unix line ends.", name)


def _size_of(file: IO[bytes]) -> int | None:
    try:
        status = os.fstat(file.fileno())
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None


class _Stream(io.RawIOBase):
    """Gives back ``taken`` and then the rest of ``inner``, and words its failures for users."""

    def __init__(
        self,
        inner: Any,
        name: str,
        taken: bytes = b"",
        size: int | None = None,
        reports: bool = False,
    ) -> None:
        self._inner = inner
        self._name = name
        self._taken = io.BytesIO(taken)
        self._size = size
        self._reports = reports
        self._done = 0
        self.copy: bytearray | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        way_out = "Copy or download it again."
        try:
            count: int = self._taken.readinto(buffer) or self._inner.readinto(buffer)
        except EOFError:
            raise InputError("the compressed file is cut short.", way_out, self._name) from None
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each codec has an error type of its own
            raise InputError(f"the file is damaged: {error}.", way_out, self._name) from None
        self._done += count
        if self.copy is not None:
            self.copy += buffer[:count]
        if self._reports:
            progress.report(self._done, self._size)
        return count

    def readall_up_to(self, size: int) -> bytes:
        data = b""
        while len(data) < size and (more := self.read(size - len(data))):
            data += more
        return data
