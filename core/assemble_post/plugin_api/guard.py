"""Turns a fault in any kind of plugin into an error that names the plugin."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from assemble_post.base.errors import (
    AssemblePostError,
    InputError,
    PluginError,
    PluginWarning,
    described,
)
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.hooks import Evidence, Injector, Plugin, Reader, title_of

Item = TypeVar("Item")

_FROM_CALLBACK = "_is_from_callback"


def fault_in(plugin: Plugin, problem: str) -> PluginError:
    way_out = "This is a fault in the plugin: please report it to its author."
    return PluginError(f"{title_of(plugin)} {problem}.\n{way_out}")


@contextmanager
def guarding(plugin: Plugin, problem: str = "failed") -> Iterator[None]:
    """Run a plugin's code. An exception that is not meant for users becomes a ``PluginError``."""
    try:
        yield
    except Exception as error:
        if _is_expected(error, plugin):
            raise
        raise fault_in(plugin, f"{problem}: {described(error)}") from error


def guarded_items(plugin: Plugin, produce: Callable[[], Iterable[Item]]) -> Iterator[Item]:
    """Yield what a plugin produces. A generator runs, and so can fail, only as it is read."""
    with guarding(plugin):
        yield from produce()


def unguarded(callback: Callable[[Item], None]) -> Callable[[Item], None]:
    """Wrap a user's callback that a plugin calls, so that its exceptions reach the user as is."""

    def call(item: Item) -> None:
        try:
            callback(item)
        except Exception as error:
            vars(error)[_FROM_CALLBACK] = True
            raise

    return call


def recognises(plugin: Reader | Injector, subject: Any) -> bool:
    """Ask a plugin whether an input is its own.

    Every plugin is asked about every input, so a failure counts as no: it must not keep the user
    from reading another format.
    """
    try:
        return bool(plugin.recognises(subject))
    except (MemoryError, Warning):
        raise
    except Exception as error:
        if isinstance(error, InputError) and registry.is_built_in(plugin):
            raise  # such as a folder that cannot be listed
        cause = f"{title_of(plugin)} failed to tell whether the input is its own, and is left out"
        warnings.warn(PluginWarning(f"{cause}: {described(error)}."), stacklevel=2)
        return False


def _is_expected(error: Exception, plugin: Plugin) -> bool:
    if isinstance(error, AssemblePostError | MemoryError | Warning):
        return True
    # A missing file or a full disk is no fault of a plugin that opens the user's files.
    is_from_system = isinstance(error, OSError) and error.errno is not None
    opens_files = isinstance(plugin, Reader | Evidence | Injector)
    return (is_from_system and opens_files) or hasattr(error, _FROM_CALLBACK)
