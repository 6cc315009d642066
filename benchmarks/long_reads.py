"""Time runs with --long-reads, beside minimap2 on the same reads. It runs minimap2."""

import assemble_post as ap
from measure import ASSEMBLE_POST, costs, print_table
from samples import isolate
from workspace import parser_for, workspace_of

TIMED = "E1334"


def main() -> None:
    space = workspace_of(parser_for(__doc__).parse_args())
    segments, output = (space.folder(TIMED) / name for name in ("segments.fa", "walks.fa"))
    sequences = ap.read_graph(isolate(space, TIMED).graph).require_sequence()
    segments.write_text("".join(f">{row}\n{sequences[row]}\n" for row in range(len(sequences))))
    rows = []
    for depth, repeats in (10, 3), (100, 1):
        sample = isolate(space, TIMED, depth)
        commands = {
            "minimap2": ["minimap2", "-t", "2", "-cx", "map-ont", segments, sample.reads[-1]],
            "assemble-post": [ASSEMBLE_POST, sample.graph, *sample.reads, "-t", "2", "-o", output],
        }
        measured = costs(commands, repeats, output)
        for name, cost in measured.items():
            ratio = cost.seconds / measured["minimap2"].seconds
            rows.append([f"{depth}x", name, f"{cost.seconds:.1f}", f"{ratio:.2f}", round(cost.mib)])
    print_table(["Reads", "Run", "Seconds", "Ratio", "MiB"], rows)


if __name__ == "__main__":
    main()
