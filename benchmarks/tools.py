"""Calls the simulators and judges: those in a folder given with --tools, or their stand-ins."""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

STAND_INS = Path(__file__).with_name("stand_ins.py")


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the inputs that docs/benchmarks.md lists")
    parser.add_argument("work", type=Path, help="a folder in which to keep what is simulated")
    parser.add_argument("--tools", type=Path, help="a folder of simulators and judges")
    return parser


def arguments(parser: argparse.ArgumentParser) -> argparse.Namespace:
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    args.data, args.work = args.data.resolve(), args.work.resolve()
    return args


def call(tools: Path | None, name: str, *arguments: str | Path) -> bytes:
    if tools is None:
        return subprocess.check_output([sys.executable, STAND_INS, name, *arguments])
    shell = "sh" if name == "score-contigs" else sys.executable
    return subprocess.check_output([shell, tools / name, *arguments])


def by_alignment(
    tools: Path | None, genome: Path, contigs: Path, before: Path | None = None
) -> dict[str, Any]:
    """Return EA50max and the breaks of ``contigs`` and of ``before``, and which are new."""
    earlier = ["--before", before] if before else []
    return json.loads(call(tools, "judge-assembly", genome, contigs, *earlier))


def by_exact_match(tools: Path | None, truth: Path, contigs: Path) -> dict[str, Any]:
    return json.loads(call(tools, "score-contigs", truth, contigs))


def by_intron_chains(tools: Path | None, truth: Path, gtf: Path) -> dict[str, Any]:
    return json.loads(call(tools, "score-chains", truth, gtf))
