"""The failures and warnings that users are meant to read."""


class AssemblePostError(Exception):
    """An expected failure. The command line prints it without a traceback."""


class InputError(AssemblePostError):
    """A graph cannot be read or used. The text gives the file, line, cause and way out."""

    def __init__(
        self, cause: str, way_out: str = "", file: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, way_out, file, line)
        self.cause = cause
        self.way_out = way_out
        self.file = file
        self.line = line

    def __str__(self) -> str:
        return f"{_located(self.cause, self.file, self.line)}\n{self.way_out}".rstrip()


class OutputError(AssemblePostError):
    """A result cannot be written."""


class UsageError(AssemblePostError, ValueError):
    """An unknown strategy, format or option, or an option's value is out of range."""


class PluginError(AssemblePostError):
    """A plugin broke its contract."""


class InputWarning(UserWarning):
    """The run goes on, but something about the graph deserves a look."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(_located(cause, file, line))


def _located(cause: str, file: str | None, line: int | None) -> str:
    place = ", ".join(part for part in (file, line and f"line {line}") if part)
    return f"{place}: {cause}" if place else cause
