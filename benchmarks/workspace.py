"""The two folders of a benchmark: public inputs in DATA, and what is made from them in WORK."""

import argparse
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

TOOLS = Path(__file__).with_name("tools")


class Workspace(NamedTuple):
    data: Path
    work: Path

    def has(self, name: str) -> bool:
        return (self.data / name).exists()

    def input(self, name: str) -> Path:
        """Return a file of the manifest."""
        if not self.has(name):
            sys.exit(f"{self.data / name} is missing. Get it with: get_inputs.py {self.data}")
        return self.data / name

    def folder(self, name: str) -> Path:
        (self.work / name).mkdir(parents=True, exist_ok=True)
        return self.work / name


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that get_inputs.py has filled")
    parser.add_argument("work", type=Path, help="a folder in which to keep what is simulated")
    return parser


def workspace_of(args: argparse.Namespace) -> Workspace:
    args.work.mkdir(parents=True, exist_ok=True)
    return Workspace(args.data.resolve(), args.work.resolve())


def run_tool(name: str, *arguments: str | Path) -> bytes:
    """A tool gets a process of its own, so that its memory does not count in later timings."""
    return subprocess.check_output([sys.executable, TOOLS / f"{name}.py", *arguments])
