"""From files of reads to their paths, through the plugin for each kind of evidence."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from assemble_post.base.errors import (
    AssemblePostError,
    InputError,
    PluginError,
    UsageError,
    described,
)
from assemble_post.base.parallel import using_threads
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.hooks import Evidence

Files = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def place_reads(graph: Graph, *, threads: int | None = None, **files: Files) -> ReadPaths:
    """Return the paths of reads through the graph, for the ``read_paths`` of ``safe_walks``.

    Each keyword is a kind of evidence, such as ``reads_1`` or ``gaf``, with one or more files.
    """
    listed = {
        name: [Path(some)] if isinstance(some, str | os.PathLike) else list(map(Path, some))
        for name, some in files.items()
    }
    kinds = {name: registry.choose("evidence", name, registry.evidence()) for name in listed}
    real = [os.path.realpath(path) for paths in listed.values() for path in paths]
    if not real:
        raise UsageError(f"place_reads needs files, as one of: {', '.join(registry.evidence())}.")
    for path in sorted({path for path in real if real.count(path) > 1}):
        raise UsageError(f"{path} is given twice, so each of its reads would count as two.")
    if graph.mirror is None:
        way_out = "Give an assembly graph, such as a GFA, or leave the reads out."
        raise InputError(
            "reads can be placed only on a graph of two strands.", way_out, graph.segments.file
        )
    listed = _with_mates(listed)
    with using_threads(threads):
        parts = (_placed(kinds[name], graph, paths) for name, paths in listed.items() if paths)
        return ReadPaths.concatenate(parts)


def _with_mates(listed: Mapping[str, list[Path]]) -> dict[str, list[Path]]:
    """Put each file of second mates after its file of first ones."""
    kinds, paired = registry.evidence(), dict(listed)
    for kind in kinds.values():
        if kind.mates_of is None or kind.mates_of not in kinds:
            continue
        first, second = paired.get(kind.mates_of, []), paired.pop(kind.name, [])
        if len(first) != len(second):
            one, other = (k.short_flag or k.name for k in (kinds[kind.mates_of], kind))
            raise UsageError(
                f"{one} and {other} need as many files each, not {len(first)} and {len(second)}.\n"
                "Give mates in one file with --interleaved, and reads without mates with --single."
            )
        paired[kind.mates_of] = [path for pair in zip(first, second, strict=True) for path in pair]
    return paired


def _placed(kind: Evidence, graph: Graph, paths: list[Path]) -> ReadPaths:
    way_out = "This is a fault in the plugin: please report it to its author."
    try:
        found: object = kind.place(graph, paths)
    except (AssemblePostError, MemoryError, OSError, Warning):
        raise
    except Exception as error:
        raise PluginError(
            f"evidence {kind.name!r} failed: {described(error)}.\n{way_out}"
        ) from error
    if not isinstance(found, ReadPaths) or found.walks.graph is not graph:
        raise PluginError(f"evidence {kind.name!r} returned no ReadPaths of its graph.\n{way_out}")
    return found
