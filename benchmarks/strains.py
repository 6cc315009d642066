"""Score `strains` beside `flowtigs` and MEGAHIT, genome by genome. It runs bcalm and megahit."""

import re
from collections.abc import Iterator

import samples
from assembling import assembler_score, our_score
from measure import print_table
from samples import MIXTURES, Sample
from scoring import Score, kb
from workspace import Workspace, parser_for, run_tool, workspace_of

HEADER = [
    "Sample",
    "Run",
    "EA50max by genome, kb",
    "Covered by genome, %",
    "Misassemblies",
    "The judge's breaks",
    "Wrong bases per Mb",
    "Duplication",
]
MAIN = "three-isolates"
WITH_MEGAHIT = MAIN, "ebola-and-strain", "region-and-strain"
SECOND_SAMPLE = {"E7025": 35, "E8014": 12}


def two_samples(space: Workspace, name: str) -> Sample:
    """The graph is built from both samples' reads."""
    first, truth = (
        samples.mixture(space, "two-equal-strains"),
        samples.truth_of(space, name, SECOND_SAMPLE),
    )
    pairs = first.reads[1::2], samples.simulated_pairs(truth, 1, truth.with_name("r"), seed=2)
    graph = samples.unitigs([*pairs[1], *pairs[0]], truth.with_name("min2.unitigs.fa"), 2)
    rows = "".join(f"s{number},{one},{other}\n" for number, (one, other) in enumerate(pairs, 1))
    (sheet := truth.with_name("samples.csv")).write_text(f"sample,reads_1,reads_2\n{rows}")
    return Sample(name, graph, first.genomes, ["--samples", sheet])


def with_added_strain(space: Workspace, source: str) -> Sample:
    """A quarter of the real pairs get the variants of a made-up strain."""
    folder = space.folder(name := f"{source}-and-strain")
    genomes = [space.input(f"real-reads/{source}/genome.fa.gz"), folder / "r.strain.fa"]
    if not genomes[1].exists():
        reads, how = samples.real_pairs(space, source), ("--share=0.25", "--divergence=0.002")
        run_tool("add_strain", genomes[0], *reads, folder / "r", *how)
    return samples.paired_sample(name, folder, [folder / "r_1.fq", folder / "r_2.fq"], genomes, 2)


def chosen_samples(space: Workspace, rows: re.Pattern[str]) -> Iterator[Sample]:
    yield from (samples.mixture(space, name) for name in filter(rows.search, MIXTURES))
    yield from (two_samples(space, name) for name in filter(rows.search, ["two-samples"]))
    for source in samples.with_known_genome(space, [*filter(rows.search, ("ebola", "region"))]):
        yield with_added_strain(space, source)


def row(name: str, run: str, score: Score) -> list[object]:
    genomes = score["genomes"].values()
    return [
        name,
        run,
        "; ".join(kb(genome["ea50max"]) for genome in genomes),
        "; ".join(f"{100 * genome['covered']:.0f}" for genome in genomes),
        *(score[key] for key in ("misassemblies", "breaks", "wrong_per_mb")),
        f"{score['duplication']:.2f}",
    ]


def by_sample(space: Workspace, rows: re.Pattern[str]) -> Iterator[list[object]]:
    for sample in chosen_samples(space, rows):
        yield row(sample.name, "`flowtigs`", our_score(space, sample))
        yield row("", "`strains`", our_score(space, sample, "--strategy", "strains"))
        if sample.name in WITH_MEGAHIT:
            yield row("", "MEGAHIT", assembler_score(space, sample, "MEGAHIT"))


def by_evidence(space: Workspace) -> Iterator[list[object]]:
    paired, reads = samples.mixture(space, MAIN), samples.long_reads_of_mixture(space, MAIN)
    bare, both = paired._replace(reads=()), paired.with_long_reads(reads)
    runs = {
        "the graph alone": (bare, "-s unitigs", "-s y-to-v", "-s flowtigs", "-s strains"),
        "the same": (bare, "--min-support 6", "--min-support 2", "--trust-graph"),
        "long reads": (bare.with_long_reads(reads), "-s flowtigs", "-s strains"),
        "pairs and long reads": (both, "-s flowtigs", "-s strains", "--close-gaps"),
    }
    for name, (sample, *settings) in runs.items():
        for flags in settings:
            yield row(name, f"`{flags}`", our_score(space, sample, *flags.split()))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--rows", default="", help="a regular expression that chooses samples")
    args = parser.parse_args()
    space, rows = workspace_of(args), re.compile(args.rows)
    print_table(HEADER, by_sample(space, rows))
    if rows.search(MAIN):
        print_table(["Evidence", *HEADER[1:]], by_evidence(space))


if __name__ == "__main__":
    main()
