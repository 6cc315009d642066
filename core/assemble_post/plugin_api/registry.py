"""Finds plugins, built in or not, through their entry points or as files."""

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from keyword import iskeyword
from pathlib import Path
from types import MappingProxyType, ModuleType
from typing import Any, NamedTuple, TypeVar

import pluggy

from assemble_post.base.errors import PluginWarning, UsageError
from assemble_post.plugin_api import hooks

Entry = TypeVar("Entry")

_SHORT_FLAG = re.compile(r"--?[^-\s/=][^\s/=]*")

_entry_points: dict[str, EntryPoint] = {}
_from_files: dict[str, ModuleType] = {}
_owners: dict[tuple[type, str], tuple[str, Any]] = {}


class Installed(NamedTuple):
    kind: str
    name: str
    module: str
    """Or the file, for a plugin that was given as one."""
    version: str | None


def strategies() -> Mapping[str, hooks.Strategy]:
    """Return the installed strategies by name."""
    return _registered("register_strategies", hooks.Strategy)


def readers() -> Mapping[str, hooks.Reader]:
    return _registered("register_readers", hooks.Reader)


def writers() -> Mapping[str, hooks.Writer]:
    return _registered("register_writers", hooks.Writer)


def injectors() -> Mapping[str, hooks.Injector]:
    return _registered("register_injectors", hooks.Injector)


def decomposers() -> Mapping[str, hooks.Decomposer]:
    return _registered("register_decomposers", hooks.Decomposer)


def evidence() -> Mapping[str, hooks.Evidence]:
    return _registered("register_evidence", hooks.Evidence)


def installed() -> Iterator[Installed]:
    """List the plugins of all six kinds."""
    versions = cache(_version_of)
    for entries in strategies(), readers(), writers(), injectors(), evidence(), decomposers():
        for name, entry in entries.items():
            module, _ = _owners[type(entry), name]
            yield Installed(type(entry).__name__.lower(), name, module, versions(module))


def _version_of(module: str) -> str | None:
    if module in _from_files:
        return str(getattr(_from_files[module], "__version__", "")) or None
    distribution = _entry_points[module].dist
    return distribution.version if distribution else None


def choose(kind: str, name: str, entries: Mapping[str, Entry]) -> Entry:
    if name not in entries:
        raise UsageError(f"there is no {kind} {name!r}.\nChoose from: {', '.join(entries)}.")
    return entries[name]


def is_built_in(entry: hooks.Plugin) -> bool:
    """An entry that only has the name of a built-in one does not count."""
    owner, registered = _owners.get((type(entry), entry.name), ("", None))
    return _is_own(owner) and entry == registered


@contextmanager
def plugin_files(*paths: str | os.PathLike[str]) -> Iterator[None]:
    """Use the plugins in these Python files, besides the installed ones, within a ``with``."""
    added = [name for name in dict.fromkeys(map(str, paths)) if name not in _from_files]
    for name in added:
        if not Path(name).is_file():
            raise UsageError(f"there is no plugin file {name!r}.\nName a .py file.")
    try:
        for name in added:
            if module := _register(_manager(), name, partial(_run_file, name)):
                _from_files[name] = module
                _registered.cache_clear()
        yield
    finally:
        for name in _from_files.keys() & added:
            del sys.modules[_from_files.pop(name).__name__]
            _manager().unregister(name=name)
            _registered.cache_clear()


def loaded_files() -> Mapping[str, ModuleType]:
    return MappingProxyType(_from_files)


def _run_file(name: str) -> ModuleType:
    """Run a plugin file as a module, under a name that can shadow no import."""
    module = ModuleType(f"assemble_post_file_{len(_from_files)}")
    module.__file__ = name
    sys.modules[module.__name__] = module
    exec(compile(Path(name).read_bytes(), name, "exec"), vars(module))
    return module


@cache
def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    found = entry_points(group=hooks.PROJECT)
    # Of two with one name, the first stays. Built-ins go first, so that none can be replaced.
    for entry_point in sorted(found, key=lambda e: (not _is_own(e.value), e.value)):
        _entry_points.setdefault(entry_point.value, entry_point)
        _register(manager, entry_point.value, entry_point.load)
    return manager


def _is_own(module: str) -> bool:
    packages = "strategies", "decomposers", "adapters"
    return module.partition(".")[0] in (f"{hooks.PROJECT}_{package}" for package in packages)


