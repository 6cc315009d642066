"""Turns what a user wrote for reads, such as a folder or a list with commas, into files."""

import glob
import os
import re
import warnings
from collections.abc import Collection, Iterable
from pathlib import Path

from assemble_post.base.errors import InputError, InputWarning

FASTA_SUFFIXES = ".fasta", ".fa", ".fna", ".fas"
FASTQ_SUFFIXES = ".fastq", ".fq"
ALIGNMENT_SUFFIXES = ".bam", ".cram", ".sam", ".gaf"

_COMPRESSION = re.compile(r"\.(?:gz|bgz|xz|bz2|zst|lz4)$")


def has_suffix(name: str, suffixes: Collection[str]) -> bool:
    """Case and the suffix of a compression do not count, so ``A.FQ.gz`` has ``.fq``."""
    return _COMPRESSION.sub("", name.lower()).endswith(tuple(suffixes))


def paths_in(text: str | os.PathLike[str], folder: Path = Path()) -> list[Path]:
    """Split a list at its commas or semicolons, and expand its wildcards.

    A name that exists is taken as it stands. So is one of which no part exists, since the message
    about it should quote what the user wrote.
    """
    whole = os.fspath(text)
    if os.path.lexists(folder / whole):
        return [folder / whole]
    parts = filter(None, map(str.strip, re.split("[,;]", whole)))
    paths = [path for part in parts for path in _matching(part, folder)]
    return paths if any(map(os.path.lexists, paths)) else [folder / whole]


def files_of(
    given: Iterable[str | os.PathLike[str]], suffixes: Collection[str], graph: str | None = None
) -> list[Path]:
    """List the files that ``given`` stands for. A folder stands for those with these suffixes.

    The ``graph`` may lie among its reads, and have the suffix of FASTA.
    """
    files = []
    for path in (path for text in given for path in paths_in(text)):
        is_folder = suffixes and os.path.isdir(path)  # noqa: PTH112 (a name may be too long)
        files += _files_in_folder(path, suffixes, graph) if is_folder else [path]
    return files


def _matching(pattern: str, folder: Path) -> list[Path]:
    is_plain = os.path.lexists(folder / pattern) or "\0" in pattern or not glob.has_magic(pattern)
    names = [] if is_plain else glob.glob(pattern, root_dir=folder)  # noqa: PTH207 (may be absolute)
    return [folder / name for name in sorted(names) or [pattern]]


def _files_in_folder(folder: Path, suffixes: Collection[str], graph: str | None) -> list[Path]:
    """Folders within it are not entered, since those of a nanopore run are different samples."""
    try:
        # Copies from macOS leave a hidden twin of each file, which has no reads.
        entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
        inner = [entry for entry in entries if entry.is_dir()]
    except OSError as error:
        cause = f"cannot open it: {error.strerror}."
        raise InputError(cause, "Check the path.", str(folder)) from None
    own = graph and os.path.realpath(graph)
    files = [
        entry
        for entry in entries
        if has_suffix(entry.name, suffixes)
        and not entry.is_dir()
        and os.path.realpath(entry) != own
    ]
    if not files and inner:
        cause = f"it has no file of reads, but folders, such as {inner[0].name!r}."
        way_out = "Each may be another sample. Name the folders of this one."
        raise InputError(cause, way_out, str(folder))
    if not files:
        cause = f"no file in this folder ends in {', '.join(suffixes)}, compressed or not."
        raise InputError(cause, "Name the files of reads themselves.", str(folder))
    if inner:
        cause = f"the folders in it, such as {inner[0].name!r}, are not read unless you name them."
        warnings.warn(InputWarning(cause, str(folder)), stacklevel=2)
    return files
