"""``--gaf``: reads that GraphAligner, minigraph or vg has aligned to the graph."""

from collections.abc import Sequence
from pathlib import Path

from assemble_post import EmptyInputError, Evidence, Graph, ReadPaths, hookimpl


def place(graph: Graph, files: Sequence[Path]) -> ReadPaths:
    # Hooks load at the start of every command, and this serves only one flag.
    from assemble_post_adapters.evidence._gaf_reader import GafReader

    return ReadPaths.concatenate(EmptyInputError.skipping(GafReader(graph).read, files))


@hookimpl
def register_evidence() -> list[Evidence]:
    help = "Reads that are aligned to this graph, as GAF."
    return [Evidence(name="gaf", help=help, place=place, suffixes=(".gaf",))]
