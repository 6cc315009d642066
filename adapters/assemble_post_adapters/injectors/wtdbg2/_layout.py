"""The layout: for each contig, blocks of the read stretches that span two successive nodes."""

import gzip
import re
from array import array
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from assemble_post import Folder, InputError, homopolymer_bounds, parallel_map
from assemble_post_adapters._bases import reverse_complement
from assemble_post_adapters.injectors._fasta import SAME_RUN
from assemble_post_adapters.injectors.wtdbg2._files import BIN, expected

# Successive blocks share a node. Offsets count it as this long, and wtpoa-cns ignores them.
NODE_BASES = 4 * BIN
UNCHECKED = -1
# The first rows tell whether homopolymers were compressed.
ROWS_SAMPLED = 200
BYTES_PER_MEMBER = 1 << 21

_HEADER = re.compile(r">(ctg\d{1,12}) nodes=(\d{1,12}) len=(\d{1,12})")
_BLOCK = re.compile(r"E\t(-?\d{1,12})\tN(\d{1,12})\t([+-])\tN(\d{1,12})\t([+-])")
_ROW = re.compile(r"S\t(\S+)\t([+-])\t(\d{1,12})\t(\d{1,12})\t")


class Row(NamedTuple):
    read: int
    is_reversed: int
    start: int
    size: int
    checksum: int
    """The checksum of the bases on the read's own strand, or ``UNCHECKED``."""


class Block(NamedTuple):
    source: int
    target: int
    advance: int
    """The bases from its start to that of the next block."""
    packed: "array[int]"
    """The fields of its rows, end to end, since a genome has millions."""
    is_flipped: bool = False

    def mirrored(self) -> "Block":
        return Block(
            self.target ^ 1, self.source ^ 1, self.advance, self.packed, not self.is_flipped
        )

    def rows(self) -> Iterator[Row]:
        return map(Row, *[iter(self.packed)] * len(Row._fields))


class Contig(NamedTuple):
    name: str
    nodes: int
    length: int
    blocks: list[Block]

    @property
    def header(self) -> str:
        return f"{self.name} nodes={self.nodes} len={self.length}"


class Layout:
    """A layout without its bases, which the reads give back."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self.contigs: list[Contig] = []
        self.read_numbers: dict[str, int] = {}
        self._sample: list[str] = []
        for number, text in Folder.lines(file):
            self._add(text, number)
        for contig in self.contigs:
            stops = [block.advance for block in contig.blocks[1:]] + [contig.length - NODE_BASES]
            starts = [0, *stops]
            for i, block in enumerate(contig.blocks):
                contig.blocks[i] = block._replace(advance=stops[i] - starts[i])

    @property
    def is_compressed(self) -> bool:
        """Whether the reads were homopolymer-compressed, so that hardly any base repeats."""
        bases = "".join(self._sample)
        return len(homopolymer_bounds(bases)) > 0.95 * len(bases) > 0

    def read_number(self, name: str) -> int:
        return self.read_numbers.setdefault(name, len(self.read_numbers))

    def _add(self, text: str, number: int) -> None:
        """Add a block to the last contig. The block arrives with its offset in ``advance``."""
        blocks = self.contigs[-1].blocks if self.contigs else None
        if blocks and (match := _ROW.match(text)):
            bases, is_reversed = text[match.end() :], match[2] == "-"
            if len(bases) != int(match[4]):
                cause = f"this row has {len(bases)} bases, not {match[4]}."
                raise InputError(cause, SAME_RUN, str(self.file), number)
            if len(self._sample) < ROWS_SAMPLED:
                self._sample.append(bases)
            total = checksum(reverse_complement(bases) if is_reversed else bases)
            read = self.read_number(match[1])
            blocks[-1].packed.extend(Row(read, is_reversed, int(match[3]), len(bases), total))
        elif blocks is not None and (match := _BLOCK.fullmatch(text)):
            source, target = (2 * int(match[i]) + (match[i + 1] == "-") for i in (2, 4))
            blocks.append(Block(source, target, int(match[1]), array("q")))
        elif match := _HEADER.fullmatch(text):
            self.contigs.append(Contig(match[1], int(match[2]), int(match[3]), []))
        else:
            raise expected("a contig, a block or a row", text, self.file, number)


def checksum(bases: str) -> int:
    return crc32(bases.encode(errors="replace"))


def block_line(block: Block, offset: int) -> str:
    ends = (f"N{node >> 1}\t{'+-'[node & 1]}" for node in (block.source, block.target))
    return "\t".join(["E", str(offset), *ends]) + "\n"


def write_layout(file: Path, texts: Iterable[str]) -> None:
    def members() -> Iterator[bytes]:
        member = bytearray()
        for text in texts:
            member += text.encode(errors="surrogateescape")
            if len(member) >= BYTES_PER_MEMBER:
                yield bytes(member)
                member.clear()
        yield bytes(member)

    with file.open("xb") as layout:
        layout.writelines(parallel_map(lambda data: gzip.compress(data, 1, mtime=0), members()))
