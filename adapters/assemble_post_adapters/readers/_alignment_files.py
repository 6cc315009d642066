"""Opens a BAM, CRAM or SAM file, and turns pysam's errors into clear messages."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from assemble_post import InputError, Source

if TYPE_CHECKING:
    import pysam

_START = re.compile(rb"BAM\x01|CRAM[\x01-\x04]|@(?:HD|SQ|RG|PG|CO)\t")

# Name, flag, reference, position, quality, CIGAR and tags. Without bases, CRAM needs no genome.
CRAM_OPTIONS = ["required_fields=0x83f", "decode_md=0"]
CRAM_END_BYTES = 38

AGAIN = "Copy or download it again, or check that the aligner finished."


def holds_alignments(head: bytes) -> bool:
    return _START.match(head) is not None


@contextmanager
def opened_alignments(
    source: Source, needs_references: bool = True
) -> Iterator["pysam.AlignmentFile"]:
    import pysam

    if not holds_alignments(source.head):  # pysam would also open an index, or follow a URL
        raise InputError(
            "this is not BAM, CRAM or SAM with a header.", "Check --format.", source.name
        )

    verbosity = pysam.set_verbosity(0)
    try:
        with source.as_file(plain_or_gzip=source.head.startswith(b"@")) as path:
            options = CRAM_OPTIONS if _is_whole_cram(path, source.name) else []
            try:
                file = pysam.AlignmentFile(
                    os.fspath(path),
                    check_sq=False,
                    format_options=[option.encode() for option in options],  # type: ignore[misc]
                )
            except (OSError, ValueError) as error:
                cause = f"the file is damaged or cut short: {error}."
                raise InputError(cause, AGAIN, source.name) from None
            try:
                if needs_references and not file.nreferences:
                    way_out = "Align the reads, and keep the header."
                    raise InputError("its header names no reference.", way_out, source.name)
                yield file
            except UnicodeError:
                raise InputError("a name in it is not UTF-8 text.", AGAIN, source.name) from None
            finally:
                with suppress(OSError):  # closing repeats the error of a damaged file
                    file.close()
    finally:
        pysam.set_verbosity(verbosity)


def _is_whole_cram(path: Path, name: str) -> bool:
    """Tell whether this is a CRAM, and refuse one with no end marker. pysam checks only BAMs."""
    with path.open("rb") as file:
        if file.read(4) != b"CRAM":
            return False
        file.seek(max(path.stat().st_size - CRAM_END_BYTES, 0))
        if b"EOF" not in file.read():
            raise InputError("the file is cut short: it has no end marker.", AGAIN, name)
    return True
