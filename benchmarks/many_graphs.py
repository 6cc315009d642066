"""Time dag-safe-paths on copies of a file of flow graphs, against its paper's C++ program."""

import argparse
import gzip
import tempfile
from pathlib import Path

from measure import ASSEMBLE_POST, Command, costs, print_table


def copies(text: bytes, count: int, folder: Path) -> Path:
    path = folder / f"{count}.grp"
    with path.open("wb") as file:
        file.writelines([text] * count)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, help="such as mouse-flow.grp.gz, plain or gzipped")
    parser.add_argument("--peer", type=Path, help="the simp_algo program")
    parser.add_argument("--repeats", type=int, default=7)
    args = parser.parse_args()
    text = args.graphs.read_bytes()
    text = gzip.decompress(text) if args.graphs.suffix == ".gz" else text

    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for count, repeats in (20, args.repeats), (200, 1):
            graphs, output = copies(text, count, Path(scratch)), Path(scratch, "paths.tsv")
            ours: Command = [ASSEMBLE_POST, graphs, "-s", "dag-safe-paths", "-o", output]
            commands: dict[str, Command] = {}
            if args.peer:
                script = 'exec timeout 20m "$0" < "$1" > "$2"'
                commands["peer"] = ["sh", "-c", script, args.peer.resolve(), graphs, output]
            commands["`dag-safe-paths`"] = ours
            commands["`dag-safe-paths`, one thread"] = [*ours, "-t", "1"]
            results = costs(commands, repeats, output)
            for name, (seconds, mib, _) in results.items():
                ratio = next(iter(results.values())).seconds / seconds
                rows.append([str(count), name, f"{seconds:.2f}", f"{ratio:.2f}", f"{mib:.0f}"])
    print_table(["Copies", "Run", "Seconds", "Times faster than the first", "MiB"], rows)


if __name__ == "__main__":
    main()
