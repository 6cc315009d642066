"""Show how time and memory grow with the graph and with awkward reads, and what start-up costs."""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import inputs
import repeat_shapes
from measure import ASSEMBLE_POST, Command, costs, print_table

EXAMPLE = Path(__file__).parents[1] / "examples" / "two-strains.unitigs.fa"
HEADER = "Graph", "Seconds", "Ratio", "MiB", "Ratio"


Maker = Callable[[int, Path], Path | repeat_shapes.Arguments]

SHAPES: dict[str, tuple[Maker, int]] = {
    "bases of (AC)n under long reads": (repeat_shapes.microsatellite, 1000),
    "bases of a homopolymer": (partial(repeat_shapes.microsatellite, unit="A"), 1000),
    "bases of a telomere": (partial(repeat_shapes.microsatellite, unit="TTAGGG"), 1000),
    "bases of a satellite under pairs": (repeat_shapes.satellite, 50_000),
    "bubbles under one read": (repeat_shapes.long_read, 1000),
    "bubbles under three reads": (partial(repeat_shapes.long_read, reads=3), 1000),
    "copies of one repeat": (repeat_shapes.hub, 2000),
    "GAF rows of one name": (repeat_shapes.rows_of_one_name, 10_000),
}


def growth(name: str, make: Maker, size: int, folder: Path, *flags: str) -> list[str]:
    """A maker writes a graph at the given path, or else fills it as a folder."""
    output = folder / "o.fa"
    commands: dict[str, Command] = {}
    for scale in "1", "10":
        made = make(size * int(scale), folder / scale)
        arguments = [made] if isinstance(made, Path) else made
        commands[scale] = [ASSEMBLE_POST, *arguments, "-o", output, *flags]
    small, large = costs(commands, 3, output).values()
    return [
        f"{name}, {size:,} to {10 * size:,}",
        f"{small.seconds:.2f} to {large.seconds:.2f}",
        f"{large.seconds / small.seconds:.1f}",
        f"{small.mib:,.0f} to {large.mib:,.0f}",
        f"{large.mib / small.mib:.1f}",
    ]


def growth_with_reads(folder: Path) -> Iterator[list[str]]:
    for number, (name, (make, size)) in enumerate(SHAPES.items()):
        for scale in "1", "10":
            (folder / str(number) / scale).mkdir(parents=True)
        yield growth(name, make, size, folder / str(number))


def start_up(folder: Path) -> list[list[str]]:
    commands: dict[str, Command] = {
        '`python -c "import numpy, typer"`': [sys.executable, "-c", "import numpy, typer"],
        "`assemble-post --version`": [ASSEMBLE_POST, "--version"],
        "the bundled example": [ASSEMBLE_POST, EXAMPLE],
    }
    results = costs(commands, 21, folder / "o.fa")
    floor = next(iter(results.values())).seconds
    return [[name, f"{c.seconds:.3f}", f"{c.seconds / floor:.1f}"] for name, c in results.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "graph",
        type=Path,
        nargs="?",
        help=f"{inputs.GRAPH_HELP}. Without it, only reads are tried.",
    )
    parser.add_argument("--strains", metavar="DEPTHS", help="run only strains, with these depths")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if args.graph is None:
            print_table(HEADER, growth_with_reads(folder))
            return
        graph = inputs.unpack(args.graph, folder)
        if args.strains:
            # Copies look like one species too large to be true, so found depths would be declined.
            flags = "-s", "strains", "--genome-depths", args.strains
            print_table(
                HEADER, [growth("copies", partial(inputs.copies_of, graph), 1, folder, *flags)]
            )
            return
        print_table(["Start-up", "Seconds", "Ratio"], start_up(folder))

        def noisy_copies(copies: int, target: Path, crossing_share: float = 0) -> Path:
            exact = inputs.copies_of(graph, copies, folder / "exact.fa", crossing_share)
            return inputs.with_noise(exact, target)

        makers = {
            "copies, exact": partial(inputs.copies_of, graph),
            "copies, noisy": noisy_copies,
            "connected copies, noisy": partial(noisy_copies, crossing_share=0.01),
        }
        rows = [growth(name, make, 1, folder) for name, make in makers.items()]
        for shape in ("chain", "cycle", "leaky chain"):
            rows.append(growth(f"{shape} segments", partial(inputs.chain, shape), 100_000, folder))
        print_table(HEADER, [*rows, *growth_with_reads(folder / "reads")])


if __name__ == "__main__":
    main()
