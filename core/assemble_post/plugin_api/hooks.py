"""What plugins provide, and the hooks through which they provide it.

A plugin is a module named in the entry-point group ``assemble_post``. Hooks are called once,
before any graph is read: keep heavy imports out of them.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pluggy

from assemble_post.base.arrays import Array
from assemble_post.base.errors import UsageError
from assemble_post.files.assembler_folder import Folder
from assemble_post.files.input_file import Source
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import Walks
from assemble_post.plugin_api.decomposer_types import Decomposition
from assemble_post.plugin_api.injector_types import Assembly

PROJECT = "assemble_post"

HOOK_API = 7
"""Rises when hooks gain something. A plugin may set ``REQUIRES_HOOK_API`` to the least it needs."""

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@dataclass(frozen=True, kw_only=True)
class Option:
    """A plugin's own setting: ``min_excess`` in Python is ``--min-excess`` in a command."""

    name: str
    type: Callable[[Any], Any]
    """``bool`` for a flag, or what makes a value from a string or a value, such as ``float``."""
    default: Any
    help: str
    choices: tuple[Any, ...] = ()
    minimum: float | None = None

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    def parse(self, given: Any) -> Any:
        """Return ``given`` as a value of this option, or raise ``UsageError``."""
        try:
            value = self.type(given)
        except (TypeError, ValueError, OverflowError):
            value = None
        changed = self.type in (bool, int) and not isinstance(given, str) and value != given
        if value is None or changed or (self.type is float and not math.isfinite(value)):
            raise UsageError(
                f"{self.flag} needs a value of type {self.type.__name__}, not {given!r}."
            )
        if self.choices and value not in self.choices:
            choices = ", ".join(map(str, self.choices))
            raise UsageError(f"{self.flag} must be one of {choices}, not {given!r}.")
        if self.minimum is not None and value < self.minimum:
            raise UsageError(f"{self.flag} must be at least {self.minimum:g}, not {given}.")
        return value


