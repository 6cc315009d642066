"""Print every figure of the README, and draw its picture.

It runs bcalm, megahit, unicycler, minimap2, stringtie and gffread. The first run takes about an
hour on two cores, most of it for Unicycler, and later ones about ten minutes.
"""

from pathlib import Path
from statistics import median

import isolates
import rna
import samples
from assembling import assembler_score, our_score
from contig_picture import draw
from main_job import peer_command
from measure import ASSEMBLE_POST, Command, costs, print_table
from scoring import Score, kb
from workspace import Workspace, parser_for, workspace_of

PICTURE = Path(__file__).parents[1] / "docs" / "strains.svg"
HEADER = "Sample", "Contigs of", "EA50max, kb", "Misassemblies"
MIXTURE = "three-isolates"
VIRUSES = {
    "ebola": "Ebola virus at 100x, real pairs",
    "thin-virus": "Varicella-zoster virus at 19x, real pairs",
}
Rows = list[list[object]]


def rows_of(title: str, runs: dict[str, list[Score]]) -> Rows:
    """Give the median EA50max of each run's samples, and the sum of their misassemblies."""
    return [
        ["" if row else title, run, isolates.median_kb(some), isolates.total(some, "misassemblies")]
        for row, (run, some) in enumerate(runs.items())
    ]


def strains(space: Workspace, picture: Path, notes: list[str]) -> Rows:
    sample = samples.mixture(space, MIXTURE)
    runs = {
        "BCALM2's unitigs": our_score(space, sample._replace(reads=()), "-s", "unitigs"),
        "MEGAHIT": assembler_score(space, sample, "MEGAHIT"),
        "assemble-post": our_score(space, sample, "--strategy", "strains"),
    }
    depths = list(samples.MIXTURES[MIXTURE].values())[:2]
    draw(runs, [f"The strain at {depth}x" for depth in depths], picture)
    rows: Rows = []
    for strain, depth in enumerate(depths):
        title = f"The other, at {depth}x" if strain else f"One of two strains, at {depth}x"
        for run in "assemble-post", "MEGAHIT":
            own = list(runs[run]["genomes"].values())[strain]
            length = kb(own["ea50max"]) if own["ea50max"] else "most of it is missing"
            wrong = "counted above" if strain else runs[run]["misassemblies"]
            rows.append([f"{title}, simulated pairs" * (run != "MEGAHIT"), run, length, wrong])
    for run, score in runs.items():
        notes.append(f"{run}: {score['wrong_per_mb']:.0f} wrong bases per Mb in the two strains.")
    return rows


def closed_isolates(space: Workspace, notes: list[str]) -> Rows:
    ours = isolates.scores(space, isolates.PEER_DEPTH, "--close-gaps")
    runs = {
        "assemble-post": [ours[samples.ISOLATES.index(name)] for name in isolates.WITH_PEER],
        "Unicycler": isolates.peer_scores(space),
    }
    for run, some in {"On all isolates, assemble-post": ours, **runs}.items():
        closed, molecules = isolates.total(some, "closed"), isolates.total(some, "molecules")
        notes.append(
            f"{run} closes {isolates.total(some, 'largest_closed')} of {len(some)} chromosomes and"
            f" {closed} of {molecules} molecules, with {isolates.total(some, 'misassemblies')}"
            f" misassemblies and {isolates.total(some, 'false_circles')} false circles, in a median"
            f" of {median(score['cpu_seconds'] for score in some):,.0f} CPU seconds."
        )
    return rows_of(
        f"{len(isolates.WITH_PEER)} isolates, simulated long reads at {isolates.PEER_DEPTH}x", runs
    )


def isolates_alone(space: Workspace, notes: list[str]) -> Rows:
    ours, unitigs = (isolates.scores(space, 0, "-s", name) for name in ("flowtigs", "unitigs"))
    affected = sum(score["new_misassemblies"] > 0 for score in ours)
    notes.append(f"Without reads, {affected} of {len(ours)} isolates get a new misassembly.")
    return rows_of(
        f"{len(ours)} isolates, no reads", {"assemble-post": ours, "the unitigs": unitigs}
    )


def virus(space: Workspace, name: str) -> Rows:
    sample = samples.real_sample(space, name, least_count=2)
    ours, peer = our_score(space, sample), assembler_score(space, sample, "MEGAHIT")
    return rows_of(VIRUSES[name], {"assemble-post": [ours], "MEGAHIT": [peer]})


def speed(space: Workspace, flowtigs: Path | None) -> list[str]:
    sample, output = samples.mixture(space, MIXTURE), space.work / "timed.fa"
    ours: Command = [ASSEMBLE_POST, sample.graph, "-t", "2", "-o", output]
    commands: dict[str, Command] = {
        "with pairs, assemble-post": [*ours, *sample.reads, "--strategy", "strains"],
        "with pairs, minimap2": [
            "minimap2",
            "-t",
            "2",
            "-x",
            "sr",
            sample.graph,
            *sample.reads[1::2],
        ],
    }
    if flowtigs:
        commands["without reads, assemble-post"] = ours
        commands["without reads, flowtigs"] = peer_command(flowtigs, sample.graph, output)
    return [
        f"On the two strains {run} takes {cost.seconds:.1f} s and {cost.mib:.0f} MiB."
        for run, cost in costs(commands, 3, output).items()
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--picture", type=Path, default=PICTURE)
    parser.add_argument("--flowtigs", type=Path, help="the Rust program, to time it too")
    args = parser.parse_args()
    space, notes = workspace_of(args), []
    rows = strains(space, args.picture, notes) + closed_isolates(space, notes)
    rows += isolates_alone(space, notes)
    print_table(HEADER, rows + [row for name in VIRUSES for row in virus(space, name)])
    for run, score in rna.real_scores(space).items():
        notes.append(f"RNA, {run}: {score['precision']:.0f}% of the intron chains are correct.")
    print(*notes, *speed(space, args.flowtigs), sep="\n")


if __name__ == "__main__":
    main()
