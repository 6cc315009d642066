"""Judges contigs by aligning them to circular genomes, with minimap2's preset asm20."""

from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import mappy
import numpy as np

LAPS = 3
LARGE = 200
SAME_PLACE = 2000
INSERTION, DELETION = 1, 2


class Misjoin(NamedTuple):
    contig: str
    offset: int
    places: tuple[tuple[str, int], ...]
    """Where on the genomes it leaves and, unless the rest does not align, where it goes on."""


class Score(NamedTuple):
    contigs: int
    ea50max: int
    """The median, over the genomes' bases, of the longest alignment that covers each."""
    misjoins: list[Misjoin]
    """A split alignment, an indel of ``LARGE`` bases, or an unaligned end that long; each once."""


class Judge:
    def __init__(self, truth: Path, scratch: Path) -> None:
        genomes = {name: bases for name, bases, _ in mappy.fastx_read(str(truth))}
        self._lengths = {name: len(bases) for name, bases in genomes.items()}
        unrolled = scratch / "unrolled.fa"
        unrolled.write_text(
            "".join(f">{name}\n{bases * LAPS}\n" for name, bases in genomes.items())
        )
        self._aligner = mappy.Aligner(str(unrolled), preset="asm20", best_n=50)

    def score(self, contigs: Path) -> Score:
        longest = {name: np.zeros(length, np.int64) for name, length in self._lengths.items()}
        records = list(mappy.fastx_read(str(contigs)))
        misjoins: list[Misjoin] = []
        for name, bases, _ in records:
            hits = list(self._aligner.map(bases))
            for hit in hits:
                for start, stop, _ in _blocks(hit):
                    places = np.arange(start, stop) % self._lengths[hit.ctg]
                    longest[hit.ctg][places] = np.maximum(longest[hit.ctg][places], stop - start)
            for misjoin in self._misjoins(name, len(bases), hits):
                misjoins += self.not_among([misjoin], misjoins)
        return Score(len(records), int(np.median(np.concatenate([*longest.values()]))), misjoins)

    def not_among(self, misjoins: list[Misjoin], known: list[Misjoin]) -> list[Misjoin]:
        """Overlapping contigs repeat a misjoin, so it is known by its places on the genomes."""

        def is_near(genome: str, place: int, other: Misjoin) -> bool:
            distances = ((place - at) % self._lengths[g] for g, at in other.places if g == genome)
            return any(min(d, self._lengths[genome] - d) < SAME_PLACE for d in distances)

        return [
            m for m in misjoins if not any(all(is_near(*p, k) for p in m.places) for k in known)
        ]

    def _misjoins(self, name: str, length: int, hits: list[mappy.Alignment]) -> list[Misjoin]:
        def end(hit: mappy.Alignment, is_last: bool) -> tuple[str, int]:
            return hit.ctg, (hit.r_en if is_last == (hit.strand > 0) else hit.r_st) % self._lengths[
                hit.ctg
            ]

        # The hits that add to the longer ones explain the contig.
        chain: list[mappy.Alignment] = []
        for hit in sorted(hits, key=lambda hit: -hit.mlen):
            if not any(
                hit.q_st > other.q_st - LARGE // 4 and hit.q_en < other.q_en + LARGE // 4
                for other in chain
            ):
                chain.append(hit)
        chain.sort(key=lambda hit: hit.q_st)
        found = [Misjoin(name, a.q_en, (end(a, True), end(b, False))) for a, b in pairwise(chain)]
        for hit in chain:
            for (_, stop, offset), (start, _, _) in pairwise(_blocks(hit)):
                places = tuple((hit.ctg, at % self._lengths[hit.ctg]) for at in (stop, start))
                found.append(Misjoin(name, offset, places))
        if chain and chain[0].q_st >= LARGE:
            found.append(Misjoin(name, chain[0].q_st, (end(chain[0], False),)))
        if chain and length - chain[-1].q_en >= LARGE:
            found.append(Misjoin(name, chain[-1].q_en, (end(chain[-1], True),)))
        return found


def _blocks(hit: mappy.Alignment) -> list[tuple[int, int, int]]:
    """Cut a hit at large indels. Return each part's range, and the contig's offset at its end."""
    blocks, start, place = [], hit.r_st, hit.r_st
    offset = hit.q_st if hit.strand > 0 else hit.q_en
    for size, operation in hit.cigar:
        stop = place
        place += size * (operation != INSERTION)
        if size >= LARGE and operation in (INSERTION, DELETION):
            blocks.append((start, stop, offset))
            start = place
        offset += hit.strand * size * (operation != DELETION)
    return [*blocks, (start, place, offset)]
