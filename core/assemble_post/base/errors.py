"""The failures and warnings that users are meant to read."""

import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class AssemblePostError(Exception):
    """An expected failure. The command line prints it without a traceback."""


class InputError(AssemblePostError):
    """A graph cannot be read or used. The text gives the file, line, cause and way out.

    ``graph`` names the graph at fault, if the file's others can still be used.
    """

    def __init__(
        self,
        cause: str,
        way_out: str = "",
        file: str | None = None,
        line: int | None = None,
        graph: str | None = None,
    ) -> None:
        super().__init__(cause, way_out, file, line, graph)
        self.graph = graph
        self.cause = cause
        self.way_out = way_out
        self.file = file
        self.line = line

    def __str__(self) -> str:
        return f"{_located(self.cause, self.file, self.line)}\n{self.way_out}".rstrip()


class EmptyInputError(InputError):
    """A file has no reads. That ends a run only if no other file has any."""

    @staticmethod
    def skipping(read: Callable[[Item], Result], files: Iterable[Item]) -> Iterator[Result]:
        """Like ``map``, but warn of each empty file. If all are empty, raise the first's error."""
        empty, has_reads = [], False
        for file in files:
            try:
                result = read(file)
            except EmptyInputError as error:
                empty.append(error)
            else:
                has_reads = True
                yield result
        if empty and not has_reads:
            raise empty[0]
        for one in empty:
            cause = f"{one.cause} The run goes on with the other reads."
            warnings.warn(InputWarning(cause, one.file), stacklevel=2)


class GraphErrors(InputError):
    """Holds an error for each bad part of a graph, and reads as the first."""

    def __init__(self, by_part: Mapping[int, InputError]) -> None:
        super().__init__(*by_part[min(by_part)].args)
        self.by_part = by_part

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return GraphErrors, (self.by_part,)


class OutputError(AssemblePostError):
    """A result cannot be written."""


class UsageError(AssemblePostError, ValueError):
    """An unknown strategy, format or option, or an option's value is out of range."""


class PluginError(AssemblePostError):
    """A plugin broke its contract."""


class ClusterError(AssemblePostError):
    """A Dask scheduler cannot be reached, or cannot finish the work."""


class PluginWarning(UserWarning):
    """A plugin is left out, and the others go on."""


class InputWarning(UserWarning):
    """The run goes on, but something about the graph deserves a look."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(_located(cause, file, line))


def described(fault: Exception) -> str:
    """Word an exception from a plugin, with the last line that it ran in its own file."""
    places = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(fault.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0]
        not in ("assemble_post", "contextlib")
    ]
    for file, line in reversed(places):
        if file == places[0][0]:
            return f"{fault!r} at {file}, line {line}"
    return repr(fault)


def _located(cause: str, file: str | None, line: int | None) -> str:
    place = ", ".join(part for part in (file, line and f"line {line}") if part)
    return f"{place}: {cause}" if place else cause
