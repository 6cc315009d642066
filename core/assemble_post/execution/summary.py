"""The summary of a run, as JSON and as a few lines of text."""

import re
import resource
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from assemble_post.base.errors import InputError
from assemble_post.base.parallel import thread_count
from assemble_post.base.version import __version__
from assemble_post.cli.console import aligned
from assemble_post.execution.streaming import Run


def summarise(
    run: Run, path: str, outputs: list[str], seconds: Mapping[str, float]
) -> dict[str, Any]:
    """Collect the facts that ``--summary`` saves; docs/outputs.md lists the keys."""
    return {
        "version": __version__,
        "input": {"file": path, **run.input_notes.total()},
        "graph": dict(run.size),
        "strategy": run.strategy,
        "options": run.settings,
        "notes": run.walk_notes.total(),
        **{key: measure.figures() for key, measure in run.contiguity.items()},
        "skipped": [
            {"graph": error.graph, "line": error.line, "cause": error.cause}
            for error in skipped_in_order(run)
        ],
        "outputs": outputs,
        "threads": thread_count(),
        "seconds": {key: round(value, 3) for key, value in seconds.items()},
        "peak_memory_mib": _peak_memory() >> 20,
    }


def skipped_in_order(run: Run) -> list[InputError]:
    """Return the errors of skipped graphs in file order.

    Reading runs ahead of the strategy, by a distance that depends on the threads.
    """
    return sorted(run.skipped, key=lambda error: (error.line or 0, error.graph or ""))


def summary_text(facts: Mapping[str, Any]) -> str:
    how = ", ".join(
        f"{_words(key)} {value}" for key, value in facts["input"].items() if key != "file"
    )
    before, after = facts["unitigs"], facts["walks"]
    rows = [["", *after], [facts["strategy"], *(f"{value:,}" for value in after.values())]]
    if facts["strategy"] != "unitigs":
        rows.insert(1, ["unitigs", *(f"{value:,}" for value in before.values())])
        gains = [f"{after[key] / max(before[key], 1) - 1:+.1%}" for key in list(after)[2:]]
        rows.append(["gain", "", "", *gains])
    outputs = ", ".join("standard output" if name == "-" else name for name in facts["outputs"])
    return "\n".join(
        [
            f"Read {facts['graph']['segments']:,} segments from {facts['input']['file']} ({how}).",
            *note_lines(facts["notes"]),
            *([f"Graphs skipped: {len(facts['skipped']):,}"] if facts["skipped"] else []),
            aligned(rows),
            f"Wrote {outputs} in {sum(facts['seconds'].values()):.1f} s, "
            f"using {facts['peak_memory_mib']:,} MiB.",
        ]
    )


def note_lines(notes: Mapping[str, object]) -> list[str]:
    """Return a line for each note. A verdict has been given as a warning."""
    return [
        f"{_words(key).capitalize()}: {value}" for key, value in notes.items() if key != "verdict"
    ]


def _words(key: str) -> str:
    return key.replace("_", " ")


def _peak_memory() -> int:
    # On Linux, getrusage would also count the memory of the pipeline that started us.
    with suppress(OSError):
        if peak := re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes()):
            return int(peak[1]) * 1024
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
