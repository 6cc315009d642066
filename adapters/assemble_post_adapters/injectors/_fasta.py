"""The FASTA files in assemblers' folders."""

from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from assemble_post import InputError, read_sequences

SAME_RUN = "Take all the files from one finished run, or run the assembler again."

_COMPLEMENT = str.maketrans("ACGTRYKMBVDHacgtrykmbvdh", "TGCAYRMKVBHDtgcayrmkvbhd")


def reverse_complement(bases: str) -> str:
    return bases.translate(_COMPLEMENT)[::-1]


def read_contigs(file: Path) -> dict[str, str]:
    contigs: dict[str, str] = {}
    for name, bases in read_sequences(file):
        if name in contigs:
            raise InputError(f"two contigs are named {name!r}.", SAME_RUN, str(file))
        contigs[name] = bases
    return contigs


def require_same_names(
    contigs: Iterable[str], fasta: Path, listed: Iterable[str], table: Path
) -> None:
    for lacking, other, names in (
        (fasta, table, {*listed} - {*contigs}),
        (table, fasta, {*contigs} - {*listed}),
    ):
        if names:
            cause = f"it lacks the contig {min(names)!r}, which {other.name} has."
            raise InputError(cause, SAME_RUN, str(lacking))


def create(file: Path) -> TextIO:
    return file.open("x", encoding="utf-8", errors="surrogateescape")


def write_fasta(file: Path, records: Iterable[tuple[str, str]], columns: int) -> None:
    with create(file) as fasta:
        for header, bases in records:
            fasta.write(f">{header}\n")
            fasta.writelines(f"{bases[i : i + columns]}\n" for i in range(0, len(bases), columns))
