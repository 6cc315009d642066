"""Run stock assemblers on simulated reads, inject, and score the contigs before and after.

It runs spades.py, megahit, wtdbg2 and wtpoa-cns.
"""

import shutil
import subprocess
from pathlib import Path

import samples
from assembling import assembly
from measure import ASSEMBLE_POST, print_table
from samples import Sample
from scoring import kb, score
from workspace import Workspace, parser_for, workspace_of

# Each run's assembler, and the coverage of each genome.
RUNS = {
    "SPAdes, *C. jejuni*": ("SPAdes", {"SAMD00491671": 25}),
    "MEGAHIT, *C. jejuni*": ("MEGAHIT", {"SAMD00491671": 25}),
    "wtdbg2, *E. faecium*": ("wtdbg2", {"E7025": 25}),
    "metaSPAdes, two *E. faecium* strains": ("metaSPAdes", {"E2079": 20, "E0656": 10}),
}


def call(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True)


def by_wtdbg2(reads: Path, folder: Path) -> Path:
    if not (contigs := folder / "asm.ctg.fa").exists():
        call("wtdbg2", "-x", "ont", "-g", "3m", "-t", "2", "-i", reads, "-fo", folder / "asm")
        call("wtpoa-cns", "-t", "2", "-i", folder / "asm.ctg.lay.gz", "-fo", folder / "draft.fa")
        (folder / "draft.fa").rename(contigs)
    return contigs


def scored(space: Workspace, run: str) -> list[object]:
    assembler, depths = RUNS[run]
    name = "-".join(f"{genome}-{depth}x" for genome, depth in depths.items())
    truth = samples.truth_of(space, name, depths)
    genomes, flags = [samples.genome_of(space, genome) for genome in depths], []
    if assembler == "wtdbg2":
        reads = samples.simulated_long_reads(truth, 1, truth.with_name("long.fa"))
        before, flags = by_wtdbg2(reads, space.folder(f"{name}/{assembler}")), ["--reads", reads]
    else:
        first, second = samples.simulated_pairs(truth, 1, truth.with_name("r"))
        before, _ = assembly(
            space, Sample(name, truth, genomes, ["-1", first, "-2", second]), assembler
        )
    shutil.rmtree(folder := truth.with_name("injected"), ignore_errors=True)
    call(ASSEMBLE_POST, "inject", before.parent, *flags, "-o", folder)
    both = [score(space, contigs, genomes) for contigs in (before, folder / before.name)]
    lengths = (kb(one["ea50max"]) for one in both)
    return [
        run,
        *lengths,
        *(one[key] for key in ("misassemblies", "strain_switches") for one in both),
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("only", nargs="?", default="", help="a part of the names of the runs")
    args = parser.parse_args()
    figures = "EA50max, kb", "Misassemblies", "Strain switches"
    header = ["Run", *(f"{figure}, {when}" for figure in figures for when in ("before", "after"))]
    print_table(header, (scored(workspace_of(args), run) for run in RUNS if args.only in run))


if __name__ == "__main__":
    main()
