"""Sorts the keywords of a run, which are the flags of a command, by the step that takes them."""

import os
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from assemble_post.base.stages import Stages
from assemble_post.evidence.placing import (
    SAMPLES,
    Files,
    evidence_kinds,
    files_in_sheets,
    files_to_read,
    place_reads,
)
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.hooks import (
    Decomposer,
    Option,
    Plugin,
    Strategy,
    Writer,
    own_options,
    refuse_unused,
    settings_from,
    title_of,
)

REFINE_SWITCHES = (
    Option(
        name="trust_graph",
        type=bool,
        default=False,
        help="Assume that the graph has lost no branch. On real data this makes misassemblies.",
    ),
    Option(
        name="keep_errors",
        type=bool,
        default=False,
        help="Also write sequencing errors and tiny contigs.",
    ),
)
"""The keywords of ``refine``. Each is a flag of every command that runs a strategy, and a keyword
of every such function."""

PathLike = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """The checked keywords of one run. Only ``refining`` also holds those that were not given."""

    reading: dict[str, Any]
    """Options of the graph's reader. They are checked later, once the format is known."""
    read_files: dict[str, list[str]]
    """The files of each kind of evidence."""
    placing: dict[str, Any]
    """Options of those kinds."""
    refining: dict[str, bool]
    """Keywords of ``refine``."""
    own: dict[str, Any]
    """Options of the strategies, or of the model."""
    writing: dict[str, Any]
    """Options of the writers."""
    values: dict[str, Any]
    """The parsed value, given or default, of each option of the chosen plugins but the reader."""

    @classmethod
    def of(
        cls,
        keywords: Mapping[str, Any],
        chosen: Sequence[Strategy | Decomposer],
        writers: Sequence[Writer] = (),
        *,
        comparing: bool = False,
    ) -> Self:
        """Sort ``keywords``, where None stands for one that was not given.

        An option goes to each chosen strategy, writer and kind of evidence that has it, or else to
        the reader. When ``comparing``, every installed strategy may be chosen, so none of them can
        take an option from the reader.
        """
        given = {name: value for name, value in keywords.items() if value is not None}
        refining: dict[str, bool] = {}
        read_files: dict[str, list[str]] = {}
        if all(isinstance(plugin, Strategy) for plugin in chosen):
            refining, given = split_refining(given)
            files = {name: given.pop(name) for name in list(given) if name in evidence_kinds()}
            read_files = {name: paths for name in files if (paths := as_paths(files[name]))}
        kinds = [evidence_kinds()[name] for name in read_files]
        if SAMPLES in kinds:  # a sheet may list any kind
            kinds = list(registry.evidence().values())

        def options_of(plugins: Iterable[Plugin]) -> dict[str, Any]:
            return {k: v for plugin in plugins for k, v in own_options(plugin, given).items()}

        own, placing, writing = options_of(chosen), options_of(kinds), options_of(writers)
        taken = {*placing, *writing, *(() if comparing else own)}
        reading = _without(options_of(registry.readers().values()), taken)
        unused = _without(given, {*own, *taken, *reading})
        for name in unused:
            if name in options_of(registry.evidence().values()):
                refuse_unused({name: None}, (), "evidence")
            if name in options_of(registry.writers().values()):
                refuse_unused({name: None}, (), "output format")
        if comparing:
            refuse_unused(unused, (), "strategy")
        else:
            settings_from((), unused, title_of(chosen[0]))
        own = _without(own, reading)

        values: dict[str, Any] = {}
        for plugins, options in (chosen, own), (kinds, placing), (writers, writing):
            for plugin in plugins:
                mine = own_options(plugin, options)
                values = settings_from(plugin.options, mine, title_of(plugin)) | values
        return cls(
            reading=reading,
            read_files=read_files,
            placing=placing,
            refining=refining,
            own=own,
            writing=writing,
            values=values,
        )

    def inputs(self, *arguments: PathLike | None) -> list[str | int]:
        """List what no output may overwrite: the files that arguments and options name."""
        named = [value for value in self.values.values() if isinstance(value, os.PathLike)]
        options = (option for reader in registry.readers().values() for option in reader.options)
        named += [
            self.reading[o.name] for o in options if o.type is Path and o.name in self.reading
        ]
        return protected(*arguments, *named, *files_to_read(self.read_files))

    def files_with_bases(self) -> list[list[str]]:
        """List the files of each kind of reads that can be read again, and those of a sheet."""
        kinds = evidence_kinds()
        named = [files for name, files in self.read_files.items() if kinds[name].bases is not None]
        in_sheets = [files for _, files in files_in_sheets(self.read_files)]
        return named + (in_sheets or [self.read_files.get(SAMPLES.name, [])])

    def placed_reads(self, graph: Graph, stages: Stages) -> ReadPaths | None:
        if not self.read_files:
            return None
        with stages.stage("place", "Placing reads"):
            return place_reads(graph, threads=None, **self.read_files, **self.placing)


def split_refining(keywords: Mapping[str, Any]) -> tuple[dict[str, bool], dict[str, Any]]:
    """Return a value for each keyword of ``refine``, and the other keywords."""
    refining = {one.name: bool(keywords.get(one.name, one.default)) for one in REFINE_SWITCHES}
    return refining, _without(keywords, refining)


def protected(*paths: PathLike | None) -> list[str | int]:
    """List inputs as ``Staging`` takes them. Standard input goes by its file descriptor."""
    return [0 if path == "-" else os.fspath(path) for path in paths if path is not None]


def as_paths(files: Files) -> list[str]:
    """List one or several files. ``-`` gets a path, for code that opens files by name."""
    listed = [files] if isinstance(files, str | os.PathLike) else files
    return ["/dev/stdin" if file == "-" else os.fspath(file) for file in listed]


def _without(options: Mapping[str, Any], names: Container[str]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in names}
