"""Pairs each read with its mate, and refuses files in which they are out of step."""

from collections.abc import Iterator
from pathlib import Path

from assemble_post import InputError
from assemble_post_adapters.evidence._kernels.mate_names import first_unpaired_row
from assemble_post_adapters.evidence._read_files import Reads, reads_in

Pairs = tuple[Reads, Reads]

_WAY_OUT = (
    "A file may be cut short, or filtered by itself. Give both mates of each pair in the same "
    "order, or give the files with --single."
)


def pairs_in(first: Path, second: Path) -> Iterator[Pairs]:
    """Yield the first mates and the second, in batches."""
    others, count = reads_in(second), 0
    waiting = next(others, None)
    for batch in reads_in(first):
        reads = batch
        while len(reads.lines):
            if waiting is None:
                raise _unequal(second, count, first, reads)
            size = min(len(reads.lines), len(waiting.lines))
            yield _checked(reads.take(slice(size)), waiting.take(slice(size)), second)
            count += size
            reads, waiting = reads.take(slice(size, None)), waiting.take(slice(size, None))
            if not len(waiting.lines):
                waiting = next(others, None)
    if waiting is not None:
        raise _unequal(first, count, second, waiting)


def interleaved_pairs_in(file: Path) -> Iterator[Pairs]:
    odd = None
    for batch in reads_in(file):
        reads = batch if odd is None else odd.followed_by(batch)
        even = len(reads.lines) & ~1
        yield _checked(reads.take(slice(0, even, 2)), reads.take(slice(1, even, 2)), file)
        odd = reads.take(slice(even, None)) if even < len(reads.lines) else None
    if odd is not None:
        cause = f"the last read, {odd.names[0]!r}, has no mate."
        raise InputError(cause, _WAY_OUT, str(file), int(odd.lines[0]) or None)


def _checked(reads: Reads, mates: Reads, file: Path) -> Pairs:
    names, others = reads.names, mates.names
    if (row := first_unpaired_row(names.data, names.offsets, others.data, others.offsets)) >= 0:
        cause = f"expected the mate of {names[row]!r}, found {others[row]!r}."
        raise InputError(cause, _WAY_OUT, str(file), int(mates.lines[row]) or None)
    return reads, mates


def _unequal(shorter: Path, count: int, longer: Path, rest: Reads) -> InputError:
    cause = f"{rest.names[0]!r} has no mate: {shorter} ends after {count:,} reads."
    return InputError(cause, _WAY_OUT, str(longer), int(rest.lines[0]) or None)
