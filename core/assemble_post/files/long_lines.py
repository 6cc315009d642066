"""Refuses a line that would fill the memory, before any reader holds it."""

import io
from contextlib import ExitStack
from typing import IO, Any

from assemble_post.base.errors import InputError
from assemble_post.base.limits import LIMITS
from assemble_post.files.decompression import Stream

# The rest of a longer line waits in a temporary file until its end has been seen.
TRUSTED_BYTES = 1 << 26
READ_BYTES = 1 << 20


class Lines(io.RawIOBase):
    def __init__(self, text: Stream, stack: ExitStack) -> None:
        self.name = text.name
        self._text, self._stack = text, stack
        self._done = self._line_start = self._checked = 0
        self._waiting: IO[bytes] = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._done - self._line_start > TRUSTED_BYTES and self._done >= self._checked:
            self._read_to_line_end()
        waiting: Any = self._waiting
        count: int = waiting.readinto(buffer) or self._text.readinto(buffer)
        for window in (min(count, 4096), count):  # most lines are short, so look near the end first
            if (place := bytes(buffer[count - window : count]).rfind(b"\n")) >= 0:
                self._line_start = self._done + count - window + place + 1
                break
        self._done += count
        return count

    def _read_to_line_end(self) -> None:
        from tempfile import TemporaryFile

        from lz4 import frame

        self._checked = self._done
        try:
            file = self._stack.enter_context(TemporaryFile())  # noqa: SIM115
            block = bytearray(READ_BYTES)
            while count := self._text.readinto(block):
                end = block.find(b"\n", 0, count)
                self._check(self._checked + (count if end < 0 else end))
                self._checked += count
                file.write(
                    frame.compress(memoryview(block)[:count], block_size=frame.BLOCKSIZE_MAX1MB)
                )
                if end >= 0:
                    break
            file.seek(0)
        except OSError as error:
            cause = f"cannot keep a long line in a temporary file: {error.strerror}."
            raise InputError(cause, "Set TMPDIR to a folder with room.", self.name) from None
        if self._checked > self._done:
            self._waiting = frame.open(file)

    def _check(self, line_end: int) -> None:
        if line_end - self._line_start > LIMITS.line_bytes:
            cause = (
                f"the line that starts at byte {self._line_start:,} is over the limit of "
                f"{LIMITS.line_bytes:,} bytes."
            )
            raise InputError(cause, "Check that this is the right file.", self.name)
