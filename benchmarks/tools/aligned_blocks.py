"""Cuts contigs into the blocks that align to circular molecules without a break.

A *break* is a place where a contig's two sides lie on different molecules or strands, or over
1,000 bases from where they should, as in QUAST.
"""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import mappy
import numpy as np

TOLERANCE = 1000
LEAST_BLOCK = 500

Break = tuple[str | None, list[tuple[str, int]]]
"""A contig's name, and the molecule and position of each side."""


@dataclass
class Block:
    """An aligned stretch. `start` and `end` follow the contig, so they fall on strand -1."""

    molecule: str
    strand: int
    contig_start: int
    contig_end: int
    start: int
    end: int


class Reference:
    """Each molecule is indexed twice in a row, so that contigs align across its origin."""

    def __init__(self, path: Path, preset: str = "asm10", least_block: int = LEAST_BLOCK) -> None:
        molecules = {str(i): record[1] for i, record in enumerate(mappy.fastx_read(str(path)))}
        self.sizes = {name: len(sequence) for name, sequence in molecules.items()}
        self.least_block = least_block
        with tempfile.NamedTemporaryFile("w", suffix=".fa") as twice:
            twice.writelines(f">{name}\n{sequence * 2}\n" for name, sequence in molecules.items())
            twice.flush()
            self.aligner = mappy.Aligner(twice.name, preset=preset, n_threads=1)

    def hits(self, contig: str) -> list[mappy.Alignment]:
        return [hit for hit in self.aligner.map(contig) if hit.is_primary]

    def blocks(self, hits: Iterable[mappy.Alignment]) -> list[Block]:
        merged: list[Block] = []
        pieces = (piece for hit in hits for piece in _pieces(hit))
        for block in sorted(pieces, key=lambda piece: piece.contig_start):
            last = merged[-1] if merged else None
            if last and block.contig_end <= last.contig_end:
                continue
            if last and (last.molecule, last.strand) == (block.molecule, block.strand):
                size = self.sizes[block.molecule]
                drift = block.strand * (block.start - last.end)
                drift -= block.contig_start - last.contig_end
                drift = (drift + size // 2) % size - size // 2
                if abs(drift) <= TOLERANCE:
                    last.end += block.strand * (block.contig_end - last.contig_end + drift)
                    last.contig_end = block.contig_end
                    continue
            if block.contig_end - block.contig_start >= self.least_block:
                merged.append(block)
        return merged

    def breaks(self, name: str | None, blocks: list[Block]) -> Iterator[Break]:
        for one, other in pairwise(blocks):
            sides = (one.molecule, one.end), (other.molecule, other.start)
            yield name, [(molecule, at % self.sizes[molecule]) for molecule, at in sides]

    def longest(self, blocks: Iterable[Block]) -> np.ndarray:
        """Return, for each base of the molecules in turn, the longest of these blocks over it."""
        covers = {name: np.zeros(size, np.int32) for name, size in self.sizes.items()}
        for block in blocks:
            cover = covers[block.molecule]
            length = min(abs(block.end - block.start), len(cover))
            at = (min(block.start, block.end) + np.arange(length)) % len(cover)
            cover[at] = np.maximum(cover[at], length)
        return np.concatenate(list(covers.values()))


def _pieces(hit: mappy.Alignment) -> Iterator[Block]:
    """Split an alignment at its long insertions and deletions."""
    q, r = (hit.q_st, hit.r_st) if hit.strand > 0 else (hit.q_en, hit.r_st)
    q0, r0, spans = q, r, []
    for size, op in hit.cigar:
        is_long = op != 0 and size > TOLERANCE
        if is_long:
            spans.append((q0, q, r0, r))
        q += hit.strand * size * (op in (0, 1))
        r += size * (op in (0, 2))
        if is_long:
            q0, r0 = q, r
    for qa, qb, ra, rb in [*spans, (q0, q, r0, r)]:
        ends = (qa, qb, ra, rb) if hit.strand > 0 else (qb, qa, rb, ra)
        yield Block(hit.ctg, hit.strand, *ends)


def eaxmax(longest: np.ndarray, percent: int) -> int:
    return int(np.quantile(longest, 1 - percent / 100, method="lower"))


def distinct(breaks: Sequence[Break], known: Sequence[Break] = ()) -> list[Break]:
    """Leave out each break that shares a place with an earlier or a known one."""
    seen, kept = [place for _, places in known for place in places], []
    for name, places in breaks:
        if not any(m == n and abs(x - y) <= TOLERANCE for m, x in places for n, y in seen):
            kept.append((name, places))
            seen += places
    return kept
