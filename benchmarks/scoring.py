"""Scores contigs against the true genomes.

Lengths, closed molecules and wrong bases come from the judges in tools/, which share no code with
the product. Misassemblies are those of `assemble-post evaluate`, since users will count with that.
The judges' own count, `breaks`, ignores aligned blocks under 500 bases.
"""

import hashlib
import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from measure import ASSEMBLE_POST
from workspace import TOOLS, Workspace, run_tool

Score = dict[str, Any]


def by_alignment(genome: Path, contigs: Path, before: Path | None = None) -> Score:
    earlier = ["--before", before] if before else []
    return json.loads(run_tool("judge_assembly", genome, contigs, *earlier))


def evaluated(contigs: Path, genomes: Sequence[Path], *flags: str | Path) -> Score:
    references = (f"--reference={genome}" for genome in genomes)
    command = [ASSEMBLE_POST, "evaluate", contigs, *references, "--circular", "--json", "-", *flags]
    report = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return report["results"][-1]


def score(
    space: Workspace, contigs: Path, genomes: Sequence[Path], before: Path | None = None
) -> Score:
    """``before`` has the contigs whose misassemblies are not new."""
    own = evaluated(contigs, genomes, *(["--before", before] if before else []))
    keys = "contigs", "misassemblies", "new_misassemblies", "strain_switches"
    return _judged(space, contigs, genomes) | {key: own[key] for key in keys if key in own}


def _judged(space: Workspace, contigs: Path, genomes: Sequence[Path]) -> Score:
    """Judging takes longer than most runs, so a verdict is kept until its files change."""
    digest = hashlib.sha256()
    for file in contigs, *genomes, *sorted(TOOLS.glob("*.py")):
        digest.update(hashlib.sha256(file.read_bytes()).digest())
    record = space.folder("scores") / f"{digest.hexdigest()}.json"
    if not record.exists():
        if len(genomes) == 1:
            record.write_text(json.dumps(by_alignment(genomes[0], contigs)))
        else:
            record.write_bytes(run_tool("judge_strains", contigs, *genomes))
    return json.loads(record.read_text())


def kb(bases: float) -> str:
    return f"{bases / 1000:,.{int(bases < 100_000)}f}"
