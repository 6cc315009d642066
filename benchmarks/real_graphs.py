"""Score the default run, and --trust-graph, on graphs of real reads and on broken graphs.

DATA needs isolates/, assemblers/, communities/ and fault-cases/. The k = 91 graph needs bcalm.
"""

import argparse
import subprocess
import sys
import warnings
from pathlib import Path
from statistics import median

import assemble_post as ap
from accuracy import make_community
from haplotypes import switches
from measure import ASSEMBLE_POST, print_table
from tools import arguments, by_alignment, by_exact_match, call, parser_for

RUNS = {"`--trust-graph`": ["--trust-graph"], "default": []}


def contigs(graph: Path, output: Path, *flags: str | Path) -> Path:
    command = [ASSEMBLE_POST, graph, "-q", "-o", output, *flags]
    subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
    return output


def isolates(data: Path) -> dict[str, tuple[Path, Path]]:
    """Return each isolate's graph and finished genome."""
    names = sorted(path.name.removesuffix(".gfa.xz") for path in data.glob("isolates/*.gfa.xz"))
    folder = data / "isolates"
    return {name: (folder / f"{name}.gfa.xz", folder / f"{name}.genome.fa.gz") for name in names}


def aligned(
    args: argparse.Namespace, graph: Path, genome: Path
) -> tuple[int, list[tuple[float, int]]]:
    """Return the unitigs' EA50max, and each run's gain and new wrong joins."""
    before = contigs(graph, args.work / "unitigs.fa", "-s", "unitigs")
    scores = [
        by_alignment(args.tools, genome, contigs(graph, args.work / "walks.fa", *flags), before)
        for flags in RUNS.values()
    ]
    baseline = scores[0]["ea50max_before"]
    return baseline, [(score["ea50max"] / baseline - 1, score["new_breaks"]) for score in scores]


def cell(gain: float, wrong: int) -> str:
    return f"{100 * gain:+.1f} % ({wrong})"


def three_isolates(args: argparse.Namespace, k: int, least_count: int) -> tuple[Path, Path]:
    """Return the BCALM2 graph of simulated pairs, and the truth."""
    folder = args.work / "three-isolates-uneven"
    if not (folder / "r_2.fq").exists():
        make_community(
            args, args.data / "communities" / "three-isolates.tsv", folder, "--truth-only"
        )
        call(
            args.tools,
            "make-reads",
            folder / "truth.fa",
            folder / "r",
            "--pairs",
            "--uneven",
            "--depth=1",
        )
    if not (graph := folder / f"k{k}.unitigs.fa").exists():
        options = f"-in r_1.fq,r_2.fq -kmer-size {k} -abundance-min {least_count} -out k{k}"
        subprocess.run(["bcalm", *options.split()], cwd=folder, check=True, stdout=sys.stderr)
    return graph, folder / "truth.fa"


def main() -> None:
    args = arguments(parser_for(__doc__))
    results = {name: aligned(args, *files) for name, files in isolates(args.data).items()}
    rows = [
        [name, f"{base:,}", *(cell(*run) for run in runs)] for name, (base, runs) in results.items()
    ]
    by_run = zip(*(runs for _, runs in results.values()), strict=True)
    totals = (cell(median(g for g, _ in runs), sum(w for _, w in runs)) for runs in by_run)
    rows.append(["median (sum)", f"{median(base for base, _ in results.values()):,.0f}", *totals])
    print_table(["Isolate", "Unitigs", *RUNS], rows)

    plasmids, rows = args.data / "assemblers" / "plasmids", []
    for name in "megahit_k57.fastg.gz", "spades_k55.gfa.gz", "bcalm_k31.unitigs.fa.gz":
        base, runs = aligned(args, plasmids / name, plasmids / "truth.fa.gz")
        rows.append([name, f"{base:,}", *(cell(*run) for run in runs)])
    for k, least_count in (31, 3), (63, 2), (91, 2):
        graph, truth = three_isolates(args, k, least_count)
        unitigs, *scores = (
            by_exact_match(args.tools, truth, contigs(graph, args.work / "walks.fa", *flags))
            for flags in (["-s", "unitigs"], *RUNS.values())
        )
        cells = (cell(s["ea50"] / unitigs["ea50"] - 1, s["misjoined"]) for s in scores)
        rows.append([f"three isolates, k = {k}", f"{unitigs['ea50']:,}", *cells])
    print_table(["Graph", "Unitigs", *RUNS], rows)

    real = args.data / "fault-cases" / "reports" / "real"
    with warnings.catch_warnings(action="ignore"):
        human = ap.read_graph(real / "hg002.noseq.gfa.gz")
        for trust_graph in True, False:
            walks = ap.safe_walks(human, trust_graph=trust_graph)
            count = switches(walks, real / "hg002.chromosome_paths.gaf")
            print(f"HG002 with {trust_graph=}: {count} of {len(walks):,} contigs switch haplotype")


if __name__ == "__main__":
    main()
