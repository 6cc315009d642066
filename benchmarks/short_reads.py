"""Time runs with -1 and -2, beside minimap2 on the same reads.

It runs bcalm and minimap2.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from measure import ASSEMBLE_POST, Command, costs, print_table
from samples import MIXTURES, simulated_pairs, truth_of, unitigs
from workspace import parser_for, run_tool, workspace_of

HEADER = "Segments", "Million reads", "Run", "Seconds", "Ratio to the first", "MiB"

# With this multiple of its table's depths, and the three strains, there are two million segments.
LARGE_DEPTH = 1.1


class Sample(NamedTuple):
    graph: Path
    libraries: list[list[Path]]


def sample_of(truth: Path, depth: float) -> Sample:
    pairs = simulated_pairs(truth, depth, truth.with_name("r"))
    return Sample(unitigs(pairs, truth.with_name("min2.unitigs.fa"), least_count=2), [pairs])


def together(one: Sample, other: Sample) -> Sample:
    """Put the graphs of two samples without a common species in one file."""
    graph, number = one.graph.with_name("together.unitigs.fa"), re.compile(rb"(^>|L:[+-]:)(\d+)")
    shutil.copyfile(one.graph, graph)
    with other.graph.open("rb") as lines, graph.open("ab") as file:
        file.writelines(
            number.sub(lambda old: b"%s%d" % (old[1], 10**8 + int(old[2])), line) for line in lines
        )
    return Sample(graph, one.libraries + other.libraries)


def count(byte: bytes, path: Path) -> int:
    with path.open("rb") as file:
        return sum(block.count(byte) for block in iter(lambda: file.read(1 << 20), b""))


def rows_of(sample: Sample, repeats: int, runs: str) -> Iterator[list[object]]:
    flags = (flag for first, second in sample.libraries for flag in ("-1", first, "-2", second))
    ours = [ASSEMBLE_POST, sample.graph, "-t", "2", "-o", "contigs.fa", *flags]
    commands: dict[str, Command] = {
        "minimap2 -x sr": ["minimap2", "-t", "2", "-x", "sr", sample.graph, *sample.libraries[0]],
        "flowtigs": ours,
        "strains": [*ours, "--strategy", "strains"],
    }
    commands = {name: command for name, command in commands.items() if re.search(runs, name)}
    segments = count(b">", sample.graph)
    millions = sum(count(b"\n", first) for first, _ in sample.libraries) / 2e6
    measured = costs(commands, repeats, sample.graph.with_name("contigs.fa"))
    first = next(iter(measured.values())).seconds
    for name, cost in measured.items():
        seconds = f"{cost.seconds:.1f}", f"{cost.seconds / first:.2f}"
        yield [segments, f"{millions:.1f}", f"`{name}`", *seconds, round(cost.mib)]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--large", action="store_true", help="add a community; it writes 10 GB")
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
