"""The layers between a stored file and its text: decompression, then decoding."""

import codecs
import io
import re
import sys
from contextlib import ExitStack
from importlib import import_module
from typing import Any

from assemble_post.base import progress
from assemble_post.base.errors import InputError

_ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
_CODECS = {
    b"\x1f\x8b": "isal.igzip",
    b"\xfd7zXZ\x00": "lzma",
    b"BZh": "bz2",
    b"\x28\xb5\x2f\xfd": _ZSTD,
    b"\x50\x2a\x4d\x18": _ZSTD,  # pzstd starts with a skippable frame
    b"\x04\x22\x4d\x18": "lz4.frame",
}
MAGIC_BYTES = max(map(len, _CODECS))

_NOT_READ = {
    b"PK\x03\x04": ("a zip archive or an Excel workbook", "Unpack it, or save the sheet as CSV."),
    b"\xd0\xcf\x11\xe0": ("an Excel workbook", "Save the sheet as CSV."),
    b"\x02\x21\x4c\x18": ("in the legacy form of lz4", "Unpack it with lz4 -d."),
}

# Without a mark, wide text shows by the zero bytes of its first letters.
_WIDE_ENCODINGS = {
    rb"\xff\xfe\x00\x00|\x00\x00\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"(?:[\t-~]\x00){8}": "utf-16-le",
    rb"(?:\x00[\t-~]){8}": "utf-16-be",
}
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")
_AGAIN = "Copy or download it again."


class Stream(io.RawIOBase):
    """Gives back ``taken`` and then the rest of ``inner``, and words its failures for users."""

    def __init__(
        self,
        inner: Any,
        name: str,
        taken: bytes = b"",
        size: int | None = None,
        reports: bool = False,
    ) -> None:
        self.name = name
        self._inner = inner
        self._taken = io.BytesIO(taken)
        self._size = size
        self._reports = reports
        self._done = 0
        self.copy: bytearray | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count: int = self._taken.readinto(buffer) or self._inner.readinto(buffer)
        except EOFError:
            raise InputError("the compressed file is cut short.", _AGAIN, self.name) from None
        except UnicodeError as error:
            cause = f"its wide text is damaged or cut short: {error}."
            raise InputError(cause, "Save it again, as UTF-8.", self.name) from None
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each codec has an error type of its own
            raise InputError(f"the file is damaged: {error}.", _AGAIN, self.name) from None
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


class _Recoded(io.RawIOBase):
    """Turns text into UTF-8 with Unix line ends."""

    def __init__(self, inner: Stream, encoding: str) -> None:
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        self._text = io.TextIOWrapper(io.BufferedReader(inner), encoding, errors)
        self._ready = io.BytesIO()

    def readinto(self, buffer: Any) -> int:
        if count := self._ready.readinto(buffer):
            return count
        self._ready = io.BytesIO(self._text.read(1 << 16).encode(errors="surrogateescape"))
        return self._ready.readinto(buffer)


def decompressed(raw: Stream, magic: bytes, stack: ExitStack) -> Stream:
    for start, (kind, way_out) in _NOT_READ.items():
        if magic.startswith(start):
            raise InputError(f"this file is {kind}.", way_out, raw.name)
    for start, codec in _CODECS.items():
        if magic.startswith(start):
            return Stream(stack.enter_context(import_module(codec).open(raw)), raw.name)
    return raw


def decoded(content: Stream, head_bytes: int) -> tuple[Stream, bytes, bool]:
    """Return the text after its head, that head, and whether decoding changed nothing."""
    stored = content.readall_up_to(head_bytes)
    head = stored.removeprefix(codecs.BOM_UTF8)
    if encoding := _encoding_to_leave(head):
        content = Stream(_Recoded(Stream(content, content.name, head), encoding), content.name)
        head = content.readall_up_to(head_bytes)
    return content, head, head == stored


def _encoding_to_leave(head: bytes) -> str | None:
    for start, encoding in _WIDE_ENCODINGS.items():
        if re.match(start, head):
            return encoding
    ends_lines_in_cr = re.search(rb"\r[^\r\n]", head) or head.count(b"\r") > head.count(b"\n") == 0
    return "utf-8" if ends_lines_in_cr and not _BINARY.search(head) else None
