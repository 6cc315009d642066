"""Print the main accuracy rows. Run it before and after any change to the evidence layer.

The first run builds the graphs, and later ones take under ten minutes. It needs --tools.
"""

import argparse
import hashlib
import json
import re
import sys
from collections import defaultdict
from itertools import chain
from pathlib import Path
from statistics import median
from subprocess import CalledProcessError
from typing import Any

from measure import ASSEMBLE_POST, costs, print_table
from samples import Sample, isolate_samples, mixture_samples, real_samples
from tools import arguments, by_alignment, call, parser_for

HEADER = [
    "Sample",
    "EA50max",
    "Breaks",
    "Wrong bases per Mb",
    "Closed",
    "Contigs",
    "Bases over genome",
    "CPU s",
]


def judged(args: argparse.Namespace, sample: Sample, contigs: Path) -> dict[str, Any]:
    """Judging takes longer than the run, so equal contigs are judged only once."""
    digest = hashlib.sha256(contigs.read_bytes()).hexdigest()
    record = args.work / "scores" / f"{sample.name}-{digest}.json"
    if not record.exists():
        record.parent.mkdir(exist_ok=True)
        if len(sample.genomes) == 1:
            score = by_alignment(args.tools, sample.genomes[0], contigs)
        else:
            score = json.loads(call(args.tools, "judge-strains", contigs, *sample.genomes))
        record.write_text(json.dumps(score))
    return json.loads(record.read_text()) | {"contigs": contigs.read_bytes().count(b">")}


def score_of(args: argparse.Namespace, sample: Sample) -> dict[str, Any] | None:
    """Return None if the run fails."""
    contigs = args.work / "contigs" / f"{sample.name}, {sample.row}.fa"
    contigs.parent.mkdir(exist_ok=True)
    command = [args.command, sample.graph, "-q", "-o", contigs, *sample.flags]
    try:
        cost = costs({"": command}, 1, contigs)[""]
    except CalledProcessError:
        return None
    return judged(args, sample, contigs) | {"seconds": cost.cpu_seconds}


def cells(scores: list[Any]) -> list[str]:
    """Give the median EA50max, and the sum of each other figure."""
    if None in scores:
        return ["failed", *[""] * (len(HEADER) - 2)]

    def total(key: str, style: str = ",") -> str:
        return format(sum(score[key] for score in scores), style) if key in scores[0] else ""

    length = f"{median(score['ea50max'] for score in scores):,.0f}"
    return [
        length,
        *map(total, ("breaks", "wrong_per_mb", "closed", "contigs")),
        total("bases_over_genome", ".2f") if len(scores) == 1 else "",
        total("seconds", ".1f"),
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--command", type=Path, default=ASSEMBLE_POST, help="another release")
    parser.add_argument("--rows", default="", help="a regular expression that chooses rows")
    args = arguments(parser)
    if args.tools is None:
        parser.error("give the folder of the simulators and judges with --tools")
    args.command, rows = args.command.resolve(), defaultdict(list)
    for sample in chain(real_samples(args), isolate_samples(args), mixture_samples(args)):
        if re.search(args.rows, sample.row):
            rows[sample.row].append(score := score_of(args, sample))
            print(sample.row, sample.name, *cells([score]), sep="\t", file=sys.stderr)
    print_table(HEADER, ([row, *cells(scores)] for row, scores in rows.items()))


if __name__ == "__main__":
    main()
