"""Gives a layout its bases back from the reads, and checks that they are the right reads."""

import os
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import IO

import numpy as np

from assemble_post import EmptyInputError, InputError, homopolymer_bounds, read_sequences
from assemble_post_adapters._bases import reverse_complement
from assemble_post_adapters._types import Array
from assemble_post_adapters.injectors.wtdbg2._layout import (
    NODE_BASES,
    UNCHECKED,
    Block,
    Contig,
    Layout,
    Row,
    block_line,
    checksum,
)

SAME_READS = "Give, with --reads for each file, all the reads that wtdbg2 was given, unchanged."
CACHED_READS = 512

_SUBREAD = re.compile(r"/\d+_\d+$")
# wtdbg2 holds two bits a base, and so reads any other letter as A.
_AS_STORED = bytes(b if b in b"CGT" else ord("A") for b in bytes(range(256)).upper())


class Reads:
    """Keeps the reads that the layout names in the file ``spool``, so that memory stays small."""

    def __init__(self, layout: Layout, files: Sequence[Path], spool: IO[bytes]) -> None:
        self._layout, self._spool = layout, spool
        self._names = list(layout.read_numbers)
        self._expands = layout.is_compressed
        self._places: dict[int, tuple[int, int, Path]] = {}
        self._read = lru_cache(CACHED_READS)(self._load)
        list(EmptyInputError.skipping(self._keep_from, files))
        spool.flush()
        self._require_all(files)

    def spelled(self, contig: Contig) -> Iterator[str]:
        yield f">{contig.header}\n"
        offset = 0
        for block in contig.blocks:
            yield block_line(block, offset)
            for row in block.rows():
                start, bases = self._cut(row)
                is_reversed = row.is_reversed != block.is_flipped
                bases = reverse_complement(bases) if is_reversed else bases
                fields = self._names[row.read], "+-"[is_reversed], start, len(bases), bases
                yield "S\t{}\t{}\t{}\t{}\t{}\n".format(*fields)
            offset += block.advance

    def measured(self, blocks: list[Block]) -> tuple[int, list[Block]]:
        """Return the length of a contig and its blocks, with homopolymers expanded if need be."""
        if self._expands:
            rows = (next(block.rows()) for block in blocks)
            scales = (len(self._cut(row)[1]) / max(row.size, 1) for row in rows)
            blocks = [
                b._replace(advance=round(b.advance * s))
                for b, s in zip(blocks, scales, strict=True)
            ]
        return sum(block.advance for block in blocks) + NODE_BASES, blocks

    def _keep_from(self, file: Path) -> None:
        numbers = self._layout.read_numbers
        for name, bases in read_sequences(file):
            # With -L, wtdbg2 names a subread after its molecule, and keeps the longest.
            read = numbers.get(name, numbers.get(_SUBREAD.sub("", name)))
            if read is None or (read in self._places and not self._is_longer(bases, read)):
                continue
            data = bases.encode("ascii", "replace")
            self._places[read] = self._spool.tell(), len(data), file
            self._spool.write(data)

    def _is_longer(self, bases: str, read: int) -> bool:
        if not self._expands:
            return len(bases) > self._places[read][1]
        self._spool.flush()
        return len(homopolymer_bounds(bases)) > len(homopolymer_bounds(self._stored(read).decode()))

    def _require_all(self, files: Sequence[Path]) -> None:
        missing = [name for read, name in enumerate(self._names) if read not in self._places]
        where = ", ".join(map(str, files))
        if missing:
            cause = f"{len(missing):,} of the assembly's {len(self._names):,} reads are missing, "
            way_out = SAME_READS
            if re.fullmatch(r"S\d{10}", missing[0]):
                way_out = "wtdbg2 renamed them: run it without --tidy-name and with a positive -L."
            raise InputError(f"{cause}such as {missing[0]!r}.", way_out, where)
        if self._expands:
            bases = b"".join(map(self._stored, range(min(len(self._names), 20)))).decode()
            if len(homopolymer_bounds(bases)) > 0.95 * len(bases):
                way_out = "Give the original reads, from which the contigs are expanded."
                raise InputError("these are the homopolymer-compressed reads.", way_out, where)

    def _stored(self, read: int) -> bytes:
        offset, size, _ = self._places[read]
        return os.pread(self._spool.fileno(), size, offset)

    def _load(self, read: int) -> tuple[str, str, Array | None]:
        """Return the read, its form in wtdbg2, and the place in the read of each base of that."""
        stored = self._stored(read)
        bases = stored.translate(_AS_STORED)
        if not self._expands:
            return bases.decode(), bases.decode(), None
        bounds = homopolymer_bounds(stored.decode())
        return (
            bases.decode(),
            np.frombuffer(bases, np.uint8)[bounds[:-1]].tobytes().decode(),
            bounds,
        )

    def _cut(self, row: Row) -> tuple[int, str]:
        """Return where a row starts in the given read, and its bases on that read's strand."""
        bases, seen, bounds = self._read(row.read)
        start, stop = row.start, row.start + row.size
        if stop > len(seen) or row.checksum not in (UNCHECKED, checksum(seen[start:stop])):
            cause = f"read {self._names[row.read]!r} is not the one in {self._layout.file.name}."
            way_out = f"{SAME_READS} No two may share a name."
            raise InputError(cause, way_out, str(self._places[row.read][2]))
        if bounds is not None:
            start, stop = int(bounds[start]), int(bounds[stop])
        return start, bases[start:stop]
