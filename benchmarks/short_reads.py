"""Score and time runs with -1 and -2, beside MEGAHIT and metaSPAdes on the same reads.

DATA needs isolates/ and communities/. It runs bcalm, minimap2, megahit and metaspades.py.
"""

import argparse
import json
import shutil
from pathlib import Path

import assemble_post as ap
from accuracy import make_community
from measure import ASSEMBLE_POST, Command, Cost, costs, print_table
from tools import arguments, by_alignment, by_exact_match, call, parser_for

# The depth of each isolate's genome. All E are Enterococcus faecium.
MIXTURES = {
    "three-isolates": {"E2079": 40, "E0656": 15, "SAMD00491671": 25},
    "two equal strains": {"E7025": 25, "E8014": 25},
    "three strains, one thin": {"E1334": 60, "E4227": 10, "E7171": 20},
    "one genome": {"E6975": 50},
}
MATES = "-1", "r_1.fq", "-2", "r_2.fq"
PEERS = {
    "MEGAHIT": (["megahit", *MATES, "-t", "2", "-o", "peer"], "final.contigs.fa"),
    "metaSPAdes": (
        ["metaspades.py", *MATES, "--only-assembler", "-t", "2", "-m", "11", "-o", "peer"],
        "contigs.fasta",
    ),
}
# metaSPAdes takes half an hour of CPU on each. Other mixtures get MEGAHIT alone.
PEERS_RUN = {"three-isolates": list(PEERS), "two equal strains": list(PEERS), "mock5": []}
HEADER = ["Exact EA50", "Misjoined", "In exact contigs, %", "EA50max", "Breaks", "CPU s", "MiB"]


def simulated(args: argparse.Namespace, name: str) -> Path:
    """Return a folder with truth.fa and the pairs."""
    folder = args.work / name.replace(",", "").replace(" ", "-")
    if not (folder / "simulated").exists():
        folder.mkdir(exist_ok=True)
        table, genomes = args.data / "communities" / f"{name}.tsv", args.data / "isolates"
        if name in MIXTURES:
            table = folder / "table.tsv"
            rows = (f"{genomes / n}.genome.fa.gz\t{d}\n" for n, d in MIXTURES[name].items())
            table.write_text("".join(rows))
        make_community(args, table, folder, "--truth-only")
        call(args.tools, "make-reads", folder / "truth.fa", folder / "r", "--pairs", "--depth", "1")
        (folder / "simulated").touch()  # an interrupted run leaves reads of only some genomes
    return folder


def cost_of(command: Command, folder: Path) -> Cost:
    return costs({"": command}, 1, folder / "contigs.fa")[""]


def row(args: argparse.Namespace, contigs: Path, truth: Path, *steps: Cost) -> list[str]:
    exact = by_exact_match(args.tools, truth, contigs)
    aligned = by_alignment(args.tools, truth, contigs)
    counts = exact["ea50"], exact["misjoined"], aligned["ea50max"], aligned["breaks"]
    cells = [f"{count:,}" for count in counts]
    cells.insert(2, f"{100 * exact['genome_fraction']:.1f}")
    seconds, mib = sum(step.cpu_seconds for step in steps), max(step.mib for step in steps)
    return [*cells, f"{seconds:,.0f}", f"{mib:,.0f}"]


def own_rows(args: argparse.Namespace, folder: Path, least_count: int) -> list[list[str]]:
    """The costs include BCALM2's."""
    options = f"-in r_1.fq,r_2.fq -kmer-size 31 -abundance-min {least_count} -nb-cores 2 -out k31"
    bcalm, rows = cost_of(["bcalm", *options.split()], folder), []
    for name, flags in ("flowtigs", ()), ("with reads", MATES):
        command = [ASSEMBLE_POST, "k31.unitigs.fa", "-t", "2", "-o", "contigs.fa", *flags]
        cost = cost_of(command, folder)
        cells = row(args, folder / "contigs.fa", folder / "truth.fa", bcalm, cost)
        rows.append([name + ", `-abundance-min 2`" * (least_count == 2), *cells])
    return rows


def peer_run(folder: Path, name: str) -> tuple[Path, Cost]:
    """Return an assembler's contigs and what they cost, running it if an earlier run has not."""
    command, contigs = PEERS[name]
    record = folder / name / "cost.json"
    if not record.exists():
        for stale in "peer", name:
            shutil.rmtree(folder / stale, ignore_errors=True)
        cost = cost_of(["timeout", "1h", *command], folder)
        (folder / "peer").rename(folder / name)
        record.write_text(json.dumps(cost))
    return folder / name / contigs, Cost(*json.loads(record.read_text()))


def peer_row(args: argparse.Namespace, folder: Path, name: str) -> list[str]:
    contigs, cost = peer_run(folder, name)
    return [name, *row(args, contigs, folder / "truth.fa", cost)]


def threading_table(folder: Path) -> None:
    """The deep reads are of the same genomes, and go on the same graph."""
    sequences = ap.read_graph(folder / "k31.unitigs.fa").require_sequence()
    segments = "".join(f">{row}\n{sequences[row]}\n" for row in range(len(sequences)))
    (folder / "segments.fa").write_text(segments)
    ours = [ASSEMBLE_POST, "k31.unitigs.fa", "-t", "2", "-o", "contigs.fa"]
    commands = {
        "minimap2 -x sr": ["minimap2", "-t", "2", "-x", "sr", "segments.fa", "r_1.fq", "r_2.fq"],
        "assemble-post": [*ours, *MATES],
        "the same, ten times the reads": [*ours, "-1", "deep_1.fq", "-2", "deep_2.fq"],
    }
    measured = costs(commands, 3, folder / "contigs.fa")
    peer = measured["minimap2 -x sr"].seconds
    rows = [
        [name, f"{cost.seconds:.1f}", f"{cost.seconds / peer:.2f}", f"{cost.mib:.0f}"]
        for name, cost in measured.items()
    ]
    print_table(["Run", "Seconds", "Ratio", "MiB"], rows)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--no-assemblers", action="store_true", help="they take an hour")
    args = arguments(parser)
    first = simulated(args, "three-isolates")
    deep = first / "truth.fa", first / "deep", "--pairs", "--depth", "10", "--seed", "2"
    call(args.tools, "make-reads", *deep)
    with_errors = own_rows(args, first, 2)
    for name in *MIXTURES, "mock5":
        folder = simulated(args, name)
        rows = own_rows(args, folder, 3)
        if folder == first:
            threading_table(first)
            rows += with_errors
        peers = [] if args.no_assemblers else PEERS_RUN.get(name, ["MEGAHIT"])
        rows += [peer_row(args, folder, peer) for peer in peers]
        print_table([name, *HEADER], rows)


if __name__ == "__main__":
    main()
