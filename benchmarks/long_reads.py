"""Score and time runs with --long-reads.

DATA needs isolates/ and communities/. The timing needs minimap2, and the de Bruijn graphs bcalm.
The real PacBio reads are those of Debian's wtdbg2-examples.
"""

import argparse
import gzip
import tarfile
from itertools import islice
from pathlib import Path

import assemble_post as ap
from accuracy import make_community
from measure import ASSEMBLE_POST, costs, print_table
from real_graphs import contigs, isolates
from tools import arguments, by_exact_match, call, parser_for

TIMED = "E1334"
PACBIO = Path("/usr/share/doc/wtdbg2-examples/selfSampleData.tar.gz")


def simulated(args: argparse.Namespace, genome: Path, depth: float) -> Path:
    reads = args.work / "reads.fa"
    call(args.tools, "make-reads", genome, reads, "--long", "--uneven", "--depth", str(depth))
    return reads


def pacbio(args: argparse.Namespace, step: int = 3) -> tuple[Path, Path, Path]:
    """Return the error-free graph of E. coli K-12, its genome, and one real read in ``step``."""
    folder = args.work / "pacbio"
    if not (reads := folder / f"reads-{step}.fq").exists():
        folder.mkdir(exist_ok=True)
        with tarfile.open(PACBIO) as archive:
            genome = archive.extractfile("selfSampleData/reference.fasta").read()
            (folder / "genome.fa.gz").write_bytes(gzip.compress(genome))
            lines = archive.extractfile("selfSampleData/pacbio_filtered.fastq")
            records = islice(zip(*[lines] * 4, strict=True), 0, None, step)
            reads.write_bytes(b"".join(map(b"".join, records)))
    if not (folder / "unitigs.fa").exists():
        (folder / "table.tsv").write_text("genome.fa.gz\t1\n")
        make_community(args, folder / "table.tsv", folder)
    return folder / "unitigs.fa", folder / "truth.fa", reads


def pacbio_table(args: argparse.Namespace) -> None:
    (graph, truth, reads), rows = pacbio(args), []
    runs = {"unitigs": ["-s", "unitigs"], "flowtigs": [], "with reads": ["--long-reads", reads]}
    for name, flags in runs.items():
        score = by_exact_match(args.tools, truth, contigs(graph, args.work / "walks.fa", *flags))
        rows.append([name, f"{score['ea50']:,}", str(score["misjoined"])])
    print_table(["*E. coli* K-12, real PacBio reads at 10x", "EA50max", "Misjoined"], rows)


def cost_table(args: argparse.Namespace) -> None:
    graph, genome = (path.resolve() for path in isolates(args.data)[TIMED])
    segments, output = args.work / "segments.fa", args.work / "walks.fa"
    sequences = ap.read_graph(graph).require_sequence()
    segments.write_text("".join(f">{row}\n{sequences[row]}\n" for row in range(len(sequences))))
    rows = []
    for depth, repeats in (10, 3), (100, 1):
        reads = simulated(args, genome, depth).resolve()
        commands = {
            "minimap2": ["minimap2", "-t", "2", "-cx", "map-ont", segments, reads],
            "assemble-post": [ASSEMBLE_POST, graph, "-t", "2", "--long-reads", reads, "-o", output],
        }
        measured = costs(commands, repeats, output)
        for name, cost in measured.items():
            ratio = cost.seconds / measured["minimap2"].seconds
            rows.append(
                [f"{depth}x", name, f"{cost.seconds:.1f}", f"{ratio:.2f}", f"{cost.mib:.0f}"]
            )
    print_table(["Reads", "Run", "Seconds", "Ratio", "MiB"], rows)


if __name__ == "__main__":
    given = arguments(parser_for(__doc__))
    for table in cost_table, pacbio_table:
        table(given)
