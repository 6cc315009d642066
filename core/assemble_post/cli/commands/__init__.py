"""The commands. Each is a module with ``make_command``, and is imported only when it is run."""

import signal
import sys
from collections.abc import Callable, Mapping
from functools import wraps
from importlib import import_module
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

from assemble_post.base.errors import UsageError
from assemble_post.cli import messages
from assemble_post.cli.help import FOLDED, Command
from assemble_post.plugin_api import registry

PROGRAM = "assemble-post"
COMMANDS = {
    "example": "Write a small sample to try the commands on.",
    "compare": "Try every strategy on a graph, and write a report.",
    "inject": "Lengthen the contigs in an assembler's folder.",
    "batch": "Run many samples.",
    "evaluate": "Score contigs against known genomes.",
    "verify": "Say whether given walks are safe.",
    "info": "Describe a graph.",
    "strategies": "List the strategies and what each guarantees.",
    "plugins": "List the installed plugins of every kind.",
    "decompose": "Guess the paths of a small flow graph, not safely.",
    "compress": "Compress the homopolymers of reads for wtdbg2.",
    "completion": "Print a completion script for a shell.",
}

DEBUG = "--debug"


def _print_all_help(context: typer.Context, wanted: bool) -> None:
    if wanted:
        assert isinstance(context.command, Command)
        print(context.command.described(context, in_full=True))
        raise typer.Exit


# These are acted on before a command runs.
_COMMON = [
    Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, info])
    for name, kind, info in (
        (
            "plugin",
            list[str] | None,
            typer.Option(metavar="FILE.py", help="Also use this plugin. May be repeated."),
        ),
        (
            "strict",
            bool | None,
            typer.Option("--strict", help="Fail at the first warning.", rich_help_panel=FOLDED),
        ),
        (
            "log",
            str | None,
            typer.Option(
                metavar="FILE", help="Keep all messages, also if quiet.", rich_help_panel=FOLDED
            ),
        ),
        (
            "debug",
            bool | None,
            typer.Option(DEBUG, help="Show the traceback of an error.", rich_help_panel=FOLDED),
        ),
        (
            "help_all",
            bool | None,
            typer.Option(
                "--help-all", callback=_print_all_help, is_eager=True, help="Explain every option."
            ),
        ),
    )
]


def app_of(name: str | None) -> typer.Typer:
    """Return the typer application of a command. None stands for the main job."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    command = import_module(f"{__name__}.{name or 'main_job'}").make_command()
    settings = {"help_option_names": ["-h", "--help"], "obj": _listed_in_help(name)}
    app.command(cls=Command, context_settings=settings)(_completed(command))
    return app


def _listed_in_help(name: str | None) -> dict[str, Mapping[str, str]]:
    if name == "decompose":
        return {"Models": {key: model.summary for key, model in registry.decomposers().items()}}
    return {} if name else {f"Commands, as in {PROGRAM} compare --help": COMMANDS}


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
    """Add the flags that all commands have, and end silently on a closed pipe."""

    own = signature(command).parameters
    common = [one for one in _COMMON if one.name not in own]  # a plugin may have a --debug

    @wraps(command)
    def completed(**options: Any) -> None:
        flags = {one.name: options[one.name] for one in common}
        if flags.get("log"):
            messages.current().open_log(flags["log"])
            messages.current().is_quiet, options["quiet"] = options.get("quiet", False), False
        if flags.get("strict"):
            messages.current().become_strict()
        try:
            command(**{name: options[name] for name in own})
            sys.stdout.flush()
        except BrokenPipeError:
            sys.exit(128 + signal.SIGPIPE)

    parameters = [*own.values(), *common]
    vars(completed)["__signature__"] = signature(command).replace(parameters=parameters)
    completed.__annotations__ = {p.name: p.annotation for p in parameters}
    return completed
