"""Score safe transcripts from simulated alignments, beside StringTie's.

It needs stringtie and gffread on PATH. WORK keeps the BAM files.
"""

import argparse
import subprocess
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from measure import ASSEMBLE_POST, Command, costs, print_table

# Short reads of the whole annotation would be 65 million records, so they come from one arm.
KINDS = {"full_length": None, "degraded": None, "short_pairs": "2L"}


def simulate(annotation: Path, kind: str, bam: Path) -> None:
    import transcripts

    truth = [t for t in transcripts.read_gtf(annotation) if KINDS[kind] in (None, t.reference)]
    draft = transcripts.write_bam(truth, getattr(transcripts, kind), bam.with_name("draft.bam"))
    draft.rename(bam)


def scores(annotation: Path, kind: str, reported: Path) -> list[str]:
    import transcripts

    subprocess.run(["gffread", "-E", reported], check=True, capture_output=True)
    truth = [t for t in transcripts.read_gtf(annotation) if KINDS[kind] in (None, t.reference)]
    chains, *shares = transcripts.score(truth, transcripts.read_gtf(reported))
    return [f"{chains:,}", *(f"{100 * share:.1f}" for share in shares)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder with splice-graphs/fly.gtf.gz")
    parser.add_argument("work", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    annotation, work = args.data / "splice-graphs" / "fly.gtf.gz", args.work.resolve()
    work.mkdir(exist_ok=True)

    rows = []
    # Another process does the heavy work, since a child's peak memory includes its parent's.
    with ProcessPoolExecutor(1, get_context("spawn")) as aside:
        for kind in KINDS:
            bam = work / f"{kind}.bam"
            if not bam.exists():
                aside.submit(simulate, annotation, kind, bam).result()
            gtfs = {name: work / f"{kind}.{name}.gtf" for name in ("assemble-post", "StringTie")}
            ours, theirs = gtfs.values()
            mode = [] if kind == "short_pairs" else ["-L"]
            commands: dict[str, Command] = {
                "assemble-post": [
                    ASSEMBLE_POST,
                    bam,
                    "-s",
                    "dag-safe-paths",
                    "-t",
                    "2",
                    "-o",
                    ours,
                ],
                "StringTie": ["stringtie", *mode, "-p", "2", bam, "-o", theirs],
            }
            for name, cost in costs(commands, args.repeats, work / "unused").items():
                figures = aside.submit(scores, annotation, kind, gtfs[name]).result()
                label = kind.replace("_", " ")
                rows.append([label, name, *figures, f"{cost.seconds:.1f}", f"{cost.mib:.0f}"])
    header = ["Reads", "Tool", "Chains", "Precision %", "Coverage %", "Whole %", "Seconds", "MiB"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
