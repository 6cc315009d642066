"""Judge contigs of a mixture against each genome by itself, and print one JSON object.

    judge_strains.py CONTIGS GENOME.fa GENOME.fa...

Each file is one genome, of circular molecules. Contigs of 500 bases or more count.

A contig with `genome=NAME` in its header is a claim. Each NAME stands for the genome that fits
most of its bases best, and all its contigs are judged against that one. A contig with no such
field, or with `genome=NA`, is credited to every genome that fits it best.

    ea50max, covered  as in judge_assembly.py, and the share of the genome under a credited contig
    breaks            as in judge_assembly.py, against the credited genome
    wrong_per_mb      mismatches and short indels in a million credited bases
    duplication       bases written, over those of the genomes covered
    named             each NAME, its genome and the share of that genome which its contigs cover
    foreign           the share of claimed bases that do not align to their genome at all
    spans             for each genome, where the credited blocks lie on its first molecule
"""

import json
import re
import sys
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import mappy
import numpy as np

from aligned_blocks import LEAST_BLOCK, Block, Break, Reference, distinct, eaxmax

LONGEST_SHORT_INDEL = 50
BREAK_COST = 100


class Fit(NamedTuple):
    wrong: int
    unaligned: int
    blocks: list[Block]

    @property
    def cost(self) -> int:
        return self.wrong + self.unaligned + BREAK_COST * max(len(self.blocks) - 1, 0)


class Genome(Reference):
    def __init__(self, path: str) -> None:
        super().__init__(Path(path))
        self.name = Path(path).name.split(".")[0]
        self.credited: list[Block] = []
        self.credited_breaks: list[Break] = []

    def fit(self, contig: str) -> Fit:
        hits, aligned = self.hits(contig), np.zeros(len(contig), bool)
        for hit in hits:
            aligned[hit.q_st : hit.q_en] = True
        indels = (size for hit in hits for size, op in hit.cigar if op)
        long_gaps = sum(size - 1 for size in indels if size > LONGEST_SHORT_INDEL)
        wrong = sum(hit.NM for hit in hits) - long_gaps
        return Fit(wrong, int((~aligned).sum()), self.blocks(hits))

    def spans(self) -> list[tuple[int, int]]:
        """Return the start and the length of each block."""
        return sorted(
            (min(block.start, block.end) % self.sizes["0"], abs(block.end - block.start))
            for block in self.credited
            if block.molecule == "0"
        )


def figures(longest: np.ndarray) -> dict[str, float]:
    return {"ea50max": eaxmax(longest, 50), "covered": round(float((longest > 0).mean()), 4)}


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    genomes = [Genome(path) for path in sys.argv[2:]]
    contigs, votes = [], defaultdict(Counter)
    for _, contig, _, comment in mappy.fastx_read(sys.argv[1], read_comment=True):
        if len(contig) >= LEAST_BLOCK:
            fits = [genome.fit(contig) for genome in genomes]
            least = min(fit.cost for fit in fits)
            best = [i for i, fit in enumerate(fits) if fit.cost == least]
            name = re.search(r"\bgenome=(?!NA\b)(\S+)", comment or "")
            contigs.append((len(contig), name and name[1], fits, best))
            if name:
                votes[name[1]].update(dict.fromkeys(best, len(contig)))
    meant = {name: count.most_common(1)[0][0] for name, count in votes.items()}

    wrong_bases = credited_bases = foreign = claimed = 0
    named_blocks = defaultdict(list)
    for size, name, fits, best in contigs:
        owners = [meant[name]] if name else best
        for i in owners:
            genomes[i].credited += fits[i].blocks
        genome, (wrong, unaligned, blocks) = genomes[owners[0]], fits[owners[0]]
        genome.credited_breaks += genome.breaks(name, blocks)
        wrong_bases, credited_bases = wrong_bases + wrong, credited_bases + size - unaligned
        if name:
            foreign, claimed = foreign + unaligned, claimed + size
            named_blocks[name] += blocks

    longest = [genome.longest(genome.credited) for genome in genomes]
    covered = sum(int((own > 0).sum()) for own in longest)
    shares = {
        name: float((genomes[i].longest(named_blocks[name]) > 0).mean())
        for name, i in meant.items()
    }
    result = {
        "contigs": len(contigs),
        **figures(np.concatenate(longest)),
        "breaks": sum(len(distinct(genome.credited_breaks)) for genome in genomes),
        "wrong_per_mb": round(1e6 * wrong_bases / max(credited_bases, 1), 1),
        "duplication": round(sum(size for size, *_ in contigs) / max(covered, 1), 3),
        "genomes": {one.name: figures(own) for one, own in zip(genomes, longest, strict=True)},
        "named": {
            name: [genomes[meant[name]].name, round(share, 3)]
            for name, share in shares.items()
            if share >= 0.01
        },
        "foreign": round(foreign / max(claimed, 1), 4),
        "spans": [{"of": genome.sizes["0"], "blocks": genome.spans()} for genome in genomes],
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
