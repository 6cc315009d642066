"""Score `strains` beside `flowtigs`, genome by genome, and with --peers MEGAHIT and metaSPAdes.

Each sample is built once, and kept in WORK. It runs bcalm, and needs --tools.
"""

import argparse
import json
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from accuracy import make_community
from measure import ASSEMBLE_POST, Command, costs, print_table
from samples import MIXTURES, Sample, unitigs
from tools import arguments, call, parser_for

HEADER = [
    "Sample",
    "Contigs of",
    "EA50max by genome, deepest first",
    "Misassemblies",
    "Wrong bases per Mb",
    "Duplication",
    "Each bin covers, %",
    "Seconds",
    "MiB",
]
COMMUNITIES = "coli-and-shigella", "mock5"
# These were made last. Only two constants of `strains`, both of which add caution, are due to them.
LATER_MIXTURES = {
    "later-45-18": {"E1334": 45, "E2079": 18},
    "later-100-30": {"E7171": 100, "E8377": 30, "spse-SAMN10880482": 20},
    "later-30-12": {"E4227": 30, "E6975": 12},
    "later-45-25": {"E8014": 45, "E7199": 25},
    "later-36-24": {"E7237": 36, "E0656": 24},
}
SECOND_SAMPLE = {"E7025": 35, "E8014": 12}
PEERS = {
    "MEGAHIT": (["megahit"], "final.contigs.fa"),
    "metaSPAdes": (
        ["spades.py", "--meta", "--only-assembler", "--phred-offset", "33", "-m", "11"],
        "contigs.fasta",
    ),
}


def pairs_in(folder: Path) -> list[Path]:
    return [folder / "r_1.fq", folder / "r_2.fq"]


def sample_in(name: str, folder: Path, genomes: list[Path], least_count: int) -> Sample:
    first, second = pairs_in(folder)
    graph = unitigs([first, second], folder / "g.unitigs.fa", least_count)
    return Sample(name, folder.name, graph, genomes, ["-1", first, "-2", second])


def simulate(args: argparse.Namespace, folder: Path, depths: dict[Path, int], *flags: str) -> None:
    if not (folder / "table.tsv").exists():
        folder.mkdir(exist_ok=True)
        table = folder / "draft.tsv"
        table.write_text("".join(f"{file}\t{depth}\n" for file, depth in depths.items()))
        make_community(args, table, folder, "--truth-only")
        truth = folder / "truth.fa"
        call(args.tools, "make-reads", truth, folder / "r", "--pairs", "--depth=1", *flags)
        table.rename(folder / "table.tsv")


def isolates(args: argparse.Namespace, depths: dict[str, int]) -> dict[Path, int]:
    return {args.data / "isolates" / f"{name}.genome.fa.gz": d for name, d in depths.items()}


def simulated_samples(args: argparse.Namespace) -> Iterator[Sample]:
    tables = {name: isolates(args, depths) for name, depths in (MIXTURES | LATER_MIXTURES).items()}
    tables["three-strains-even"] = tables["three-strains"]
    for name in COMMUNITIES:
        rows = map(str.split, (args.data / "communities" / f"{name}.tsv").read_text().splitlines())
        tables[name] = {args.data / "communities" / file: int(depth) for file, depth in rows}
    for name, depths in tables.items():
        if re.search(args.rows, name):
            simulate(args, args.work / name, depths, *["--uneven"] * (not name.endswith("-even")))
            yield sample_in(name, args.work / name, sorted(depths, key=lambda f: -depths[f]), 2)


def two_samples(args: argparse.Namespace) -> Iterator[Sample]:
    if re.search(args.rows, name := "two-samples"):
        first, second = args.work / "two-equal-strains", args.work / name
        simulate(args, first, isolates(args, MIXTURES[first.name]), "--uneven")
        simulate(args, second, depths := isolates(args, SECOND_SAMPLE), "--uneven", "--seed=2")
        graph = unitigs([*pairs_in(second), *pairs_in(first)], second / "g.unitigs.fa", 2)
        rows = (f"{one.name},{','.join(map(str, pairs_in(one)))}\n" for one in (first, second))
        (sheet := second / "samples.csv").write_text(f"sample,reads_1,reads_2\n{''.join(rows)}")
        yield Sample(name, name, graph, list(depths), ["--samples", sheet])


def real_samples(args: argparse.Namespace) -> Iterator[Sample]:
    """A quarter of the real pairs get the variants of a made-up strain."""
    for name in filter(lambda name: re.search(args.rows, name), ("ebola", "region")):
        source, folder = args.data / "real-reads" / name, args.work / name
        genomes = [source / "genome.fa.gz", folder / "r.strain.fa"]
        if not genomes[1].exists():
            folder.mkdir(exist_ok=True)
            reads, how = sorted(source.glob("reads_*")), ("--share=0.25", "--divergence=0.002")
            call(args.tools, "add-strain", genomes[0], *reads, folder / "r", *how)
        yield sample_in(name, folder, genomes, 3)


def judged(args: argparse.Namespace, sample: Sample, contigs: Path) -> list[str]:
    score = json.loads(call(args.tools, "judge-strains", contigs, *sample.genomes))
    covers = dict(score["named"].values())
    return [
        "; ".join(f"{one['ea50max']:,}" for one in score["genomes"].values()),
        *(f"{score[key]:,}" for key in ("breaks", "wrong_per_mb")),
        f"{score['duplication']:.2f}",
        "; ".join(f"{100 * covers.get(name, 0):.1f}" for name in score["genomes"]) * bool(covers),
    ]


def rows_of(args: argparse.Namespace, sample: Sample) -> Iterator[list[str]]:
    contigs = args.work / "contigs.fa"
    for strategy in "flowtigs", "strains":
        command: Command = [
            ASSEMBLE_POST,
            sample.graph,
            *sample.flags,
            "-s",
            strategy,
            "-o",
            contigs,
        ]
        cost = costs({"": command}, 1, contigs)[""]
        spent = f"{cost.seconds:.1f}", f"{cost.mib:,.0f}"
        yield [sample.row, f"`{strategy}`", *judged(args, sample, contigs), *spent]
    for peer in args.peers:
        (program, name), folder = PEERS[peer], args.work / sample.name / peer.lower()
        if not (folder / name).exists():
            shutil.rmtree(folder, ignore_errors=True)
            costs({"": [*program, *sample.flags, "-t", "2", "-o", folder]}, 1, contigs)
        yield [sample.row, peer, *judged(args, sample, folder / name), "", ""]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--rows", default="", help="a regular expression that chooses samples")
    parser.add_argument("--peers", nargs="*", default=[], choices=PEERS)
    args = arguments(parser)
    if args.tools is None:
        parser.error("give the folder of the simulators and judges with --tools")
    samples = (one for kind in (simulated_samples, two_samples, real_samples) for one in kind(args))
    print_table(HEADER, [row for sample in samples for row in rows_of(args, sample)])


if __name__ == "__main__":
    main()
