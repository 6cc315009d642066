"""Pairs each read with its mate, and refuses files in which they are out of step."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemble_post import EmptyInputError, InputError, InputWarning
from assemble_post_adapters.evidence._kernels.mate_names import first_mates, first_unpaired_row
from assemble_post_adapters.evidence._read_files import Reads, reads_in

# One file is a copy of the other if their first batches are the same, over this many reads or more.
MIN_IDENTICAL_PAIRS = 10

_WAY_OUT = (
    "A file may be cut short, or filtered by itself. Give both mates of each pair in the same "
    "order, or give the files with --single."
)


class Pairs(NamedTuple):
    """A batch of one library."""

    first: Reads
    second: Reads
    lone: Reads
    """The reads whose mates were lost, as in trimming."""


class Library(NamedTuple):
    file: Path
    batches: Iterator[Pairs]


def paired_libraries(files: Sequence[Path]) -> Iterator[Library]:
    """``files`` has each file of first mates before its file of second ones."""
    return EmptyInputError.skipping(_paired, zip(files[::2], files[1::2], strict=True))


def interleaved_libraries(files: Sequence[Path]) -> Iterator[Library]:
    def opened(file: Path) -> Library:
        return Library(file, _interleaved(reads_in(file, mates_together=True), file))

    return EmptyInputError.skipping(opened, files)


def _paired(files: tuple[Path, Path]) -> Library:
    """A library is empty only if both its files are. Otherwise one is cut short."""
    first, second = files
    others: Iterator[Reads] = iter(())
    try:
        batches = reads_in(first)
    except EmptyInputError as empty:
        with suppress(EmptyInputError):
            raise _unequal(first, 0, second, next(reads_in(second))) from None
        raise empty
    with suppress(EmptyInputError):
        others = reads_in(second)
    return Library(first, _in_step(batches, others, first, second))


def _in_step(
    batches: Iterator[Reads], others: Iterator[Reads], first: Path, second: Path
) -> Iterator[Pairs]:
    waiting, count = next(others, None), 0
    for batch in batches:
        reads = batch
        while len(reads.lines):
            if waiting is None:
                raise _unequal(second, count, first, reads)
            size = min(len(reads.lines), len(waiting.lines))
            pairs = Pairs(reads.take(slice(size)), waiting.take(slice(size)), reads.take(slice(0)))
            _check_names(pairs, second)
            if not count and size >= MIN_IDENTICAL_PAIRS:
                _refuse_copy(pairs, first, second)
            yield pairs
            count += size
            reads, waiting = reads.take(slice(size, None)), waiting.take(slice(size, None))
            if not len(waiting.lines):
                waiting = next(others, None)
    if waiting is not None:
        raise _unequal(first, count, second, waiting)


def _interleaved(batches: Iterator[Reads], file: Path) -> Iterator[Pairs]:
    reads, count, lone, first_lone = next(batches), 0, 0, ""
    while len(reads.lines):
        following, size = next(batches, None), len(reads.lines)
        firsts = first_mates(reads.names.data, reads.names.offsets)
        is_lone = np.ones(size, np.bool_)
        is_lone[firsts] = is_lone[firsts + 1] = False
        # The mate of a batch's last read may start the next batch.
        stop = size - int(following is not None and is_lone[-1])
        batch = Pairs(*map(reads.take, (firsts, firsts + 1, np.flatnonzero(is_lone[:stop]))))
        yield batch
        if not lone and len(batch.lone.names):
            first_lone = batch.lone.names[0]
        count, lone = count + stop, lone + len(batch.lone.names)
        reads = reads.take(slice(stop, None))
        if following is not None:
            reads = Reads.joined([reads, following]) if len(reads.lines) else following
    if 2 * lone > count:
        cause = (
            f"expected the mate of {first_lone!r} after it. {lone:,} of {count:,} reads have none "
            "beside them, and are used singly. If their mates are further on, run samtools collate "
            "before samtools fastq, or give two files with -1 and -2."
        )
        warnings.warn(InputWarning(cause, str(file)), stacklevel=2)
    elif lone == 1 and is_lone[-1]:
        cause = f"only the last read, {first_lone!r}, has no mate. The file may be cut short."
        warnings.warn(InputWarning(cause, str(file)), stacklevel=2)


def _check_names(pairs: Pairs, file: Path) -> None:
    names, others = pairs.first.names, pairs.second.names
    if (row := first_unpaired_row(names.data, names.offsets, others.data, others.offsets)) >= 0:
        cause = f"expected the mate of {names[row]!r}, found {others[row]!r}."
        raise InputError(cause, _WAY_OUT, str(file), int(pairs.second.lines[row]) or None)


def _refuse_copy(pairs: Pairs, first: Path, second: Path) -> None:
    if np.array_equal(pairs.first.bases.data, pairs.second.bases.data):
        cause = f"it is a copy of {first}: each mate has the same bases as its read."
        way_out = "Give the file of the second mates, or only the first file, with --single."
        raise InputError(cause, way_out, str(second))


def _unequal(shorter: Path, count: int, longer: Path, rest: Reads) -> InputError:
    if not count:
        return InputError(f"it is empty, but {longer} has reads.", _WAY_OUT, str(shorter))
    cause = f"{rest.names[0]!r} has no mate: {shorter} ends after {count:,} reads."
    return InputError(cause, _WAY_OUT, str(longer), int(rest.lines[0]) or None)
