"""Finds plugins, built in or not, through their entry points."""

import warnings
from collections.abc import Mapping
from functools import cache
from importlib.metadata import entry_points
from types import MappingProxyType
from typing import Any, TypeVar

import pluggy

from assemble_post import hooks
from assemble_post.errors import PluginError, UsageError

Entry = TypeVar("Entry")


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


def choose(kind: str, name: str, entries: Mapping[str, Entry]) -> Entry:
    if name not in entries:
        raise UsageError(f"there is no {kind} {name!r}.\nChoose from: {', '.join(entries)}.")
    return entries[name]


@cache
def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    for entry_point in entry_points(group=hooks.PROJECT):
        try:
            manager.register(entry_point.load(), entry_point.value)
        except Exception as error:  # one broken plugin must not stop the others
            warnings.warn(f"plugin {entry_point.value} did not load: {error!r}", stacklevel=1)
    return manager


@cache
def _registered(hook: str, kind: type) -> Mapping[str, Any]:
    entries: dict[str, Any] = {}
    owners: dict[str, str] = {}
    for implementation in getattr(_manager().hook, hook).get_hookimpls():
        plugin = implementation.plugin_name
        for entry in implementation.function() or ():
            if type(entry) is not kind:
                raise PluginError(f"plugin {plugin} registers {entry!r}, not a {kind.__name__}.")
            name = entry.name  # type: ignore[attr-defined]
            if name in entries:
                raise PluginError(
                    f"plugins {owners[name]} and {plugin} both provide {name!r}.\n"
                    "Uninstall one of them."
                )
            entries[name], owners[name] = entry, plugin
    return MappingProxyType(dict(sorted(entries.items())))
