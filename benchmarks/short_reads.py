"""Time a run with -1 and -2, beside minimap2 on the same reads.

DATA needs isolates/. It runs bcalm and minimap2.
"""

import assemble_post as ap
from measure import ASSEMBLE_POST, costs, print_table
from samples import mixture
from tools import arguments, call, parser_for


def main() -> None:
    args = arguments(parser_for(__doc__))
    folder = mixture(args, "three-isolates")
    # The deep reads are of the same genomes, and go on the same graph.
    deep = folder / "deep", "--pairs", "--uneven", "--depth", "10"
    call(args.tools, "make-reads", folder / "truth.fa", *deep)
    sequences = ap.read_graph(folder / "k31.unitigs.fa").require_sequence()
    segments = "".join(f">{row}\n{sequences[row]}\n" for row in range(len(sequences)))
    (folder / "segments.fa").write_text(segments)
    ours = [ASSEMBLE_POST, "k31.unitigs.fa", "-t", "2", "-o", "contigs.fa"]
    commands = {
        "minimap2 -x sr": ["minimap2", "-t", "2", "-x", "sr", "segments.fa", "r_1.fq", "r_2.fq"],
        "assemble-post": [*ours, "-1", "r_1.fq", "-2", "r_2.fq"],
        "the same, ten times the reads": [*ours, "-1", "deep_1.fq", "-2", "deep_2.fq"],
    }
    measured = costs(commands, 3, folder / "contigs.fa")
    peer = measured["minimap2 -x sr"].seconds
    rows = [
        [name, f"{cost.seconds:.1f}", f"{cost.seconds / peer:.2f}", f"{cost.mib:.0f}"]
        for name, cost in measured.items()
    ]
    print_table(["Run", "Seconds", "Ratio", "MiB"], rows)


if __name__ == "__main__":
    main()
