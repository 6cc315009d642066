"""Arguments that commands share, and the flags that plugins add."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from assemble_post.base.errors import PluginWarning
from assemble_post.cli.help import FOLDED, READS
from assemble_post.execution.pipeline import chosen_strategy, settings_for
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.hooks import Decomposer, Evidence, Option, Reader, Strategy

_MAIN_KNOB = "min_support"

GraphArgument = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH",
        help="Unitigs, GFA, FASTG, flow graphs, GTF, a BAM of RNA reads, an assembler's folder, "
        "or - for standard input.",
        show_default=False,
    ),
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="Input format: bam, bcalm2, edge-list, fastg, flow-graph, gfa, gtf, velvet, "
        "a folder's assembler, or a plugin's.",
        show_default="detected",
        rich_help_panel=FOLDED,
    ),
]
KOption = Annotated[
    int | None,
    typer.Option("-k", metavar="K", help="The k of a de Bruijn graph.", show_default="detected"),
]
ThreadsOption = Annotated[
    int | None,
    typer.Option(
        "--threads",
        "-t",
        min=1,
        max=1024,
        metavar="N",
        help="Threads to use.",
        show_default="cores, up to 8",
    ),
]
StrategyOption = Annotated[
    str,
    typer.Option(
        "--strategy",
        "-s",
        metavar="NAME",
        help="Which walks count as safe; y-to-v needs no depths.",
    ),
]
MinLengthOption = Annotated[int, typer.Option(min=0, metavar="BASES", help="Drop shorter contigs.")]
WithUnitigsOption = Annotated[
    bool, typer.Option("--with-unitigs", help="Also write every unitig.", rich_help_panel=FOLDED)
]
DisjointOption = Annotated[
    bool, typer.Option("--disjoint", help="Trim contigs so that no segment is in two.")
]
TrustGraphOption = Annotated[
    bool,
    typer.Option(
        "--trust-graph",
        help="Assume that the graph has lost no branch, as the papers do. "
        "On real data this makes wrong joins.",
    ),
]
KeepGoingOption = Annotated[
    bool,
    typer.Option(
        "--keep-going",
        help="In a file of many graphs, skip and list bad ones.",
        rich_help_panel=FOLDED,
    ),
]
SchedulerOption = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="Spread samples or graphs over this Dask scheduler's workers.",
        rich_help_panel=FOLDED,
    ),
]
QuietOption = Annotated[bool, typer.Option("--quiet", "-q", help="Print only warnings and errors.")]


def given_settings(strategy: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Check the flags that ``with_plugin_options`` added, and fill in the strategy's defaults."""
    given = {key: value for key, value in options.items() if value is not None}
    settings = settings_for(chosen_strategy(strategy), given)
    # An option that got no flag has the name of one of the command's own arguments.
    return {key: value for key, value in settings.items() if key in options}


def input_files(
    arguments: Iterable[str],
    settings: Mapping[str, Any],
    reading: Mapping[str, Any],
    evidence: Mapping[str, list[str]] | None = None,
) -> list[str | int]:
    """List what no output may overwrite: the files that arguments and options name."""
    named = [os.fspath(value) for value in settings.values() if isinstance(value, os.PathLike)]
    options = (option for reader in registry.readers().values() for option in reader.options)
    named += [reading[o.name] for o in options if o.type is Path and o.name in reading]
    named += [path for paths in (evidence or {}).values() for path in paths]
    return [0 if path == "-" else path for path in [*arguments, *named]]


