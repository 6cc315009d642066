"""Print the README's table: what to expect with and without reads, beside a peer.

DATA needs isolates/ and communities/. It runs bcalm, megahit and unicycler, and keeps their results.
"""

import argparse
import lzma
import subprocess
from pathlib import Path
from statistics import median

from long_reads import simulated
from main_job import peer_command
from measure import costs, print_table
from real_graphs import contigs, isolates, three_isolates
from short_reads import peer_run
from tools import arguments, by_alignment, by_exact_match, parser_for

PUBLISHED_RULE = "--trust-graph", "--depth-model", "raw"

# Unicycler takes minutes for each, so it gets every sixth isolate.
BRIDGED = slice(None, None, 6)

Score = tuple[int, int]


def cell(scores: list[Score]) -> str:
    """Give the median EA50max, and the sum of the wrong joins."""
    return f"{median(length for length, _ in scores):,.0f} ({sum(wrong for _, wrong in scores):,})"


def row(data: str, peer: str, *columns: list[Score]) -> list[str]:
    unitigs, ours, theirs = map(cell, columns)
    return [data, unitigs, ours, f"{peer}: {theirs}"]


def aligned(args: argparse.Namespace, genome: Path, *files: Path) -> list[Score]:
    scores = (by_alignment(args.tools, genome, file) for file in files)
    return [(score["ea50max"], score["breaks"]) for score in scores]


def exact(args: argparse.Namespace, truth: Path, *files: Path) -> list[Score]:
    scores = (by_exact_match(args.tools, truth, file) for file in files)
    return [(score["ea50"], score["misjoined"]) for score in scores]


def unicycler(graph: Path, reads: Path, folder: Path) -> Path:
    """Have it bridge a ready graph, which it takes for that of a run that was stopped."""
    if not (folder / "assembly.fasta").exists():
        folder.mkdir(exist_ok=True)
        (folder / "002_depth_filter.gfa").write_bytes(lzma.decompress(graph.read_bytes()))
        for mate in "12":
            (folder / f"unused_{mate}.fq").write_text("@r\nACGT\n+\nIIII\n")
        flags = "-1 unused_1.fq -2 unused_2.fq -o . -t 2 --no_rotate --no_miniasm --keep 0"
        command = ["timeout", "1h", "unicycler", *flags.split(), "-l", reads]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "assembly.fasta"


def isolate_rows(args: argparse.Namespace) -> list[list[str]]:
    samples, alone, bridged = isolates(args.data), [], []
    for name, (graph, genome) in samples.items():
        unitigs = contigs(graph, args.work / "unitigs.fa", "-s", "unitigs")
        theirs = contigs(graph, args.work / "peer.fa", *PUBLISHED_RULE)
        alone.append(aligned(args, genome, unitigs, contigs(graph, args.work / "walks.fa"), theirs))
        if name in list(samples)[BRIDGED]:
            reads = simulated(args, genome, 10)
            ours = contigs(graph, args.work / "walks.fa", "--long-reads", reads)
            theirs = unicycler(graph, reads, args.work / f"unicycler-{name}")
            bridged.append(aligned(args, genome, unitigs, ours, theirs))
    return [
        row(f"{len(alone)} isolates", "the published rule", *zip(*alone, strict=True)),
        row(f"{len(bridged)} of them, with long reads", "Unicycler", *zip(*bridged, strict=True)),
    ]


def mixture_rows(args: argparse.Namespace) -> list[list[str]]:
    graph, truth = three_isolates(args, 31, 3)
    folder = graph.parent
    mates = "-1", folder / "r_1.fq", "-2", folder / "r_2.fq"
    unitigs = contigs(graph, folder / "unitigs.fa", "-s", "unitigs")
    costs({"": peer_command(args.peer, graph, folder / "peer.fa")}, 1, folder / "peer.fa")
    runs = {
        "alone": ("flowtigs 1.1.0", contigs(graph, folder / "alone.fa"), folder / "peer.fa"),
        "with its pairs": (
            "MEGAHIT",
            contigs(graph, folder / "paired.fa", *mates),
            peer_run(folder, "MEGAHIT")[0],
        ),
    }
    return [
        row(f"mixture {name}, {how}", peer, *([one] for one in judge(args, truth, unitigs, *files)))
        for how, judge in (("by alignment", aligned), ("by exact match", exact))
        for name, (peer, *files) in runs.items()
    ]


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--peer", type=Path, required=True, help="the flowtigs 1.1.0 program")
    given = arguments(parser)
    print_table(
        ["Data", "Unitigs", "assemble-post", "Peer"], isolate_rows(given) + mixture_rows(given)
    )
