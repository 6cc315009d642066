"""Time the main job on complex32, FASTA in to FASTA out, against the Rust tool flowtigs."""

import argparse
import tempfile
from pathlib import Path

import inputs
from measure import ASSEMBLE_POST, Command, costs, print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder with communities/complex32.unitigs.fa.xz")
    parser.add_argument("--peer", type=Path, required=True, help="the flowtigs 1.1.0 program")
    parser.add_argument("--truth", type=Path, help="the genomes, to time compare too")
    parser.add_argument("--before", type=Path, help="the command of another release, to time too")
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    peer_program = args.peer.resolve()

    with tempfile.TemporaryDirectory() as scratch:
        graph, output = inputs.unpack(args.data, "complex32", Path(scratch)), Path(scratch, "o.fa")
        noisy = inputs.with_noise(graph, Path(scratch, "noisy.fa"))
        gfa = inputs.as_gfa(graph, Path(scratch, "graph.gfa"))
        ours: Command = [ASSEMBLE_POST, graph, "-o", output]
        commands: dict[str, Command] = {
            "peer": [peer_program, "-k", "31", "-t", "0", "--input", graph, "--output", output],
            "`flowtigs`": ours,
            "`flowtigs`, one thread": [*ours, "-t", "1"],
            "`flowtigs`, from GFA": [ASSEMBLE_POST, gfa, "-o", output],
            "`flowtigs`, noisy depths": [ASSEMBLE_POST, noisy, "-o", output],
            "`y-to-v`": [*ours, "-s", "y-to-v"],
            "`unitigs`": [*ours, "-s", "unitigs"],
            "copying the input": ["dd", f"if={graph}", f"of={output}", "bs=1M"],
        }
        if args.truth:
            compare = "compare", graph, "--reference", args.truth.resolve(), "--circular"
            commands["`compare`, with the genomes"] = [ASSEMBLE_POST, *compare]
        if args.before:
            commands["`flowtigs`, other release"] = [args.before.resolve(), graph, "-o", output]
        results = costs(commands, args.repeats, output)
    peer = results["peer"]
    print_table(
        ["Run", "Seconds", "Times faster than the peer", "MiB"],
        (
            [name, f"{cost.seconds:.2f}", f"{peer.seconds / cost.seconds:.1f}", f"{cost.mib:.0f}"]
            for name, cost in results.items()
        ),
    )


if __name__ == "__main__":
    main()
