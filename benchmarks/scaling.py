"""Show how the time and memory of flowtigs grow with the graph, and what start-up costs."""

import argparse
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import inputs
from measure import ASSEMBLE_POST, Command, costs, print_table

EXAMPLE = Path(__file__).parents[1] / "examples" / "two-strains.unitigs.fa"


def growth(name: str, make: Callable[[int, Path], Path], size: int, folder: Path) -> list[str]:
    output = folder / "o.fa"
    commands: dict[str, Command] = {
        scale: [ASSEMBLE_POST, make(size * int(scale), folder / scale), "-o", output]
        for scale in ("1", "10")
    }
    small, large = costs(commands, 3, output).values()
    return [
        f"{name}, {size:,} to {10 * size:,}",
        f"{small.seconds:.2f} to {large.seconds:.2f}",
        f"{large.seconds / small.seconds:.1f}",
        f"{small.mib:,.0f} to {large.mib:,.0f}",
        f"{large.mib / small.mib:.1f}",
    ]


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
    parser.add_argument("graph", type=Path, help=inputs.GRAPH_HELP)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        print_table(["Start-up", "Seconds", "Ratio"], start_up(folder))
        graph = inputs.unpack(args.graph, folder)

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
        print_table(["Graph", "Seconds", "Ratio", "MiB", "Ratio"], rows)


if __name__ == "__main__":
    main()
