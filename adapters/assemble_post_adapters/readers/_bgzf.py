"""Unpacks the blocks of a BAM on all threads."""

from collections.abc import Iterator
from pathlib import Path

from isal import igzip, isal_zlib

from assemble_post import parallel_map

BYTES_PER_TASK = 1 << 19

# A block's header ends with a field that gives the block's size.
HEADER_BYTES, SIZE_FIELD = 18, b"\x06\x00BC\x02\x00"


def is_bgzf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(HEADER_BYTES)[10:16] == SIZE_FIELD


def unpacked(path: Path, virtual_offset: int) -> Iterator[bytes]:
    """Yield the unpacked content from a BGZF virtual offset on. Damage raises ``ValueError``."""
    start, skipped = divmod(virtual_offset, 1 << 16)
    for chunk in parallel_map(_unpack, _blocks(path, start)):
        yield chunk[skipped:]
        skipped = 0


def _blocks(path: Path, start: int) -> Iterator[memoryview]:
    """Yield runs of whole blocks."""
    rest = b""
    with path.open("rb") as file:
        file.seek(start)
        while more := file.read(BYTES_PER_TASK):
            data, at = memoryview(rest + more), 0
            while len(header := data[at : at + HEADER_BYTES]) == HEADER_BYTES:
                if header[10:16] != SIZE_FIELD:
                    raise ValueError("a block is damaged")
                if (stop := at + int.from_bytes(header[16:], "little") + 1) > len(data):
                    break
                at = stop
            rest = bytes(data[at:])
            yield data[:at]
    if rest:
        raise ValueError("the last block is cut short")


def _unpack(blocks: memoryview) -> bytes:
    try:
        return igzip.decompress(blocks)
    except (OSError, EOFError, isal_zlib.error) as error:  # type: ignore[misc]
        raise ValueError("a block is damaged") from error
