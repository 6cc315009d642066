"""Print the main accuracy rows. Run it before and after any change to the evidence layer.

The first run builds the graphs, and later ones take under ten minutes. It runs bcalm.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import samples
from assembling import our_score
from measure import ASSEMBLE_POST, print_table
from samples import Sample
from scoring import Score
from workspace import Workspace, parser_for, workspace_of

# The key of each figure that is summed, and its heading.
SUMS = {
    "misassemblies": "Misassemblies",
    "breaks": "The judge's breaks",
    "wrong_per_mb": "Wrong bases per Mb",
    "closed": "Closed",
    "contigs": "Contigs",
    "cpu_seconds": "CPU s",
}


def rows_and_samples(space: Workspace) -> Iterator[tuple[str, Sample]]:
    """Samples of one row are summed up together."""
    for name in samples.with_known_genome(space, samples.REAL_SAMPLES):
        yield f"{name}, real pairs", (sample := samples.real_sample(space, name))
        for reads in space.data.glob(f"real-reads/{name}/long.*"):
            yield f"{name}, real pairs and nanopore reads", sample.with_long_reads(reads)
    for name in samples.ISOLATES:
        yield "isolates, no reads", samples.isolate(space, name)
        yield "isolates, long reads at 10x", samples.isolate(space, name, 10)
    for name in "two-equal-strains", "three-strains", "three-isolates":
        yield f"{name}, pairs", (sample := samples.mixture(space, name, least_count=3))
    bare, reads = sample._replace(reads=()), samples.long_reads_of_mixture(space, name)
    yield f"{name}, no reads", bare
    yield f"{name}, long reads", bare.with_long_reads(reads)
    yield f"{name}, pairs and long reads", sample.with_long_reads(reads)


def cells(scores: list[Score]) -> list[str]:
    sums = (sum(score[key] for score in scores) if key in scores[0] else None for key in SUMS)
    length = f"{median(score['ea50max'] for score in scores):,.0f}"
    return [length, *("" if total is None else f"{round(total, 1):,}" for total in sums)]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--command", type=Path, default=ASSEMBLE_POST, help="another release")
    parser.add_argument("--rows", default="", help="a regular expression that chooses rows")
    args = parser.parse_args()
    space, rows = workspace_of(args), defaultdict(list)
    for row, sample in rows_and_samples(space):
        if re.search(args.rows, row):
            rows[row].append(our_score(space, sample, program=args.command.resolve()))
    header = "Sample", "Median EA50max", *SUMS.values()
    print_table(header, ([row, *cells(scores)] for row, scores in rows.items()))


if __name__ == "__main__":
    main()
