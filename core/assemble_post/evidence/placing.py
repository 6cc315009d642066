"""From files of reads to their paths, through the plugin for each kind of evidence."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from assemble_post.base.errors import InputError, UsageError
from assemble_post.base.parallel import using_threads
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.guard import fault_in, guarding
from assemble_post.plugin_api.hooks import (
    Evidence,
    own_options,
    refuse_unused,
    settings_from,
    title_of,
)

Files = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def place_reads(graph: Graph, *, threads: int | None = None, **files: Any) -> ReadPaths:
    """Return the paths of reads through the graph, for the ``read_paths`` of ``safe_walks``.

    Each keyword is a kind of evidence, such as ``reads_1`` or ``gaf``, with one or more files, or
    is an option of one of the given kinds.
    """
    known = {option.name for kind in registry.evidence().values() for option in kind.options}
    known -= registry.evidence().keys()
    options = {name: value for name, value in files.items() if name in known}
    kinds = {
        name: registry.choose("evidence", name, registry.evidence())
        for name in files
        if name not in options
    }
    refuse_unused(options, list(kinds.values()), "evidence")
    listed = {name: listed_files(files[name]) for name in kinds}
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
        return ReadPaths.concatenate(
            _placed(kinds[name], graph, paths, options) for name, paths in listed.items() if paths
        )


def listed_files(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))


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


def _placed(
    kind: Evidence, graph: Graph, paths: list[Path], options: Mapping[str, Any]
) -> ReadPaths:
    settings = settings_from(kind.options, own_options(kind, options), title_of(kind))
    with guarding(kind):
        found: object = kind.place(graph, paths, **settings)
    if not isinstance(found, ReadPaths) or found.walks.graph is not graph:
        raise fault_in(kind, "returned no ReadPaths of its graph")
    return found
