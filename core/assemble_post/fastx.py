"""Streams the records of a FASTA or FASTQ file."""

import os
from collections.abc import Iterator
from pathlib import Path

from assemble_post.errors import InputError
from assemble_post.source import open_source

_AGAIN = "Copy or download it again."


def read_sequences(path: str | os.PathLike[str]) -> Iterator[tuple[str, str]]:
    """Yield each record's name, up to the first blank, and its bases. The file may be gzipped."""
    import pysam

    name = os.fspath(path)
    if not Path(path).is_fifo() and not Path(path).is_char_device():  # a pipe can be read only once
        _check_start(name)
    verbosity = pysam.set_verbosity(0)
    try:
        # An absolute path is never taken for a URL.
        with pysam.FastxFile(str(Path(path).absolute()), persist=False) as file:
            for record in file:
                yield record.name or "", record.sequence or ""
    except (OSError, ValueError) as error:
        cause = f"the file is damaged or cut short: {error}."
        raise InputError(cause, _AGAIN, name) from None
    finally:
        pysam.set_verbosity(verbosity)


def _check_start(name: str) -> None:
    """pysam skips whatever comes before the first record, so it takes any file for an empty one."""
    way_out = "Give FASTA or FASTQ, plain or gzipped."
    if Path(name).is_dir():
        raise InputError("this is a folder.", way_out, name)
    with open_source(Path(name)) as (_, head), Path(name).open("rb") as file:
        start = head.lstrip()[:1]
        if start not in (b">", b"@"):
            raise InputError(
                "this is not FASTA or FASTQ." if start else "it is empty.", way_out, name
            )
        raw = file.read(len(head) + 3)
        if not raw.startswith(b"\x1f\x8b") and head not in raw:
            way_out = "Decompress it, or pipe it in, as in <(xz -dc reads.fa.xz)."
            raise InputError("of compressed sequences, only gzip is read.", way_out, name)
