"""Announces an enormous output before it is written, and refuses one that cannot be."""

import shutil
import warnings
from pathlib import Path

import numpy as np

from assemble_post.base.errors import InputWarning, OutputError
from assemble_post.base.limits import LIMITS
from assemble_post.model.walks import GAP, Walks
from assemble_post.plugin_api.hooks import Writer

ENORMOUS_BYTES = 10**9
ENORMOUS_GROWTH = 10

_SMALLER = "Write less with --disjoint or --min-length, or write .tsv in place of sequences."


def check_output_size(walks: Walks, writer: Writer, name: str, folder: Path | None) -> None:
    """Warn of an enormous output, and refuse one that is over the limit or lacks room.

    ``folder`` is where the output must fit uncompressed, if anywhere.
    """
    size = _least_bytes(walks, writer)
    if size < ENORMOUS_BYTES:
        return
    needs = f"{name} would take at least {size / 1e9:,.1f} GB"
    if size > LIMITS.output_bytes:
        limit = f"{LIMITS.output_bytes / 1e9:,.0f} GB"
        raise OutputError(f"{needs}, over the limit of {limit}.\n{_SMALLER}")
    # Some network file systems report no room whatever they have.
    if folder is not None and 0 < (room := shutil.disk_usage(folder).free) < size:
        raise OutputError(f"{needs}, but its disk has {room / 1e9:,.1f} GB free.\n{_SMALLER}")
    if size > ENORMOUS_GROWTH * walks.graph.segments.lengths.sum():
        cause = f"{needs} uncompressed, since its walks overlap so much. {_SMALLER}"
        warnings.warn(InputWarning(cause), stacklevel=2)


def _least_bytes(walks: Walks, writer: Writer) -> float:
    """Count the bases, and a name and a separator for each step."""
    graph = walks.graph
    bases = walks.lengths.sum(dtype=np.float64) if writer.needs_sequence else 0.0
    sizes = (graph.node_names or graph.segments.names).sizes + 1.0
    if bases + len(walks.arcs) * sizes.max(initial=0) < ENORMOUS_BYTES:
        return bases
    uses = np.bincount(walks.arcs - GAP, minlength=graph.arc_count + 1)[1:]
    named = graph.tail if graph.node_names else graph.oriented_segment >> 1
    return float(bases + uses @ sizes[named])
