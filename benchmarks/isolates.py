"""Score runs on the graphs of real isolates: alone, with long reads, and beside Unicycler.

The table `peer` runs unicycler, for about twenty minutes on each of two isolates.
"""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from os import cpu_count
from pathlib import Path
from statistics import median

import mappy
import numpy as np

from assembling import assembler_score, our_contigs, our_score
from measure import print_table
from samples import ISOLATES, isolate
from scoring import Score, kb
from workspace import Workspace, parser_for, workspace_of

DEPTHS = 10, 20, 40
WITH_PEER, PEER_DEPTH = ("SAMN11056450", "SAMD00491671"), 20  # the two smallest genomes
FLANK_BASES = 2000
MATCH, DELETION, MATCHES_APART = 7, 2, 0x4000000


def wrong_in_patches(genome: Path, assembly: Path) -> int:
    """Align each run of lower case, with its flanks, and count the edits inside it."""
    circles = (bases + bases[:20_000] for _, bases, _ in mappy.fastx_read(str(genome)))
    aligner = mappy.Aligner(seq="N".join(circles), preset="map-ont", extra_flags=MATCHES_APART)
    wrong = 0
    for _, bases, _ in mappy.fastx_read(str(assembly)):
        for patch in re.finditer("[acgt]+", bases):
            start = max(patch.start() - FLANK_BASES, 0)
            query = bases[start : patch.end() + FLANK_BASES].upper()
            edits = np.ones(len(query) + 1, int)
            if hit := max(aligner.map(query), key=lambda hit: hit.mlen, default=None):
                edits[(at := hit.q_st) : hit.q_en] = 0
                for size, kind in hit.cigar[:: hit.strand]:
                    if kind == DELETION:
                        edits[at] += size
                    else:
                        edits[at : (at := at + size)] += kind != MATCH
            wrong += int(edits[patch.start() - start : patch.end() - start].sum())
    return wrong


@cache
def unitigs_of(space: Workspace, name: str) -> Path:
    return our_contigs(space, isolate(space, name), "-s", "unitigs")[0]


def scores(
    space: Workspace, depth: int, *flags: str, names: Sequence[str] = ISOLATES
) -> list[Score]:
    """Run each isolate with long reads at that depth. New misassemblies are not in the unitigs."""

    def score(name: str) -> Score:
        unitigs = unitigs_of(space, name)
        return our_score(space, isolate(space, name, depth), *flags, "-t", "1", before=unitigs)

    with ThreadPoolExecutor(cpu_count()) as pool:
        return list(pool.map(score, names))


def total(some: list[Score], key: str) -> int:
    return sum(score[key] for score in some)


def median_kb(some: list[Score]) -> str:
    return kb(median(score["ea50max"] for score in some))


def graphs_alone(space: Workspace) -> None:
    rows = []
    for flags in "-s unitigs", "-s flowtigs", "--trust-graph":
        some = scores(space, 0, *flags.split())
        counts = total(some, "misassemblies"), total(some, "new_misassemblies")
        affected = sum(score["new_misassemblies"] > 0 for score in some)
        rows.append([f"`{flags}`", median_kb(some), *counts, affected])
    header = "Run", "Median EA50max, kb", "Misassemblies", "Of them new", "Isolates with a new one"
    print_table(header, rows)


def patch_cells(space: Workspace, some: list[Score]) -> list[str]:
    patched = wrong = 0
    for name, score in zip(ISOLATES, some, strict=True):
        contigs = (bases for _, bases, _ in mappy.fastx_read(str(score["file"])))
        if own := sum(len(patch) for bases in contigs for patch in re.findall("[acgt]+", bases)):
            patched += own
            wrong += wrong_in_patches(isolate(space, name).genomes[0], score["file"])
    return [kb(patched), f"{100 - 100 * wrong / patched:.2f}"] if patched else ["", ""]


def closing(space: Workspace) -> None:
    sums = {
        "largest_closed": "Chromosomes closed",
        "closed": "Molecules closed",
        "false_circles": "False circles",
        "misassemblies": "Misassemblies",
        "new_misassemblies": "Of them new",
    }
    rows = []
    for depth in DEPTHS:
        for flags in [], ["--close-gaps"]:
            some, run = scores(space, depth, *flags), "`--close-gaps`" if flags else "default"
            counts = (total(some, key) for key in sums)
            rows.append([f"{depth}x", run, median_kb(some), *counts, *patch_cells(space, some)])
    patches = "Patched kb", "Identity of patches, %"
    print_table(["Long reads", "Run", "Median EA50max, kb", *sums.values(), *patches], rows)


def peer_scores(space: Workspace) -> list[Score]:
    return [assembler_score(space, isolate(space, n, PEER_DEPTH), "Unicycler") for n in WITH_PEER]


def peer(space: Workspace) -> None:
    keys, rows = ("closed", "molecules", "false_circles", "misassemblies"), []
    runs = {
        "assemble-post": scores(space, PEER_DEPTH, "--close-gaps", names=WITH_PEER),
        "Unicycler": peer_scores(space),
    }
    for run, some in runs.items():
        for name, score in zip(WITH_PEER, some, strict=True):
            spent = round(score["cpu_seconds"]), round(score["mib"])
            rows.append([name, run, *(score[key] for key in keys), *spent])
    header = "Isolate", "Run", "Closed", "Of", "False circles", "Misassemblies", "CPU s", "MiB"
    print_table(header, sorted(rows, key=lambda row: row[0]))


if __name__ == "__main__":
    tables = {"alone": graphs_alone, "closing": closing, "peer": peer}
    parser = parser_for(__doc__)
    parser.add_argument("--table", action="append", choices=tables, help="all by default")
    args = parser.parse_args()
    for title in args.table or tables:
        tables[title](workspace_of(args))
