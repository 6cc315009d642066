"""Score flowtigs on measured depths against the true genomes, beside Y-to-V.

DATA needs communities/. It runs bcalm.
"""

import argparse
import subprocess
from pathlib import Path
from typing import Any

from measure import ASSEMBLE_POST, print_table
from tools import arguments, by_exact_match, call, parser_for

MOCK5 = {"000143845": 18, "017638885": 90, "000005845": 60, "000006925": 20, "019890915": 35}

# For each community: read depth by RefSeq assembly number, coverage bias, and seed.
COMMUNITIES = {
    "mock5, other reads": (MOCK5, 0.1, 11),
    "mock5, bias 0.25": (MOCK5, 0.25, 5),
    "five other genomes": (
        {"000006945": 45, "000439255": 25, "000196035": 70, "000231385": 30, "000255115": 15},
        0.1,
        4,
    ),
    "one isolate": ({"003028755": 50}, 0.1, 2),
    "four genomes at 10x": (
        dict.fromkeys(["000005845", "000006925", "000009045", "000013285"], 10),
        0.1,
        3,
    ),
    "three strains at 25x": (dict.fromkeys(["000005845", "000006925", "003028755"], 25), 0.1, 12),
    "six genomes, held out": (
        {
            "001905915": 22,
            "003028755": 40,
            "008632635": 65,
            "000233715": 14,
            "019704535": 30,
            "000092125": 50,
        },
        0.15,
        6,
    ),
}


def simulate(name: str, args: argparse.Namespace) -> tuple[Path, Path]:
    """Return a community's graph and truth, building them if an earlier run has not."""
    depths, bias, seed = COMMUNITIES[name]
    folder = args.work / f"seed-{seed}"
    if not (folder / "unitigs.fa").exists():
        genomes = args.data / "communities" / "genomes"
        table = folder.with_suffix(".tsv")
        table.write_text(
            "".join(f"{next(genomes.glob(f'GCF_{n}.*'))}\t{d}\n" for n, d in depths.items())
        )
        make_community(args, table, folder, "--reads", "--bias", str(bias), "--seed", str(seed))
    return folder / "unitigs.fa", folder / "truth.fa"


def make_community(args: argparse.Namespace, *arguments: str | Path) -> None:
    call(args.tools, "make-community", *arguments)


def score(args: argparse.Namespace, graph: Path, truth: Path, *flags: str) -> dict[str, Any]:
    contigs = args.work / "contigs.fa"
    subprocess.run([ASSEMBLE_POST, graph, "-q", "-o", contigs, *flags], check=True)
    return by_exact_match(args.tools, truth, contigs)


def main() -> None:
    args = arguments(parser_for(__doc__))
    communities = args.data / "communities"
    make_community(args, communities / "mock5.tsv", args.work / "mock5", "--truth-only")
    graphs = {
        "mock5-reads": (
            communities / "mock5-reads.unitigs.fa.xz",
            args.work / "mock5" / "truth.fa",
        ),
        **{name: simulate(name, args) for name in COMMUNITIES},
    }

    settings = ["-s unitigs", "-s y-to-v", *(f"--min-support {z}" for z in (6, 5, 4, 3.5, 3, 2))]
    rows = []
    for flags in [*settings, "--depth-model raw"]:
        result = score(args, *graphs["mock5-reads"], *flags.split())
        strains = score(args, *graphs["three strains at 25x"], *flags.split())
        counts = [f"{result[key]:,}" for key in ("contigs", "ea50", "misjoined")]
        covered = f"{100 * result['genome_fraction']:.2f}"
        rows.append([f"`{flags}`", *counts, covered, f"{strains['misjoined']:,}"])
    header = ["Setting", "Contigs", "EA50max", "Misjoined", "Genome %"]
    print_table([*header, "Misjoined, three strains"], rows)

    rows = []
    for name, files in graphs.items():
        plain, ours = score(args, *files, "-s", "y-to-v"), score(args, *files)
        pairs = [f"{plain[key]:,} to {ours[key]:,}" for key in ("ea50", "ea75", "misjoined")]
        rows.append([name, f"{ours['contigs']:,}", *pairs])
    print_table(["Graph", "Contigs", "EA50max", "EA75max", "Misjoined"], rows)


if __name__ == "__main__":
    main()