def _register(manager: pluggy.PluginManager, name: str, load: Callable[[], Any]) -> Any:
    """Load and register a plugin. A broken one gets a warning, and stops no other."""
    if manager.has_plugin(name):
        return None
    try:
        plugin = load()
        if (needed := getattr(plugin, "REQUIRES_HOOK_API", 1)) > hooks.HOOK_API:
            raise ImportError(f"it needs hook API {needed}, and this is {hooks.HOOK_API}")
        manager.register(plugin, name)
    except (Exception, SystemExit) as error:
        if manager.has_plugin(name):
            manager.unregister(name=name)
        _warn(f"plugin {name} did not load: {type(error).__name__}: {error}.")
        return None
    if not manager.get_hookcallers(plugin):
        _warn(f"plugin {name} provides nothing. Mark its register_ functions with @hookimpl.")
    return plugin


@cache
def _registered(hook: str, kind: type) -> Mapping[str, Any]:
    entries: dict[str, Any] = {}
    providers: dict[str, str] = {}

    def is_free(claim: str, plugin: str, way_out: str) -> bool:
        if claim in providers:
            both = f"plugins {providers[claim]} and {plugin} both provide {claim}"
            _warn(f"{both}; the first is used. {way_out}")
            return False
        providers[claim] = plugin
        return True

    # pluggy's trylast would put an outside plugin before the built-in ones.
    implementations = getattr(_manager().hook, hook).get_hookimpls()
    for implementation in sorted(implementations, key=lambda one: not _is_own(one.plugin_name)):
        plugin = implementation.plugin_name
        for entry in _entries(implementation.function, kind, plugin):
            if is_free(repr(entry.name), plugin, "Rename or uninstall the second."):
                keeps = partial(is_free, plugin=plugin, way_out="Change it in the second.")
                entry = _without_clashes(entry, keeps)
                entries[entry.name], _owners[kind, entry.name] = entry, (plugin, entry)
    return MappingProxyType(dict(sorted(entries.items())))


def _without_clashes(entry: hooks.Plugin, is_free: Callable[[str], bool]) -> hooks.Plugin:
    """Take from a plugin the suffixes, or the short flag, that an earlier plugin has."""
    if isinstance(entry, hooks.Writer):
        return replace(
            entry, suffixes=tuple(s for s in entry.suffixes if is_free(f"the suffix {s}"))
        )
    if isinstance(entry, hooks.Evidence) and entry.short_flag:
        return entry if is_free(f"the flag {entry.short_flag}") else replace(entry, short_flag=None)
    return entry


def _entries(register: Callable[[], Any], kind: type, plugin: str) -> Iterable[Any]:
    try:
        return [_checked(entry, kind) for entry in register() or ()]
    except (Exception, SystemExit) as error:
        _warn(f"plugin {plugin} did not register: {type(error).__name__}: {error}.")
        return []


def _checked(entry: Any, kind: type) -> Any:
    """Refuse an entry that would break the commands that do not even use it."""
    if type(entry) is not kind or not isinstance(entry.name, str):  # type: ignore[attr-defined]
        raise TypeError(f"{entry!r} is not a {kind.__name__} with a name")
    options = getattr(entry, "options", ())
    if not all(isinstance(option, hooks.Option) for option in options):
        raise TypeError(f"{options!r} is not a tuple of Option")
    for option in (entry, *options) if isinstance(entry, hooks.Evidence) else options:
        if not option.name.isidentifier() or iskeyword(option.name):
            raise TypeError(f"{option.name!r} cannot be the name of an option")
    if isinstance(entry, hooks.Evidence) and entry.name in _built_in_options():
        raise TypeError(f"{hooks.flag_of(entry.name)} is the flag of a built-in option")
    if (flag := getattr(entry, "short_flag", None)) and not _SHORT_FLAG.fullmatch(flag):
        raise TypeError(f"{flag!r} is not a flag such as -x")
    if isinstance(entry, hooks.Writer):
        # A tuple of one suffix is easily written without its comma.
        suffixes = [entry.suffixes] if isinstance(entry.suffixes, str) else entry.suffixes
        return replace(entry, suffixes=tuple(dict.fromkeys(map(str.lower, suffixes))))
    return entry


def _built_in_options() -> set[str]:
    """A keyword that names a kind of evidence is taken for its files, so it must be no option."""
    built_in = (
        one for kind in (strategies, readers) for one in kind().values() if is_built_in(one)
    )
    return {option.name for plugin in built_in for option in plugin.options}


def _warn(message: str) -> None:
    warnings.warn(PluginWarning(message), stacklevel=2)
