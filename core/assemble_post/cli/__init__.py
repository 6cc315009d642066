"""The command line: picks the command, and turns failures into messages and exit codes."""

import os
import signal
import sys
import warnings
from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from pathlib import Path
from typing import NoReturn

import typer

from assemble_post.cli.console import say
from assemble_post.cli.signals import stop_on_signals
from assemble_post.errors import AssemblePostError, InputWarning, UsageError

PROGRAM = "assemble-post"
COMMANDS = (
    "compare",
    "compress",
    "decompose",
    "evaluate",
    "info",
    "inject",
    "strategies",
    "verify",
)


def main() -> NoReturn:
    """Run a command if the first argument names one, and the main job otherwise."""
    # With a stream closed, printing would be lost without a word, or land among the data.
    sys.stdout = sys.stdout or Path(os.devnull).open()  # noqa: SIM115
    sys.stderr = sys.stderr or Path(os.devnull).open("w")  # noqa: SIM115
    stop_on_signals()
    code = run(sys.argv[1:])
    if code:
        # After a closed pipe or a full disk, Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(code)


def run(arguments: list[str]) -> int:
    """Return the exit code: 0, 1 for bad input, 2 for bad usage."""
    module, program = "main_job", PROGRAM
    if arguments and arguments[0] in COMMANDS:
        module, program, arguments = arguments[0], f"{PROGRAM} {arguments[0]}", arguments[1:]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            say_once = cache(say)  # each batch of a file may give the same warning
            warnings.showwarning = lambda message, *_, **__: say_once(f"warning: {message}")
            app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
            settings = {"help_option_names": ["-h", "--help"]}
            command = import_module(f"{__name__}.{module}").make_command()
            app.command(context_settings=settings)(_guarded(command))
            app(arguments, prog_name=program)
    except SystemExit as stop:
        return int(stop.code or 0)
    except (AssemblePostError, MemoryError) as error:
        say(f"error: {error if isinstance(error, AssemblePostError) else 'out of memory.'}")
        return 2 if isinstance(error, UsageError) else 1
    except OSError as error:  # such as a full disk behind standard output
        say(f"error: {error.filename or 'cannot read or write'}: {error.strerror or error}.")
        return 1
    return 0


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """End silently, with the shell's usual code, on a closed pipe."""

    @wraps(command)
    def guarded(**options: object) -> None:
        try:
            command(**options)
            sys.stdout.flush()
        except BrokenPipeError:
            sys.exit(128 + signal.SIGPIPE)

    return guarded
