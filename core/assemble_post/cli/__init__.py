"""The command line: picks the command, and turns failures into messages and exit codes."""

import os
import sys
import warnings
from functools import cache
from pathlib import Path
from typing import NoReturn

from assemble_post.base.errors import AssemblePostError, InputWarning, PluginWarning, UsageError
from assemble_post.cli.commands import COMMANDS, PROGRAM, app_of, split_off_plugins
from assemble_post.cli.console import say
from assemble_post.cli.signals import stop_on_signals
from assemble_post.plugin_api.registry import plugin_files


def main() -> NoReturn:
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
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.simplefilter("always", PluginWarning)
            say_once = cache(say)  # each batch of a file may give the same warning
            warnings.showwarning = lambda message, *_, **__: say_once(f"warning: {message}")
            files, arguments = split_off_plugins(arguments)
            with plugin_files(*files):
                _dispatch(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    except (AssemblePostError, MemoryError) as error:
        say(f"error: {error if isinstance(error, AssemblePostError) else 'out of memory.'}")
        return 2 if isinstance(error, UsageError) else 1
    except OSError as error:  # such as a full disk behind standard output
        say(f"error: {error.filename or 'cannot read or write'}: {error.strerror or error}.")
        return 1
    return 0


def _dispatch(arguments: list[str]) -> None:
    """Run a command if the first argument names one, and the main job otherwise."""
    if arguments and arguments[0] in COMMANDS:
        app_of(arguments[0])(arguments[1:], prog_name=f"{PROGRAM} {arguments[0]}")
    else:
        app_of(None)(arguments, prog_name=PROGRAM)
