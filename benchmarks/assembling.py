"""Runs assemble-post and the assemblers on a sample, and scores their contigs."""

import json
import lzma
import re
import shutil
import sys
from pathlib import Path

from measure import ASSEMBLE_POST, Command, Cost, costs
from samples import Sample
from scoring import Score, score
from workspace import Workspace

SPADES = "spades.py", "--only-assembler", "--phred-offset", "33", "-m", "11", "-t", "2"

# Each one's command, and the file of its contigs.
ASSEMBLERS = {
    "MEGAHIT": (("megahit", "-t", "2"), "final.contigs.fa"),
    "SPAdes": (SPADES, "contigs.fasta"),
    "metaSPAdes": ((*SPADES, "--meta"), "contigs.fasta"),
    "Unicycler": (("unicycler", "-t", "1"), "assembly.fasta"),
}


def our_contigs(
    space: Workspace, sample: Sample, *flags: str, program: Path = ASSEMBLE_POST
) -> tuple[Path, Cost]:
    words = (Path(word).name for word in (sample.graph, *sample.reads, *flags))
    contigs = space.folder(sample.name) / f"{re.sub(r'[^A-Za-z0-9]+', '-', ' '.join(words))}.fa"
    command = [program, sample.graph, *sample.reads, *flags, "-o", contigs]
    return contigs, costs({"": command}, 1, contigs)[""]


def our_score(
    space: Workspace,
    sample: Sample,
    *flags: str,
    before: Path | None = None,
    program: Path = ASSEMBLE_POST,
) -> Score:
    contigs, cost = our_contigs(space, sample, *flags, program=program)
    print("Scoring", contigs, file=sys.stderr)
    return score(space, contigs, sample.genomes, before) | cost._asdict() | {"file": contigs}


def assembly(space: Workspace, sample: Sample, assembler: str) -> tuple[Path, Cost]:
    """An assembler is slow and does not change, so it runs only once for a sample."""
    folder = space.folder(sample.name) / assembler
    record = folder.with_suffix(".json")
    if not record.exists():
        shutil.rmtree(folder, ignore_errors=True)
        reads = _for_unicycler(sample, folder) if assembler == "Unicycler" else sample.reads
        command = [*ASSEMBLERS[assembler][0], *reads, "-o", folder]
        record.write_text(json.dumps(costs({"": command}, 1, record)[""]))
    return folder / ASSEMBLERS[assembler][1], Cost(*json.loads(record.read_text()))


def assembler_score(space: Workspace, sample: Sample, assembler: str) -> Score:
    contigs, cost = assembly(space, sample, assembler)
    return score(space, contigs, sample.genomes) | cost._asdict()


def _for_unicycler(sample: Sample, folder: Path) -> Command:
    """Unicycler finds the graph in its folder, so it only bridges it with the long reads."""
    folder.mkdir()
    (folder / "002_depth_filter.gfa").write_bytes(lzma.decompress(sample.graph.read_bytes()))
    for mate in "12":
        (folder / f"{mate}.fq").write_text("@r\nACGT\n+\nIIII\n")
    return ["-1", folder / "1.fq", "-2", folder / "2.fq", "-l", sample.reads[-1]]
