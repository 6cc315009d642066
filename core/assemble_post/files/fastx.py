"""Streams the records of a FASTA or FASTQ file."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from assemble_post.base.errors import InputError
from assemble_post.files.input_file import Source


def read_sequences(path: str | os.PathLike[str]) -> Iterator[tuple[str, str]]:
    """Yield each record's name, up to the first blank, and its bases. It may be compressed."""
    import pysam

    name, file = os.fspath(path), Path(path)
    with ExitStack() as stack:
        if not file.is_fifo() and not file.is_char_device():  # a pipe of reads is too big to copy
            source = stack.enter_context(Source.open(file))
            _check_start(source)
            file = stack.enter_context(source.as_file(plain_or_gzip=True))
        stack.callback(pysam.set_verbosity, pysam.set_verbosity(0))
        try:
            # An absolute path is never taken for a URL.
            with pysam.FastxFile(str(file.absolute()), persist=False) as records:
                for record in records:
                    yield record.name or "", record.sequence or ""
        except UnicodeError:
            cause = "a name or a sequence is not UTF-8 text."
            raise InputError(cause, "Save it as UTF-8.", name) from None
        except (OSError, ValueError) as error:
            cause = f"the file is damaged or cut short: {error}."
            raise InputError(cause, "Copy or download it again.", name) from None


def _check_start(source: Source) -> None:
    """Refuse a file that does not start as FASTA or FASTQ.

    pysam skips whatever comes before the first record, so it takes any file for an empty one.
    """
    start = source.head.lstrip()[:1]
    if start not in (b">", b"@"):
        cause = "this is not FASTA or FASTQ." if start else "it is empty."
        raise InputError(cause, "Give FASTA or FASTQ.", source.name)
