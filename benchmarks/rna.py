"""Score safe transcripts on real and on simulated RNA reads, beside StringTie's.

It runs stringtie and gffread, and for the simulated reads minimap2, hisat2 and samtools.
"""

import gzip
import json
import subprocess
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from measure import ASSEMBLE_POST, Command, costs, print_table
from scoring import Score
from workspace import Workspace, parser_for, run_tool, workspace_of

HEADER = ["Reads", "Run", "Chains", "Precision %", "Coverage %", "Whole", "Seconds", "MiB"]
FLY = "splice-graphs/fly.gtf.gz"


def simulate(annotation: Path, folder: Path) -> None:
    import rna_reads

    rna_reads.simulate(annotation, folder)


def scores(bam: Path, genome: Path, truth: Path) -> dict[str, Score]:
    ours = [ASSEMBLE_POST, bam, "-s", "dag-safe-paths", "-t", "2"]
    runs: dict[str, Command] = {
        "assemble-post": ours,
        "with `--genome`": [*ours, "--genome", genome],
        "StringTie": ["stringtie", *["-L"] * (bam.stem != "short"), "-p", "2", bam],
    }
    gtfs = {name: bam.with_name(f"{number}.gtf") for number, name in enumerate(runs)}
    commands = {name: [*command, "-o", gtfs[name]] for name, command in runs.items()}
    found = {}
    for name, cost in costs(commands, 3, bam.with_name("unused")).items():
        subprocess.run(["gffread", "-E", gtfs[name]], check=True, capture_output=True)
        found[name] = json.loads(run_tool("score_chains", truth, gtfs[name])) | cost._asdict()
    return found


def real_scores(space: Workspace) -> dict[str, Score]:
    bam = space.folder("rna") / "SIRV.bam"
    bam.write_bytes(gzip.decompress(space.input("sirv/reads.bam.gz").read_bytes()))
    return scores(bam, space.input("sirv/genome.fa.gz"), space.input("sirv/truth.gtf.gz"))


def main() -> None:
    space = workspace_of(parser_for(__doc__).parse_args())
    work, results = space.folder("rna"), {"real nanopore": real_scores(space)}
    if space.has(FLY):
        # Another process does the heavy work, since a child's peak memory includes its parent's.
        with ProcessPoolExecutor(1, get_context("spawn")) as aside:
            aside.submit(simulate, space.input(FLY), work).result()
        for kind in "long", "short":
            files = work / f"{kind}.bam", work / "genome.fa", work / "truth.gtf"
            results[f"simulated, {kind}"] = scores(*files)
    keys = "chains", "precision", "coverage", "whole"
    rows = (
        [reads, run, *(score[key] for key in keys), f"{score['seconds']:.1f}", round(score["mib"])]
        for reads, runs in results.items()
        for run, score in runs.items()
    )
    print_table(HEADER, rows)


if __name__ == "__main__":
    main()
