"""Places the reads that a command was given, as a stage of its run."""

from collections.abc import Mapping

from assemble_post.cli.console import Stages
from assemble_post.evidence.placing import place_reads
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths


def placed_reads(graph: Graph, files: Mapping[str, list[str]], stages: Stages) -> ReadPaths | None:
    if not files:
        return None
    with stages.stage("place", "Placing reads"):
        return place_reads(graph, threads=None, **files)
