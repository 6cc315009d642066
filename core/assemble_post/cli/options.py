"""Arguments that commands share, and the flags that strategies add."""

import os
from collections.abc import Callable, Iterable, Mapping
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

from assemble_post import registry
from assemble_post.hooks import Option
from assemble_post.pipeline import chosen_strategy, settings_for

GraphArgument = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH",
        help="BCALM2 unitigs, GFA 1 or flow graphs, plain or compressed; - for standard input; "
        "or the output folder of Flye, SPAdes or wtdbg2.",
        show_default=False,
    ),
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="Input format: bcalm2, flow-graph, gfa, a folder's assembler, or a plugin's.",
        show_default="detected",
    ),
]
KOption = Annotated[
    int | None,
    typer.Option("-k", metavar="K", help="The k of a de Bruijn graph.", show_default="detected"),
]
ThreadsOption = Annotated[
    int | None,
    typer.Option(
        "--threads",
        "-t",
        min=1,
        max=1024,
        metavar="N",
        help="Threads to use.",
        show_default="cores, up to 8",
    ),
]
StrategyOption = Annotated[
    str, typer.Option("--strategy", "-s", metavar="NAME", help="Which walks count as safe.")
]
QuietOption = Annotated[bool, typer.Option("--quiet", "-q", help="Print only warnings and errors.")]


def given_settings(strategy: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Check the flags that ``with_strategy_options`` added, and fill in the strategy's defaults."""
    given = {key: value for key, value in options.items() if value is not None}
    return settings_for(chosen_strategy(strategy), given)


def input_files(arguments: Iterable[str], settings: Mapping[str, Any]) -> list[str | int]:
    """List what no output may overwrite: the files that arguments and options name."""
    named = [os.fspath(value) for value in settings.values() if isinstance(value, os.PathLike)]
    return [0 if path == "-" else path for path in [*arguments, *named]]


def with_strategy_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the ``**options`` of ``command`` with a flag for each option of each strategy.

    Values arrive as text, or None if not given, since only the chosen strategy can judge them.
    """
    own = [p for p in signature(command).parameters.values() if p.kind != Parameter.VAR_KEYWORD]
    options: dict[str, Option] = {}
    owners: dict[str, list[str]] = {}
    for strategy in registry.strategies().values():
        for option in strategy.options:
            options.setdefault(option.name, option)
            owners.setdefault(option.name, []).append(strategy.name)
    taken = {parameter.name for parameter in own}
    added = [_parameter(options[name], owners[name]) for name in options if name not in taken]
    vars(command)["__signature__"] = signature(command).replace(parameters=own + added)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return command


def _parameter(option: Option, owners: list[str]) -> Parameter:
    from rich.markup import escape

    is_flag = option.type is bool
    info = typer.Option(
        f"{option.flag}/--no-{option.flag[2:]}" if is_flag else option.flag,
        help=escape(option.help),
        metavar=None
        if is_flag
        else "|".join(map(str, option.choices)) or option.type.__name__.upper(),
        show_default=option.default is not None and str(option.default),
        rich_help_panel=f"Options of {', '.join(owners)}",
    )
    annotation = Annotated[bool | None, info] if is_flag else Annotated[str | None, info]
    return Parameter(option.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
