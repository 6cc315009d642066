"""Print the README's table: what to expect with and without reads, beside a peer.

DATA needs isolates/ and communities/. It runs bcalm, megahit and wtdbg2, each only once.
"""

import argparse
import subprocess
from pathlib import Path
from statistics import median

from assemble_post import read_sequences
from long_reads import simulated
from main_job import peer_command
from measure import costs, print_table
from real_graphs import contigs, isolates, three_isolates
from short_reads import peer_run
from tools import arguments, by_alignment, by_exact_match, parser_for

# flowtigs 1.1.0 reads only de Bruijn graphs, so on the others its rule stands in for it.
PUBLISHED_RULE = "--trust-graph"

# With settings for low coverage.
WTDBG2 = """
wtdbg2 -t 2 -x ont -g "$2" -L 1000 -S 2 -e 2 --rescue-low-cov-edges -i "$1" -fo asm
wtpoa-cns -t 2 -i asm.ctg.lay.gz -fo draft.fa
mv draft.fa contigs.fa
"""

# Its consensus takes minutes, so only every fourth isolate gets long reads.
LONG_READ_STEP = 4

Score = tuple[int, int]


def row(
    data: str, peer: str, unitigs: list[Score], ours: list[Score], theirs: list[Score]
) -> list[str]:
    """Give the unitigs' median EA50max, and the others' median multiple of that."""

    def wrong(scores: list[Score]) -> str:
        return f"({sum(count for _, count in scores):,})"

    def gain(scores: list[Score]) -> str:
        ratio = median(after[0] / before[0] for after, before in zip(scores, unitigs, strict=True))
        return f"x{ratio:.{2 if ratio < 2 else 1}f} {wrong(scores)}"

    base = f"{median(length for length, _ in unitigs):,.0f} {wrong(unitigs)}"
    return [data, base, gain(ours), f"{peer}: {gain(theirs)}"]


def aligned(args: argparse.Namespace, genome: Path, *files: Path) -> list[Score]:
    scores = (by_alignment(args.tools, genome, file) for file in files)
    return [(score["ea50max"], score["breaks"]) for score in scores]


def exact(args: argparse.Namespace, truth: Path, *files: Path) -> list[Score]:
    scores = (by_exact_match(args.tools, truth, file) for file in files)
    return [(score["ea50"], score["misjoined"]) for score in scores]


def wtdbg2(reads: Path, genome: Path, folder: Path) -> Path:
    if not (folder / "contigs.fa").exists():
        folder.mkdir(exist_ok=True)
        size = sum(len(bases) for _, bases in read_sequences(genome))
        command = ["timeout", "1h", "sh", "-ec", WTDBG2, "sh", reads, str(size)]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "contigs.fa"


def isolate_rows(args: argparse.Namespace) -> list[list[str]]:
    alone, bridged = [], []
    for number, (name, (graph, genome)) in enumerate(isolates(args.data).items()):
        unitigs = contigs(graph, args.work / "unitigs.fa", "-s", "unitigs")
        theirs = contigs(graph, args.work / "peer.fa", PUBLISHED_RULE)
        alone.append(aligned(args, genome, unitigs, contigs(graph, args.work / "walks.fa"), theirs))
        if number % LONG_READ_STEP:
            continue
        reads = simulated(args, genome, 10)
        ours = contigs(graph, args.work / "walks.fa", "--long-reads", reads)
        theirs = wtdbg2(reads, genome, args.work / f"wtdbg2-{name}")
        bridged.append(aligned(args, genome, unitigs, ours, theirs))
    return [
        row(f"{len(alone)} isolates", f"`{PUBLISHED_RULE}`", *zip(*alone, strict=True)),
        row(f"{len(bridged)} of them, with long reads", "wtdbg2", *zip(*bridged, strict=True)),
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
