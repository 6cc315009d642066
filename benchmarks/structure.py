"""Time the strategies that need no depths: against y-to-v, and as graphs get deeper."""

import argparse
import tempfile
from pathlib import Path

import inputs
from measure import ASSEMBLE_POST, Command, costs, print_table

STRATEGIES = ("omnitigs", "structural", "dominator-sequences")


def against_y_to_v(graph: Path, output: Path) -> list[list[str]]:
    commands: dict[str, Command] = {
        name: [ASSEMBLE_POST, graph, "-s", name, "-o", output] for name in ("y-to-v", *STRATEGIES)
    }
    results = costs(commands, 5, output)
    floor = results["y-to-v"].seconds
    return [
        [f"`{name}`", f"{cost.seconds:.2f}", f"{cost.seconds / floor:.2f}", f"{cost.mib:.0f}"]
        for name, cost in results.items()
    ]


def growth(shape: str, folder: Path) -> list[str]:
    output = folder / "o.tsv"
    graphs = [inputs.deep(shape, edges, folder / f"{edges}.graph") for edges in (10**5, 10**6)]
    row = [shape]
    for name in STRATEGIES:
        # With every edge to cover, the sequences themselves would be quadratic in size.
        options = ["--cover-depth", "9"] if name == "dominator-sequences" else []
        commands: dict[str, Command] = {
            graph.name: [ASSEMBLE_POST, graph, "-s", name, *options, "-o", output]
            for graph in graphs
        }
        small, large = (cost.seconds for cost in costs(commands, 3, output).values())
        row.append(f"{small:.2f} to {large:.2f} ({large / small:.1f})")
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", type=Path, help=inputs.GRAPH_HELP)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        graph = inputs.unpack(args.graph, folder)
        print_table(["Strategy", "Seconds", "Ratio", "MiB"], against_y_to_v(graph, folder / "o.fa"))
        print_table(
            ["Graph", *(f"`{name}`" for name in STRATEGIES)],
            [growth(shape, folder) for shape in ("bubbles", "loops", "nested loops", "hub")],
        )


if __name__ == "__main__":
    main()
