"""The summary of a run, as the facts that ``--summary`` saves."""

import re
import resource
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from assemble_post.base.errors import InputError
from assemble_post.base.parallel import thread_count
from assemble_post.base.version import __version__
from assemble_post.execution.streaming import Run


def summarise(
    run: Run,
    path: str,
    options: Mapping[str, Any],
    outputs: list[str],
    seconds: Mapping[str, float],
    read_files: Mapping[str, list[str]],
    given_warnings: Iterable[str],
) -> dict[str, Any]:
    """docs/outputs.md lists the keys."""
    return {
        "version": __version__,
        "input": {"file": path, **run.input_notes.total()},
        "read_files": dict(read_files),
        "graph": dict(run.size),
        "strategy": run.strategy.name,
        "options": options,
        "notes": run.walk_notes.total(),
        **{key: measure.figures() for key, measure in run.contiguity.items()},
        **({"ends": run.ends} if run.ends else {}),
        **({"genomes": run.genomes} if run.strategy.names_genomes else {}),
        "skipped": [
            {"graph": error.graph, "line": error.line, "cause": error.cause}
            for error in skipped_in_order(run)
        ],
        "warnings": list(dict.fromkeys(given_warnings)),
        "outputs": outputs,
        "threads": thread_count(),
        "seconds": {key: round(value, 3) for key, value in seconds.items()},
        "peak_memory_mib": _peak_memory() >> 20,
    }


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """List the warnings that are shown meanwhile."""
    texts, show = [], warnings.showwarning

    def note(message: Warning | str, *place: Any, **others: Any) -> None:
        texts.append(str(message))
        show(message, *place, **others)

    warnings.showwarning = note
    try:
        yield texts
    finally:
        if warnings.showwarning is note:  # a run on another thread may have replaced it
            warnings.showwarning = show


def skipped_in_order(run: Run) -> list[InputError]:
    """Return the errors of skipped graphs in file order.

    Reading runs ahead of the strategy, by a distance that depends on the threads.
    """
    return sorted(run.skipped, key=lambda error: (error.line or 0, error.graph or ""))


def _peak_memory() -> int:
    # On Linux, getrusage would also count the memory of the pipeline that started us.
    with suppress(OSError):
        if peak := re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes()):
            return int(peak[1]) * 1024
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