def settings_from(
    options: Iterable[Option], given: Mapping[str, Any], owner: str
) -> dict[str, Any]:
    """Return a checked value for each option. None stands for the default."""
    by_name = {option.name: option for option in options}
    for name in sorted(given.keys() - by_name.keys()):
        raise UsageError(f"{owner} has no option {flag_of(name)}.")
    return {
        name: option.default if given.get(name) is None else option.parse(given[name])
        for name, option in by_name.items()
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class Verdicts:
    """What a strategy says of given walks. Arrays have one entry per walk."""

    safe_steps: Array
    """How many segments, from the walk's start, are safe together. Gaps do not count."""
    numbers: Mapping[str, Array] = field(default_factory=dict)
    """Named columns that explain the verdicts."""


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """A way to find safe walks."""

    name: str
    guarantee: str
    """One line that says when its walks are right."""
    find: Callable[..., Walks]
    """Called as ``find(graph, **options)``. It may return a walk on either strand or on both."""
    needs_depth: bool = False
    options: tuple[Option, ...] = ()
    verify: Callable[..., Verdicts] | None = None
    """Called as ``verify(walks, **options)``. Without it, safe means inside a walk of ``find``."""
    has_gaps: bool = False
    """Whether its walks may have gaps. If so, it cannot be injected."""
    needs_acyclic: bool = False
    needs_one_genome: bool = False
    """Whether it is safe only for one circular genome. Only ``check_strategy`` uses this."""
    streams: bool = False
    """Whether it may get a file of many graphs in batches, on several threads at once."""
    names_genomes: bool = False
    """Whether its walks have the label ``genome``. Such a strategy heeds ``open_ends`` itself."""


@dataclass(frozen=True, kw_only=True)
class Reader:
    """An input format."""

    name: str
    recognises: Callable[[bytes], bool]
    """Given the first 64 KiB after decompression, tell whether they are in this format."""
    read: Callable[[Source], Graph] | None = None
    read_batches: Callable[[Source], Iterable[Graph]] | None = None
    """Replaces ``read`` for a file of many flow graphs. It yields at least one batch of them."""
    options: tuple[Option, ...] = ()
    """Their values arrive in ``Source.options``."""

    def __post_init__(self) -> None:
        if self.read is None and self.read_batches is None:
            raise TypeError("a Reader needs read or read_batches")


@dataclass(frozen=True, kw_only=True)
class Writer:
    """An output format. The core opens, compresses and renames the file."""

    name: str
    suffixes: tuple[str, ...]
    render: Callable[..., Iterable[bytes]]
    """Given ``Walks``, yield blocks of content, whose bounds must not depend on the threads."""
    needs_sequence: bool = False
    needs_exons: bool = False
    shows_labels: bool = False
    resume: Callable[..., Iterable[bytes]] | None = None
    """Yield the content for later ``Walks``, given those and how many walks came before."""
    options: tuple[Option, ...] = ()
    """Their values arrive as keywords of ``render`` and ``resume``."""


@dataclass(frozen=True, kw_only=True)
class Injector:
    """An assembler whose output folder can be read, and written anew with longer contigs."""

    name: str
    recognises: Callable[[Folder], bool]
    """It should also claim a run with files missing, so that ``open`` can name them."""
    open: Callable[[Folder], Assembly]
    uses_reads: bool = False


@dataclass(frozen=True, kw_only=True)
class Decomposer:
    """A way to split weights into whole walks. The core checks each solution against the input."""

    name: str
    summary: str
    solve: Callable[..., Decomposition]
    """Called as ``solve(problem, **options)``, on several threads at once.

    Its ``InputError`` has a cause that continues "graph 'name' ...".
    """
    fit: Literal["exact", "errors", "slacks"]
    """Whether the walks must add up to the weights, may miss them, or may within their slacks."""
    options: tuple[Option, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """A kind of file that shows how genomes pass through a graph."""

    name: str
    """``long_reads`` is a keyword of ``place_reads``, and the repeatable flag ``--long-reads``."""
    help: str
    place: Callable[..., ReadPaths]
    """Called once, as ``place(graph, paths, **options)``, with all the files of this kind."""
    short_flag: str | None = None
    """Such as ``-1``."""
    mates_of: str | None = None
    """Names a kind whose files pair with these. Its ``place`` gets one of each in turn."""
    options: tuple[Option, ...] = ()
    bases: Callable[[Sequence[Path]], Iterable[tuple[Texts, ...]]] | None = None
    """Reads the same files again for ``--close-gaps``. It yields batches of names and of bases in
    upper case and, for pairs, a third column with the bases of the mates."""
    suffixes: tuple[str, ...] = ()
    """Such as ``.gaf``. A folder stands for its files with these, compressed or not."""


Plugin = Strategy | Reader | Writer | Injector | Evidence | Decomposer


def title_of(plugin: Plugin) -> str:
    """Name a plugin in a message, as in ``writer 'fasta'``."""
    kind = "model" if isinstance(plugin, Decomposer) else type(plugin).__name__.lower()
    return f"{kind} {plugin.name!r}"


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def own_options(plugin: Plugin, given: Mapping[str, Any]) -> dict[str, Any]:
    """Pick, from the keywords that several plugins share, those that are options of this one."""
    names = (option.name for option in getattr(plugin, "options", ()))
    return {name: given[name] for name in names if name in given}


def refuse_unused(given: Mapping[str, Any], chosen: Sequence[Plugin], kind: str) -> None:
    """Raise ``UsageError`` for a keyword that is an option of none of the chosen plugins."""
    used = {name for plugin in chosen for name in own_options(plugin, given)}
    for name in sorted(given.keys() - used):
        raise UsageError(f"no chosen {kind} has the option {flag_of(name)}.")


@hookspec
def register_evidence() -> Iterable[Evidence]:
    """Return the kinds of evidence that this plugin provides."""
    raise NotImplementedError


@hookspec
def register_decomposers() -> Iterable[Decomposer]:
    """Return the models of decomposition that this plugin provides."""
    raise NotImplementedError


@hookspec
def register_strategies() -> Iterable[Strategy]:
    """Return the strategies that this plugin provides."""
    raise NotImplementedError


@hookspec
def register_readers() -> Iterable[Reader]:
    """Return the readers that this plugin provides."""
    raise NotImplementedError


@hookspec
def register_writers() -> Iterable[Writer]:
    """Return the writers that this plugin provides."""
    raise NotImplementedError


@hookspec
def register_injectors() -> Iterable[Injector]:
    """Return the injectors that this plugin provides."""
    raise NotImplementedError
