"""Score safe transcripts on real and on simulated RNA reads, beside StringTie's.

DATA needs splice-graphs/. It runs minimap2, hisat2, samtools, stringtie and gffread. The real reads
are those of Debian's pinfish-examples, whose folder of files may be given as PINFISH.
"""

import argparse
import gzip
import os
import subprocess
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from measure import ASSEMBLE_POST, Command, costs, print_table
from tools import arguments, by_intron_chains, parser_for

PINFISH = Path(os.environ.get("PINFISH", "/usr/share/doc/pinfish-examples"))
TENTHS = 5
HEADER = ["Reads", "Run", "Chains", "Precision %", "Coverage %", "Whole", "Seconds", "MiB"]


def simulate(annotation: Path, folder: Path) -> None:
    import rna_reads

    rna_reads.simulate(annotation, folder)


def rows_of(
    args: argparse.Namespace, bam: Path, genome: Path, truth: Path, repeats: int = 3
) -> list[list[str]]:
    ours = [ASSEMBLE_POST, bam, "-s", "dag-safe-paths", "-t", "2"]
    runs: dict[str, Command] = {
        "assemble-post": ours,
        "with `--genome`": [*ours, "--genome", genome],
        "StringTie": ["stringtie", *["-L"] * (bam.stem != "short"), "-p", "2", bam],
    }
    gtfs = {name: bam.with_name(f"{number}.gtf") for number, name in enumerate(runs)}
    commands = {name: [*command, "-o", gtfs[name]] for name, command in runs.items()}
    rows = []
    for name, cost in costs(commands, repeats, bam.with_name("unused")).items():
        subprocess.run(["gffread", "-E", gtfs[name]], check=True, capture_output=True)
        score = by_intron_chains(args.tools, truth, gtfs[name])
        figures = (f"{score[key]:,}" for key in ("chains", "precision", "coverage", "whole"))
        rows.append([bam.stem, name, *figures, f"{cost.seconds:.1f}", f"{cost.mib:.0f}"])
    return rows


def main() -> None:
    args = arguments(parser_for(__doc__))
    work = args.work
    bam = work / "SIRV.bam"
    bam.write_bytes(gzip.decompress((PINFISH / "sirv_e0_sorted.bam.gz").read_bytes()))
    real = PINFISH / "SIRV_150601a.fasta.gz", PINFISH / "SIRV_C_150601a.gtf.gz"
    rows = rows_of(args, bam, *real)
    # Another process does the heavy work, since a child's peak memory includes its parent's.
    with ProcessPoolExecutor(1, get_context("spawn")) as aside:
        aside.submit(simulate, args.data / "splice-graphs" / "fly.gtf.gz", work).result()
    for kind in "long", "short":
        rows += rows_of(args, work / f"{kind}.bam", work / "genome.fa", work / "truth.gtf")
    print_table(HEADER, rows)

    rows = []
    for seed in range(1, TENTHS + 1):
        tenth = work / f"tenth-{seed}.bam"
        subprocess.run(["samtools", "view", "-b", "-s", f"{seed}.1", "-o", tenth, bam], check=True)
        rows += rows_of(args, tenth, *real, repeats=1)
    print_table(HEADER, rows)


if __name__ == "__main__":
    main()
