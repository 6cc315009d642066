"""Adds to a command the flags that plugins provide, and warns of those that clash."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

from assemble_post.base.errors import PluginWarning
from assemble_post.cli.file_arguments import FILES
from assemble_post.cli.help import FOLDED, READS
from assemble_post.evidence.placing import SAMPLES
from assemble_post.execution.settings import REFINE_SWITCHES
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.hooks import (
    Decomposer,
    Evidence,
    Option,
    Reader,
    Strategy,
    Writer,
    flag_of,
)

Owner = Strategy | Reader | Writer | Evidence | Decomposer

_MAIN_KNOB = "min_support"
_OF_EVERY_COMMAND = "-h", "--help", "--help-all", "--plugin"


def with_plugin_options(
    command: Callable[..., None],
    *,
    of_strategies: bool = True,
    of_readers: bool = True,
    of_writers: bool = False,
    of_decomposers: bool = False,
) -> Callable[..., None]:
    """Replace the ``**options`` of ``command`` with a flag for each option of each plugin.

    Values arrive as text, or None if not given, since only the chosen plugin can judge them.
    A command that runs strategies also gets the flags of refining, and of each kind of evidence.
    """
    declared = signature(command).parameters.values()
    own = [p.replace(kind=p.KEYWORD_ONLY) for p in declared if p.kind != p.VAR_KEYWORD]
    if of_strategies:
        place = [parameter.name for parameter in own].index("quiet")
        own[place:place] = map(_switch_parameter, REFINE_SWITCHES)
    taken = {*_OF_EVERY_COMMAND, *(flag for parameter in own for flag in _flags_of(parameter))}
    kinds = list(_evidence_with_free_flags(taken)) if of_strategies else []
    # The samples of batch each have a graph of their own.
    if of_strategies and flag_of(SAMPLES.name) not in taken:
        kinds.append(SAMPLES)
        taken.add(flag_of(SAMPLES.name))
    plugins: list[Owner] = [
        *(registry.decomposers().values() if of_decomposers else ()),
        *(registry.strategies().values() if of_strategies else ()),
        *(registry.readers().values() if of_readers else ()),
        *(registry.writers().values() if of_writers else ()),
        *kinds,
    ]
    added = [*map(_evidence_parameter, kinds), *map(_parameter, _shared_options(plugins, taken))]

    @wraps(command)
    def extended(**options: Any) -> None:
        command(**options)

    vars(extended)["__signature__"] = signature(command).replace(parameters=own + added)
    extended.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return extended


def _evidence_with_free_flags(taken: set[str]) -> Iterator[Evidence]:
    """Yield the kinds that can have a flag, and add their flags to ``taken``."""
    for kind in sorted(registry.evidence().values(), key=_is_outside):
        if flag_of(kind.name) in taken:
            _warn_of_clash(f"option {kind.name!r}", kind)
            continue
        if kind.short_flag in taken:
            _warn_of_clash(f"flag {kind.short_flag}", kind)
            kind = replace(kind, short_flag=None)
        taken.update(filter(None, [flag_of(kind.name), kind.short_flag]))
        yield kind


def _shared_options(
    plugins: Iterable[Owner], taken: set[str]
) -> Iterable[list[tuple[Owner, Option]]]:
    """Group the options that get one flag: those of one name, if all or none take a value."""
    by_name: dict[str, list[tuple[Owner, Option]]] = {}
    for plugin in sorted(plugins, key=_is_outside):
        for option in plugin.options:
            flags = _flags_for(option)
            if sharing := by_name.get(option.name):
                is_free = flags == _flags_for(sharing[0][1])
            else:
                is_free = taken.isdisjoint(flags)
            if is_free:
                by_name.setdefault(option.name, []).append((plugin, option))
                taken.update(flags)
            else:
                _warn_of_clash(f"option {option.name!r}", plugin)
    return by_name.values()


def _is_outside(plugin: Owner) -> bool:
    """Sorting by this lets a built-in plugin keep a flag that an outside one wants too."""
    return not registry.is_built_in(plugin)


def _flags_for(option: Option) -> list[str]:
    return [option.flag, flag_of(f"no_{option.name}")] if option.type is bool else [option.flag]


def _flags_of(parameter: Parameter) -> list[str]:
    """List a parameter's flags, and the one that its name in Python would make."""
    infos = getattr(parameter.annotation, "__metadata__", ())
    texts = (text for info in infos for text in (info.default, *(info.param_decls or ())))
    flags = [flag for text in texts if isinstance(text, str) for flag in text.split("/")]
    if not flags and isinstance(parameter.default, bool):
        flags.append(flag_of(f"no_{parameter.name}"))
    return [flag_of(parameter.name), *flags]


def _warn_of_clash(what: str, plugin: Owner) -> None:
    cause = f"the {what} of the plugin {plugin.name!r} cannot be given"
    message = f"{cause}, since this command has one of that name. Rename it in the plugin."
    warnings.warn(PluginWarning(message), stacklevel=2)


def _parameter(sharing: Sequence[tuple[Owner, Option]]) -> Parameter:
    _, option = sharing[0]
    owners_by_help: dict[str, list[str]] = {}
    for owner, own in sharing:
        owners_by_help.setdefault(own.help, []).append(owner.name)
    labelled = [f"{', '.join(names)}: {text}" for text, names in owners_by_help.items()]
    helps = labelled if len(labelled) > 1 else [option.help]
    is_flag = option.type is bool
    is_folded = option.name != _MAIN_KNOB and all(registry.is_built_in(o) for o, _ in sharing)
    owners = ", ".join(dict.fromkeys(owner.name for owner, _ in sharing))
    info = typer.Option(
        "/".join(_flags_for(option)),
        help=" ".join(helps),
        metavar=None
        if is_flag
        else "|".join(map(str, option.choices)) or option.type.__name__.upper(),
        show_default=option.default is not None
        and option.default is not False
        and str(option.default),
        rich_help_panel=f"{FOLDED if is_folded else 'Options'} of {owners}",
    )
    annotation = Annotated[bool | None, info] if is_flag else Annotated[str | None, info]
    return Parameter(option.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _switch_parameter(switch: Option) -> Parameter:
    annotation = Annotated[bool, typer.Option(switch.flag, help=switch.help)]
    return Parameter(switch.name, Parameter.KEYWORD_ONLY, default=False, annotation=annotation)


def _evidence_parameter(kind: Evidence) -> Parameter:
    info = typer.Option(
        flag_of(kind.name),
        *filter(None, [kind.short_flag]),
        help=kind.help,
        metavar=FILES,
        show_default=False,
        rich_help_panel=READS,
    )
    annotation = Annotated[list[str] | None, info]
    return Parameter(kind.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
