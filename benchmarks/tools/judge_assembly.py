"""Judge contigs against a finished genome by alignment, and print one JSON object.

    judge_assembly.py REFERENCE CONTIGS [--before CONTIGS] [--preset asm10] [--least-block 500]

Every reference molecule is taken as circular. Aligned blocks under `--least-block` bases are
ignored, and so is a break that near a contig's end. Breaks at one place of the reference count
once. Those that `--before` (the unitigs, or the assembler's own contigs) has too are inherited,
and the rest are `new_breaks`.

EA50max is the length such that half of the reference lies in an unbroken block at least that long.
A molecule is `closed` by a contig marked `circular=true` that covers 98 % of it, and is as long to
within 2 %. Any other such contig that lies mostly in the reference is one of the `false_circles`.
"""

import argparse
import json
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import mappy

from aligned_blocks import LEAST_BLOCK, Block, Break, Reference, distinct, eaxmax


class Contig(NamedTuple):
    name: str
    length: int
    is_circular: bool
    blocks: list[Block]


def aligned(reference: Reference, path: Path) -> list[Contig]:
    return [
        Contig(
            name,
            len(bases),
            "circular=true" in (comment or ""),
            reference.blocks(reference.hits(bases)),
        )
        for name, bases, _, comment in mappy.fastx_read(str(path), read_comment=True)
    ]


def judge(reference: Reference, contigs: list[Contig]) -> tuple[dict[str, int], list[Break]]:
    longest = reference.longest(block for contig in contigs for block in contig.blocks)
    breaks = [one for contig in contigs for one in reference.breaks(contig.name, contig.blocks)]
    lengths = {"ea50max": eaxmax(longest, 50), "ea75max": eaxmax(longest, 75)}
    return lengths | {"breaks": len(distinct(breaks))}, breaks


def circles(sizes: dict[str, int], contigs: list[Contig]) -> tuple[set[str], int]:
    """Return the molecules that are closed, and the number of false circles."""
    closed, false = set(), 0
    for contig in filter(lambda contig: contig.is_circular, contigs):
        covered: Counter[str] = Counter()
        for block in contig.blocks:
            covered[block.molecule] += abs(block.end - block.start)
        for name, bases in covered.most_common(1):
            if bases >= 0.98 * sizes[name] and abs(contig.length / sizes[name] - 1) <= 0.02:
                closed.add(name)
            elif covered.total() > contig.length / 2:
                false += 1
    return closed, false


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__.replace("%", "%%"))
    parser.add_argument("reference", type=Path)
    parser.add_argument("contigs", type=Path)
    parser.add_argument("--before", type=Path)
    parser.add_argument("--preset", default="asm10")
    parser.add_argument("--least-block", type=int, default=LEAST_BLOCK)
    args = parser.parse_args()

    reference = Reference(args.reference, args.preset, args.least_block)
    contigs, sizes = aligned(reference, args.contigs), reference.sizes
    figures, breaks = judge(reference, contigs)
    closed, false = circles(sizes, contigs)
    result = figures | {
        "molecules": len(sizes),
        "closed": len(closed),
        "largest_closed": max(sizes, key=sizes.get) in closed,
        "false_circles": false,
        "contigs": len(contigs),
        "bases_over_genome": round(sum(one.length for one in contigs) / sum(sizes.values()), 3),
    }
    if args.before:
        figures, inherited = judge(reference, aligned(reference, args.before))
        new = distinct(breaks, inherited)
        result |= {f"{key}_before": value for key, value in figures.items()}
        result |= {"new_breaks": len(new), "new_breaks_in": [name for name, _ in new]}
    print(json.dumps(result))


if __name__ == "__main__":
    main()
