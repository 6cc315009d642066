"""Time runs with -1 and -2, beside minimap2 on the same reads.

DATA needs isolates/, and communities/ for --large. It runs bcalm and minimap2.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

from accuracy import make_community
from measure import ASSEMBLE_POST, Command, costs, print_table
from samples import mixture, unitigs
from tools import arguments, call, parser_for

HEADER = "Sample", "Run", "Seconds", "Ratio", "µs a read", "MiB", "kB a segment"

# At this multiple of its table's depths, the community's graph has over two million segments.
LARGE_DEPTH = 1.1


class Library(NamedTuple):
    first: Path
    second: Path

    @property
    def flags(self) -> list[str | Path]:
        return ["-1", self.first, "-2", self.second]

    def count(self) -> int:
        with self.first.open("rb") as file:
            return sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 20), b"")) // 2


def library(args: argparse.Namespace, folder: Path, name: str, depth: float, seed: int) -> Library:
    files = Library(folder / f"{name}_1.fq", folder / f"{name}_2.fq")
    if not files.second.exists():
        flags = "--pairs", "--uneven", f"--depth={depth}", f"--seed={seed}"
        call(args.tools, "make-reads", folder / "truth.fa", folder / "draft", *flags)
        for mate, file in enumerate(files, 1):
            (folder / f"draft_{mate}.fq").rename(file)
    return files


def rows_of(args: argparse.Namespace, folder: Path, depth: float, repeats: int) -> list[list[str]]:
    reads, more = library(args, folder, "r", depth, 1), library(args, folder, "more", 2 * depth, 2)
    graph = unitigs(list(reads), folder / "min2.unitigs.fa", least_count=2)
    ours = [ASSEMBLE_POST, graph, "-t", "2", "-o", "contigs.fa", *reads.flags]
    commands: dict[str, Command] = {
        "minimap2 -x sr": ["minimap2", "-t", "2", "-x", "sr", graph, *reads],
        "flowtigs": ours,
        "strains": [*ours, "--strategy", "strains"],
        "flowtigs, three times the reads": [*ours, *more.flags],
    }
    with graph.open("rb") as file:
        segments = sum(line.startswith(b">") for line in file)
    count = reads.count()
    counts = count, count, count, count + more.count()
    measured = costs(commands, repeats, folder / "contigs.fa")
    peer = measured["minimap2 -x sr"].seconds
    return [
        [
            f"{folder.name}: {segments:,} segments, {count:,} reads" if "minimap2" in name else "",
            name,
            f"{cost.seconds:.1f}",
            f"{cost.seconds / peer:.2f}",
            f"{1e6 * cost.seconds / given:.1f}",
            f"{cost.mib:,.0f}",
            f"{cost.mib * 2**20 / 1000 / segments:.1f}",
        ]
        for (name, cost), given in zip(measured.items(), counts, strict=True)
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--large", action="store_true", help="add a community; it needs 30 GB")
    args = arguments(parser)
    rows = rows_of(args, mixture(args, "three-strains"), 1, repeats=3)
    if args.large:
        folder = args.work / "complex32-uneven"
        make_community(args, args.data / "communities" / "complex32.tsv", folder, "--truth-only")
        rows += rows_of(args, folder, LARGE_DEPTH, repeats=1)
    print_table(HEADER, rows)


if __name__ == "__main__":
    main()
