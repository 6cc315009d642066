"""Time the main job on a graph, FASTA in to FASTA out, against the Rust tool flowtigs."""

import argparse
import tempfile
from pathlib import Path

import inputs
from measure import ASSEMBLE_POST, Command, costs, print_table

COMPARED = "unitigs", "y-to-v", "structural", "omnitigs", "flowtigs", "dominator-sequences"


def peer_command(program: Path, graph: Path, output: Path) -> Command:
    options = "-k", "31", "-t", "0", "--input", graph, "--output", output
    return ["timeout", "20m", program.resolve(), *options]


def refused(*arguments: str | Path) -> Command:
    """Return a command that succeeds if the input is refused for its size, within 1 GiB."""
    script = 'ulimit -v 1048576; "$@" 2>&1 | grep -q -e "over the limit" -e "segments in all"'
    return ["sh", "-c", script, "sh", ASSEMBLE_POST, *arguments]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", type=Path, help=inputs.GRAPH_HELP)
    parser.add_argument("--peer", type=Path, help="the flowtigs 1.1.0 program")
    parser.add_argument("--truth", type=Path, help="the genomes, to time compare too")
    parser.add_argument("--measured", type=Path, help="a graph of reads, to time both on too")
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        graph, output = inputs.unpack(args.graph, Path(scratch)), Path(scratch, "o.fa")
        noisy = inputs.with_noise(graph, Path(scratch, "noisy.fa"))
        gfa = inputs.as_gfa(graph, Path(scratch, "graph.gfa"))
        (comb := Path(scratch, "comb.grp")).write_text(inputs.comb(50_000))
        ours: Command = [ASSEMBLE_POST, graph, "-o", output]
        commands: dict[str, Command] = {}
        if args.peer:  # on the noisy depths, it runs out of memory
            commands["peer, exact depths"] = peer_command(args.peer, graph, output)
        commands |= {
            "`flowtigs`, noisy depths": [ASSEMBLE_POST, noisy, "-o", output],
            "`flowtigs`, exact depths": ours,
            "`flowtigs`, one thread": [*ours, "-t", "1"],
            "`flowtigs`, from GFA": [ASSEMBLE_POST, gfa, "-o", output],
            "`y-to-v`": [*ours, "-s", "y-to-v"],
            "refusing an endless line": refused("/dev/zero", "--format", "gfa"),
            "refusing quadratic flowtigs": refused(comb),
        }
        if args.truth:
            compare = "compare", graph, "--reference", args.truth.resolve(), "--circular"
            others = (f"--strategy={name}" for name in COMPARED)
            row = "`compare`, with the genomes, and without `strains`"
            commands[row] = [ASSEMBLE_POST, *compare, *others]
        print_costs(commands, args.repeats, output)
        if args.measured and args.peer:
            measured = inputs.unpack(args.measured, Path(scratch))
            commands = {
                "peer, graph of reads": peer_command(args.peer, measured, output),
                "`flowtigs`, graph of reads": [ASSEMBLE_POST, measured, "-o", output],
            }
            print_costs(commands, args.repeats, output)


def print_costs(commands: dict[str, Command], repeats: int, output: Path) -> None:
    results = costs(commands, repeats, output)
    first = next(iter(results.values())).seconds
    print_table(
        ["Run", "Seconds", "Times faster than the first", "MiB"],
        (
            [name, f"{cost.seconds:.2f}", f"{first / cost.seconds:.1f}", f"{cost.mib:.0f}"]
            for name, cost in results.items()
        ),
    )


if __name__ == "__main__":
    main()
