"""``assemble-post completion SHELL``: print a script that completes commands and flags."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Literal

import typer

from assemble_post.cli.commands import COMMANDS, PROGRAM, flags_of
from assemble_post.plugin_api import registry

# A shell expands what it completes, so a plugin's names get in only if they are plain.
_PLAIN = re.compile(r"[\w.-]+", re.ASCII)

_BASH = """\
_assemble_post() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} choices
    case ${{COMP_WORDS[COMP_CWORD-1]}} in
{values}
    esac
    if [[ -z $choices && $word == -* ]]; then
        case ${{COMP_WORDS[1]}} in
{flags}
        esac
    elif [[ -z $choices && $COMP_CWORD == 1 ]]; then
        COMPREPLY=($(compgen -W "{commands}" -- "$word"))
        while IFS= read -r file; do COMPREPLY+=("$file"); done < <(compgen -f -- "$word")
        return
    fi
    COMPREPLY=($(compgen -W "$choices" -- "$word"))
}}
complete -o default -o filenames -F _assemble_post {program}"""


def make_command() -> Callable[..., None]:
    return completion


def completion(
    shell: Annotated[
        Literal["bash", "zsh", "fish"],
        typer.Argument(metavar="SHELL", help="bash, zsh or fish.", show_default=False),
    ],
) -> None:
    """Print a completion script. Save it anew after installing a plugin.

    Example: assemble-post completion bash > ~/.assemble-post.bash
    """
    values = {
        ("--strategy", "-s"): _words(registry.strategies()),
        ("--model", "-m"): _words(registry.decomposers()),
        ("--format",): _words([*registry.readers(), *registry.injectors()]),
        ("--assembler",): _words(registry.injectors()),
    }
    flags = {command: _words(flags_of(command)) for command in (*COMMANDS, None)}
    if shell == "fish":
        print(*_fish(values, flags), sep="\n")
        return
    if shell == "zsh":
        print("autoload -U +X compinit bashcompinit && compinit && bashcompinit")
    script = _BASH.format(
        values="\n".join(f'        {"|".join(f)}) choices="{v}" ;;' for f, v in values.items()),
        flags="\n".join(f'            {c or "*"}) choices="{f}" ;;' for c, f in flags.items()),
        commands=" ".join(COMMANDS),
        program=PROGRAM,
    )
    print(script)


def _words(names: Iterable[str]) -> str:
    return " ".join(filter(_PLAIN.fullmatch, names))


def _fish(values: dict[tuple[str, ...], str], flags: dict[str | None, str]) -> Iterator[str]:
    start, commands = f"complete -c {PROGRAM}", " ".join(COMMANDS)
    choices = {flag: words for names, words in values.items() for flag in names}
    yield f"{start} -n __fish_use_subcommand -a '{commands}'"
    for command, words in flags.items():
        seen = f"{'' if command else 'not '}__fish_seen_subcommand_from {command or commands}"
        for flag in words.split():
            name = f"-l {flag[2:]}" if flag.startswith("--") else f"-s {flag[1:]}"
            yield f"{start} -n '{seen}' {name}" + (
                f" -xa '{choices[flag]}'" if flag in choices else ""
            )
