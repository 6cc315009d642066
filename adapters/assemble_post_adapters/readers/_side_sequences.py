"""Fills in the sequences that a graph lacks, from a FASTA file."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from assemble_post import InputError, Option, Sequences, Texts, read_sequences
from assemble_post_adapters.readers._records import Records

SEQUENCES = Option(
    name="sequences",
    type=Path,
    default=None,
    help="A FASTA file with the sequences that the graph lacks, named as its segments.",
)

BATCH_BASES = 1 << 22

# myloasm appends "_len-..." to the name of a polished contig, whose length is not the graph's.
_POLISHED = re.compile(r"_len-\d+(?:_.*)?$")

_SAME_RUN = "Give the FASTA file of the same run and stage as the graph."


def fill_sequences(records: Records, path: Path) -> None:
    lacking = np.flatnonzero(records.sequences.lengths == 0)
    if not len(lacking):
        records.warn(f"every segment has a sequence, so {path} is not used.")
        return
    listed: list[str] = []
    given = Sequences.concatenate(_batches(path, listed))
    names = Texts.from_strings(listed)
    for row in np.flatnonzero(names.find(names) != np.arange(len(names))):
        raise InputError(f"two records are named {names[row]!r}.", "Remove one.", str(path))
    found = names.find(records.names.take(lacking))
    if (renamed := found < 0).any():
        plain = Texts.from_strings(_POLISHED.sub("", name) for name in listed)
        found[renamed] = plain.find(records.names.take(lacking[renamed]))
        if "LN" in records.tags:
            records.tags["LN"][lacking[renamed]] = np.nan
    for row in lacking[found < 0]:
        raise records.error(row, f"has no sequence, neither here nor in {path}.", _SAME_RUN)
    if "LN" in records.tags:
        for place in np.flatnonzero(np.abs(records.tags["LN"][lacking] - given.lengths[found]) > 0):
            stated, actual = records.tags["LN"][lacking[place]], given.lengths[found[place]]
            problem = f"has a length of {stated:.0f}, but {actual} bases in {path}."
            raise records.error(lacking[place], problem, _SAME_RUN)
    rows = np.arange(len(records.names))
    rows[lacking] = len(rows) + found
    records.sequences = Sequences.concatenate([records.sequences, given]).strands(2 * rows)


def _batches(path: Path, names: list[str]) -> Iterator[Sequences]:
    batch: list[str] = []
    size = 0

    def packed() -> Sequences:
        try:
            return Sequences.from_texts(Texts.from_strings(batch))
        except ValueError as error:
            cause, row = error.args
            cause = f"in record {names[row - len(batch)]!r}, {cause}."
            raise InputError(cause, "Use IUPAC letters.", str(path)) from None

    for name, bases in read_sequences(path):
        names.append(name)
        batch.append(bases.replace(" ", "").replace("\t", ""))
        size += len(bases)
        if size >= BATCH_BASES:
            yield packed()
            batch, size = [], 0
    yield packed()
