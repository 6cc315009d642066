"""Times whole processes, and prints Markdown tables."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

ASSEMBLE_POST = Path(sys.executable).with_name("assemble-post")
ADDRESS_SPACE = 12 << 30
SHOWN_BYTES = 2000

Command = Sequence[str | Path]


class Cost(NamedTuple):
    seconds: float
    mib: float
    cpu_seconds: float


def costs(commands: Mapping[str, Command], repeats: int, output: Path) -> dict[str, Cost]:
    """Return median time and peak memory. Commands take turns, so drift affects all alike."""
    runs: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            output.unlink(missing_ok=True)
            runs[name].append(_run(command, output.parent))
    return {
        name: Cost(
            statistics.median(run.seconds for run in done),
            max(run.mib for run in done),
            statistics.median(run.cpu_seconds for run in done),
        )
        for name, done in runs.items()
    }


def _run(command: Command, folder: Path) -> Cost:
    """A child's peak memory is at least its parent's, so callers must stay small."""
    with tempfile.TemporaryFile() as messages:
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=folder,  # a peer may leave large files where it runs
            stdout=subprocess.DEVNULL,
            stderr=messages,
            preexec_fn=_limit_memory,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            messages.seek(0)
            sys.stderr.write(messages.read()[-SHOWN_BYTES:].decode(errors="replace"))
            raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(seconds, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)


def _limit_memory() -> None:
    inherited, _ = resource.getrlimit(resource.RLIMIT_AS)
    if not 0 <= inherited <= ADDRESS_SPACE:
        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|")
    print(flush=True)
