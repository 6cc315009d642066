"""The commands. Each is a module with ``make_command``, and is imported only when it is run."""

import signal
import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

from assemble_post.base.errors import UsageError

PROGRAM = "assemble-post"
COMMANDS = (
    *("batch", "compare", "completion", "compress", "decompose"),
    *("evaluate", "info", "inject", "strategies", "verify"),
)

_PLUGIN = Parameter(
    "plugin",
    Parameter.KEYWORD_ONLY,
    default=None,
    annotation=Annotated[
        list[str] | None,
        typer.Option(metavar="FILE.py", help="Also use the plugin in this file. May be repeated."),
    ],
)


def app_of(name: str | None) -> typer.Typer:
    """Return the typer application of a command. None stands for the main job."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    command = import_module(f"{__name__}.{name or 'main_job'}").make_command()
    app.command(context_settings={"help_option_names": ["-h", "--help"]})(_completed(command))
    return app


def flags_of(name: str | None) -> list[str]:
    parameters = typer.main.get_command(app_of(name)).params
    flags = (flag for one in parameters for flag in (*one.opts, *one.secondary_opts))
    return sorted([*(flag for flag in flags if flag.startswith("-")), "--help"])


def split_off_plugins(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Return the files given with --plugin, and the other arguments.

    Plugins add flags, so their files must be known before the rest can be parsed.
    """
    files, rest, words = [], [], iter(arguments)
    for word in words:
        if word == "--":
            rest += [word, *words]
        elif word.partition("=")[0] != "--plugin":
            rest.append(word)
        elif file := word.partition("=")[2] or next(words, ""):
            files.append(file)
        else:
            raise UsageError("--plugin needs a file.")
    return files, rest


def _completed(command: Callable[..., None]) -> Callable[..., None]:
    """Show --plugin in the help, and end silently, with the usual code, on a closed pipe."""

    @wraps(command)
    def completed(plugin: object, **options: Any) -> None:
        try:
            command(**options)
            sys.stdout.flush()
        except BrokenPipeError:
            sys.exit(128 + signal.SIGPIPE)

    own = [p for p in signature(command).parameters.values() if p.name != _PLUGIN.name]
    vars(completed)["__signature__"] = signature(command).replace(parameters=[*own, _PLUGIN])
    completed.__annotations__ = {p.name: p.annotation for p in (*own, _PLUGIN)}
    return completed
