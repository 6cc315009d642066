"""The command line: picks the command, and turns failures into messages and exit codes."""

import os
import sys
import traceback
import warnings
from itertools import takewhile
from pathlib import Path
from typing import NoReturn

from assemble_post.base.errors import (
    AssemblePostError,
    InputWarning,
    PluginError,
    PluginWarning,
    UsageError,
)
from assemble_post.cli.commands import COMMANDS, DEBUG, PROGRAM, app_of, split_off_plugins
from assemble_post.cli.help import short_usage
from assemble_post.cli.messages import Messages, alert, of_command
from assemble_post.cli.signals import stop_on_signals
from assemble_post.plugin_api.registry import plugin_files
from assemble_post_launcher.memory import is_out_of_memory, out_of_memory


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
    with of_command(arguments) as messages:
        return _run(arguments, messages)


def _run(arguments: list[str], messages: Messages) -> int:
    debugs = DEBUG in takewhile("--".__ne__, arguments)

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        # Without the plugin, the run would go on to a false message about a format or a strategy.
        if isinstance(message, PluginWarning) and is_out_of_memory(sys.exception()):
            raise MemoryError
        if debugs and isinstance(message, PluginWarning) and sys.exception():
            alert(traceback.format_exc())
        messages.warn(message if isinstance(message, Warning) else UserWarning(message))

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.simplefilter("always", PluginWarning)
            warnings.showwarning = show_warning
            files, arguments = split_off_plugins(arguments)
            with plugin_files(*files):
                _dispatch(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    except Exception as error:
        lacks_memory = is_out_of_memory(error)
        if not (lacks_memory or isinstance(error, AssemblePostError | OSError | Warning)):
            raise
        if debugs:
            alert(traceback.format_exc())
        alert(f"error: {out_of_memory() if lacks_memory else _message(error)}")
        if isinstance(error, PluginError) and error.__cause__ and not (debugs or lacks_memory):
            alert(f"{DEBUG} shows the traceback.")
        return 2 if isinstance(error, UsageError) and not lacks_memory else 1
    return 0


def _message(error: Exception) -> str:
    if isinstance(error, OSError):  # such as a full disk behind standard output
        return f"{error.filename or 'cannot read or write'}: {error.strerror or error}."
    if isinstance(error, Warning):
        return f"{error}\nThis is only a warning, but --strict makes it end the run."
    return str(error)


def _dispatch(arguments: list[str]) -> None:
    """Run a command if the first argument names one, and the main job otherwise."""
    if not arguments:
        alert(short_usage(PROGRAM, COMMANDS))
        sys.exit(2)
    first, *rest = arguments
    if first == DEBUG and rest and rest[0] in COMMANDS:
        _dispatch([rest[0], DEBUG, *rest[1:]])
    elif first in COMMANDS:
        app_of(first)(rest, prog_name=f"{PROGRAM} {first}")
    elif not first.isalpha() or os.path.lexists(first):
        app_of(None)(arguments, prog_name=PROGRAM)
    elif first == "help":
        _dispatch([*rest[:1], "--help"])
    else:
        from difflib import get_close_matches

        for command in get_close_matches(first.lower(), COMMANDS, 1, 0.7):
            cause = f"there is no command or file {first!r}."
            raise UsageError(f"{cause}\nDid you mean: {PROGRAM} {command}")
        app_of(None)(arguments, prog_name=PROGRAM)
