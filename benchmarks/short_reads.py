"""Time runs with -1 and -2, beside minimap2 on the same reads.

It runs bcalm and minimap2.
"""

import re
import shutil
from pathlib import Path
from typing import NamedTuple

from measure import ASSEMBLE_POST, Command, costs, print_table
from samples import MIXTURES, simulated_pairs, truth_of, unitigs
from workspace import parser_for, run_tool, workspace_of

HEADER = "Segments", "Reads", "Run", "Seconds", "Ratio", "µs a read", "MiB", "kB a segment"

# With this multiple of its table's depths, and the three strains, there are two million segments.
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


class Sample(NamedTuple):
    graph: Path
    reads: list[Library]
    more_reads: list[Library]
    """Twice as many again, which did not build the graph."""


def sample_of(truth: Path, depth: float) -> Sample:
    folder = truth.parent
    reads = Library(*simulated_pairs(truth, depth, folder / "r"))
    more = Library(*simulated_pairs(truth, 2 * depth, folder / "more", seed=2))
    return Sample(unitigs(list(reads), folder / "min2.unitigs.fa", least_count=2), [reads], [more])


def together(one: Sample, other: Sample) -> Sample:
    """Put the graphs of two samples without a common species in one file."""
    graph, number = one.graph.with_name("together.unitigs.fa"), re.compile(rb"(^>|L:[+-]:)(\d+)")
    shutil.copyfile(one.graph, graph)
    with other.graph.open("rb") as lines, graph.open("ab") as file:
        file.writelines(
            number.sub(lambda old: b"%s%d" % (old[1], 10**8 + int(old[2])), line) for line in lines
        )
    return Sample(graph, one.reads + other.reads, one.more_reads + other.more_reads)


def rows_of(sample: Sample, repeats: int, runs: str) -> list[list[str]]:
    graph, folder = sample.graph, sample.graph.parent
    count, more = (sum(one.count() for one in some) for some in sample[1:])
    flags, more_flags = ([flag for one in some for flag in one.flags] for some in sample[1:])
    ours = [ASSEMBLE_POST, graph, "-t", "2", "-o", "contigs.fa", *flags]
    commands: dict[str, Command] = {
        "minimap2 -x sr": ["minimap2", "-t", "2", "-x", "sr", graph, *sample.reads[0]],
        "flowtigs": ours,
        "strains": [*ours, "--strategy", "strains"],
        "flowtigs, three times the reads": [*ours, *more_flags],
    }
    commands = {name: command for name, command in commands.items() if re.search(runs, name)}
    with graph.open("rb") as file:
        segments = sum(line.startswith(b">") for line in file)
    measured = costs(commands, repeats, folder / "contigs.fa")
    first = next(iter(measured.values())).seconds
    return [
        [
            f"{segments:,}",
            f"{(reads := count + more * ('three times' in name)):,}",
            name,
            f"{cost.seconds:.1f}",
            f"{cost.seconds / first:.2f}",
            f"{1e6 * cost.seconds / reads:.1f}",
            f"{cost.mib:,.0f}",
            f"{cost.mib * 2**20 / 1000 / segments:.1f}",
        ]
        for name, cost in measured.items()
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--large", action="store_true", help="add a community; it needs 30 GB")
    args = parser.parse_args()
    space = workspace_of(args)
    strains = sample_of(truth_of(space, "three-strains", MIXTURES["three-strains"]), 1)
    print_table(HEADER, rows_of(strains, repeats=3, runs=""))
    if args.large:
        table, folder = space.input("communities/complex32.tsv"), space.folder("complex32")
        run_tool("make_community", table, folder, "--truth-only")
        large = together(sample_of(folder / "truth.fa", LARGE_DEPTH), strains)
        print_table(HEADER, rows_of(large, repeats=1, runs="flowtigs"))


if __name__ == "__main__":
    main()