def reader_settings(
    options: Mapping[str, Any], strategy: str | None = None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Split the given flags into the readers' and the rest. A shared name is the strategy's."""
    names = {option.name for reader in registry.readers().values() for option in reader.options}
    if strategy is not None:
        names -= {option.name for option in chosen_strategy(strategy).options}
    reading = {key: value for key, value in options.items() if key in names and value is not None}
    return reading, {key: value for key, value in options.items() if key not in names}


def as_paths(arguments: Iterable[str]) -> list[str]:
    """Give ``-`` a path, for code that opens files by name."""
    return ["/dev/stdin" if argument == "-" else argument for argument in arguments]


def evidence_files(options: Mapping[str, Any]) -> tuple[dict[str, list[str]], dict[str, Any]]:
    """Split the given flags into the files of each kind of evidence, and the rest."""
    kinds = registry.evidence()
    files = {name: as_paths(given) for name, given in options.items() if name in kinds and given}
    return files, {key: value for key, value in options.items() if key not in kinds}


def with_plugin_options(
    command: Callable[..., None],
    *,
    of_strategies: bool = True,
    of_readers: bool = True,
    of_decomposers: bool = False,
) -> Callable[..., None]:
    """Replace the ``**options`` of ``command`` with a flag for each option of each plugin.

    Values arrive as text, or None if not given, since only the chosen plugin can judge them.
    A command that runs strategies also gets a flag for each kind of evidence.
    """
    plugins: list[Strategy | Reader | Decomposer] = [
        *(registry.decomposers().values() if of_decomposers else ()),
        *(registry.strategies().values() if of_strategies else ()),
        *(registry.readers().values() if of_readers else ()),
    ]
    by_name: dict[str, dict[str, Option]] = {}
    for plugin in plugins:
        for option in plugin.options:
            by_name.setdefault(option.name, {})[plugin.name] = option
    own = [p for p in signature(command).parameters.values() if p.kind != Parameter.VAR_KEYWORD]
    taken = {"plugin", "help", *(name for parameter in own for name in _names_of(parameter))}
    kinds = list(registry.evidence().values()) if of_strategies else []
    for kind in kinds:
        if kind.name in taken:
            _warn_of_clash(kind.name, [kind.name])
    kinds = [kind for kind in kinds if kind.name not in taken]
    taken |= {kind.name for kind in kinds}
    for name in sorted(by_name.keys() & taken):
        _warn_of_clash(name, by_name.pop(name))
    outsiders = {plugin.name for plugin in plugins if not registry.is_built_in(plugin)}
    added = [*map(_evidence_parameter, kinds)]
    added += (
        _parameter(owners, is_folded=name != _MAIN_KNOB and outsiders.isdisjoint(owners))
        for name, owners in by_name.items()
    )

    @wraps(command)
    def extended(**options: Any) -> None:
        command(**options)

    vars(extended)["__signature__"] = signature(command).replace(parameters=own + added)
    extended.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return extended


def _names_of(parameter: Parameter) -> list[str]:
    """List a parameter's name in Python, and those of its flags."""
    infos = getattr(parameter.annotation, "__metadata__", ())
    declared = (text for info in infos for text in (info.default, *(info.param_decls or ())))
    flags = (text for text in declared if isinstance(text, str) and text.startswith("--"))
    return [parameter.name, *(flag[2:].replace("-", "_") for flag in flags)]


def _warn_of_clash(name: str, owners: Iterable[str]) -> None:
    cause = f"the option {name!r} of the plugin {' and '.join(map(repr, owners))} cannot be given"
    message = f"{cause}, since this command has one of that name. Rename it in the plugin."
    warnings.warn(PluginWarning(message), stacklevel=2)


def _parameter(by_owner: Mapping[str, Option], is_folded: bool) -> Parameter:
    option = next(iter(by_owner.values()))
    is_shared = len({own.help for own in by_owner.values()}) == 1
    helps = [option.help] if is_shared else [f"{name}: {o.help}" for name, o in by_owner.items()]
    is_flag = option.type is bool
    info = typer.Option(
        f"{option.flag}/--no-{option.flag[2:]}" if is_flag else option.flag,
        help=" ".join(helps),
        metavar=None
        if is_flag
        else "|".join(map(str, option.choices)) or option.type.__name__.upper(),
        show_default=option.default is not None
        and option.default is not False
        and str(option.default),
        rich_help_panel=f"{FOLDED if is_folded else 'Options'} of {', '.join(by_owner)}",
    )
    annotation = Annotated[bool | None, info] if is_flag else Annotated[str | None, info]
    return Parameter(option.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _evidence_parameter(kind: Evidence) -> Parameter:
    info = typer.Option(
        "--" + kind.name.replace("_", "-"),
        *filter(None, [kind.short_flag]),
        help=kind.help,
        metavar="FILE",
        show_default=False,
        rich_help_panel=READS,
    )
    annotation = Annotated[list[str] | None, info]
    return Parameter(kind.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
