"""Help in plain text, which fits a screen: a line for each flag, and nothing cut."""

import shutil
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from inspect import cleandoc
from itertools import pairwise
from typing import Any

import typer
from typer.core import TyperCommand, TyperOption

from assemble_post.base.errors import UsageError
from assemble_post.base.summary_notes import printable
from assemble_post.cli.file_arguments import with_a_flag_for_each_file
from assemble_post.io.format_detection import how_to_build_a_graph

# --help only names the flags of the groups whose titles start with this.
FOLDED = "More options"
READS = "Reads of the sample (files, folders or lists with commas)"

WIDEST = 100
LABEL_WIDTH = 24

Rows = Iterable[tuple[str, str]]


class Command(TyperCommand):
    """A command that lays out its own help. Typer's boxes take twice the lines, and cut flags."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = with_a_flag_for_each_file(args, self.params)
        try:
            return super().parse_args(ctx, list(words))
        except typer.BadParameter as error:
            is_graph = getattr(error.param, "metavar", None) == "GRAPH"
            if is_graph and (reads := _short_reads_in(words)):
                cause = "assemble-post needs the reads' assembly graph too."
                raise UsageError(f"{cause}\n{how_to_build_a_graph(reads)}") from None
            raise

    def get_help(self, ctx: Any) -> str:
        return self.described(ctx, in_full=False)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (one for one in self.params if not isinstance(one, TyperOption))
        return [*map(_label, arguments), "[OPTIONS]"]

    def described(self, context: Any, in_full: bool) -> str:
        groups: dict[str, list[Any]] = {"": [], "Options": [], READS: []}
        for one in self.params:
            title = getattr(one, "rich_help_panel", None) or "Options"
            groups.setdefault(title if isinstance(one, TyperOption) else "", []).append(one)
        folded = [] if in_full else [title for title in groups if title.startswith(FOLDED)]
        flags = [one.opts[0] for title in folded for one in groups.pop(title)]

        usage = " ".join(["Usage:", context.command_path, *self.collect_usage_pieces(context)])
        parts = [usage, _filled(cleandoc(self.help or "").replace("\n\n", "\n"))]
        parts.append(section("", map(_row, groups.pop(""))))
        parts += (section(title, rows.items()) for title, rows in context.obj.items())
        parts += (section(title, map(_row, members)) for title, members in groups.items())
        if flags:
            parts.append(f"{FOLDED}, which --help-all explains:\n{_filled(' '.join(flags), '  ')}")
        return printable("\n\n".join(filter(None, parts)))


def _short_reads_in(words: list[str]) -> list[str]:
    flags = "-1", "-2", "--reads-1", "--reads-2", "--single", "--interleaved"
    parts = (
        part for word in words for part in (word.split("=", 1) if word[:2] == "--" else [word])
    )
    return [value for flag, value in pairwise(parts) if flag in flags]


def section(title: str, rows: Rows) -> str:
    lines = [line for row in rows for line in _two_columns(*row)]
    return "\n".join([f"{title}:", *lines] if title and lines else lines)


def short_usage(program: str, commands: Mapping[str, str]) -> str:
    return (
        f"Usage: {program} GRAPH -o contigs.fa [OPTIONS]\n"
        f"       {program} COMMAND ...\n"
        f"{_filled('Commands: ' + ', '.join(commands))}\n"
        f"For more, run: {program} --help"
    )


def _row(parameter: Any) -> tuple[str, str]:
    default = parameter.show_default
    if default is True:
        default = not getattr(parameter, "is_flag", False) and parameter.default
    return _label(parameter), f"{parameter.help or ''}{f' [{default}]' if default else ''}"


def _label(parameter: Any) -> str:
    if not isinstance(parameter, TyperOption):
        return str(parameter.metavar)
    flags = ", ".join([*sorted(parameter.opts, key=len), *parameter.secondary_opts])
    return flags if parameter.is_flag else f"{flags} {parameter.metavar}"


def _two_columns(label: str, text: str) -> Iterator[str]:
    margin, label = " " * LABEL_WIDTH, f"  {label}  "
    if len(label) > LABEL_WIDTH or not text:
        yield label.rstrip()
        label = ""
    yield from (label.ljust(LABEL_WIDTH) + _filled(text, margin).lstrip()).rstrip().splitlines()


def _filled(text: str, margin: str = "") -> str:
    wrapper = textwrap.TextWrapper(
        min(max(shutil.get_terminal_size().columns, 60), WIDEST),
        initial_indent=margin,
        subsequent_indent=margin,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(map(wrapper.fill, text.splitlines()))
