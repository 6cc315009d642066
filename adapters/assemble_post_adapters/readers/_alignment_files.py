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

# Every field but the bases and their qualities. Without those, a CRAM needs no genome.
CRAM_WITHOUT_BASES = ["required_fields=0x8ff", "decode_md=0"]
CRAM_END_BYTES = 38

AGAIN = "Copy or download it again, or check that the aligner finished."


def holds_alignments(head: bytes) -> bool:
    return _START.match(head) is not None


@contextmanager
def opened_alignments(source: Source, as_reads: bool = False) -> Iterator["pysam.AlignmentFile"]:
    """With ``as_reads``, the records need no references, and those of a CRAM have their bases."""
    import pysam

    if not holds_alignments(source.head):  # pysam would also open an index, or follow a URL
        raise InputError(
            "this is not BAM, CRAM or SAM with a header.", "Check --format.", source.name
        )

    verbosity = pysam.set_verbosity(0)
    try:
        with _in_a_form_for_pysam(source) as path, _only_local_references():
            is_cram = _is_whole_cram(path, source.name)
            options = CRAM_WITHOUT_BASES if is_cram and not as_reads else []
            try:
                file = pysam.AlignmentFile(
                    os.fspath(path),
                    check_sq=False,
                    format_options=[option.encode() for option in options],  # type: ignore[misc]
                )
            except (OSError, ValueError, NotImplementedError) as error:
                cause = f"the file is damaged or cut short: {error}."
                raise InputError(cause, AGAIN, source.name) from None
            try:
                if not as_reads and not file.nreferences:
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


@contextmanager
def _in_a_form_for_pysam(source: Source) -> Iterator[Path]:
    """Unpack a BAM or CRAM that has any other compression than its own, such as plain gzip."""
    from assemble_post_adapters.readers._bgzf import is_bgzf

    is_sam, kind = source.head.startswith(b"@"), source.head[:4]
    with source.as_file(plain_or_gzip=is_sam) as path:
        with path.open("rb") as file:
            is_unpacked = file.read(len(kind)) == kind
        if is_sam or is_unpacked or (kind != b"CRAM" and is_bgzf(path)):
            yield path
            return
        try:
            with Source.open(path) as again:
                unpacked = Source(name=source.name, stream=again.stream)
                with unpacked.as_file() as copy:
                    yield copy
        except InputError as error:  # the path may be that of a pipe's copy
            error.file = source.name if error.file == str(path) else error.file
            raise


@contextmanager
def _only_local_references() -> Iterator[None]:
    """Without ``REF_PATH``, older htslib would ask a public server for a CRAM's reference."""
    is_unset = not os.environ.get("REF_PATH")
    if is_unset:
        os.environ["REF_PATH"] = os.devnull
    try:
        yield
    finally:
        if is_unset:
            os.environ.pop("REF_PATH", None)


def _is_whole_cram(path: Path, name: str) -> bool:
    """Tell whether this is a CRAM, and refuse one with no end marker. pysam checks only BAMs."""
    with path.open("rb") as file:
        if file.read(4) != b"CRAM":
            return False
        file.seek(max(path.stat().st_size - CRAM_END_BYTES, 0))
        if b"EOF" not in file.read():
            raise InputError("the file is cut short: it has no end marker.", AGAIN, name)
    return True
