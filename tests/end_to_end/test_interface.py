"""The public surface stays as released."""

import inspect
import subprocess

import pytest

import assemble_post as ap
from assemble_post import testing
from assemble_post.cli.commands import COMMANDS, flags_of
from assemble_post.plugin_api import hooks, registry
from helpers import ROOT

PINNED = ROOT / "tests" / "data" / "public.txt"
NOT_CALLED = "Graph", "Sequences", "Flow", "DominatorTree"


def parameters(name, function):
    """One line each, so that adding a keyword removes no line."""
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        if not one.name.startswith("_") and one.name not in ("self", "cls"):
            position = "keyword" if one.kind >= one.KEYWORD_ONLY else place
            yield f"{name}({position}: {one.name}{'' if one.default is one.empty else '='})"


def surface():
    for module in ap, testing:
        for name in module.__all__:
            yield name
            value = getattr(module, name)
            is_made = (
                inspect.isfunction(getattr(value, "__init__", None)) and name not in NOT_CALLED
            )
            if inspect.isfunction(value) or is_made:
                yield from parameters(name, value)
            members = (
                {**vars(value), **inspect.get_annotations(value)} if inspect.isclass(value) else {}
            )
            for member in (member for member in members if not member.startswith("_")):
                yield f"{name}.{member}"
                if callable(method := getattr(value, member, None)) and not inspect.isclass(method):
                    yield from parameters(f"{name}.{member}", method)
    yield from (f"hook {name}" for name in vars(hooks) if name.startswith("register_"))
    for kind in "strategies", "decomposers", "readers", "writers", "injectors", "evidence":
        entries = getattr(registry, kind)()
        yield from (f"{kind} {name}" for name in entries)
    for command in None, *COMMANDS:
        yield from (f"assemble-post {command or 'GRAPH'} {flag}" for flag in flags_of(command))


def test_public_names_and_flags_are_the_pinned_ones():
    pinned, current = set(PINNED.read_text().splitlines()), set(surface())
    assert sorted(pinned - current) == [], "released names must keep working"
    assert sorted(current - pinned) == [], f"add these to {PINNED.name}, if they are to be kept"


@pytest.mark.parametrize("command", [(), *zip(COMMANDS)])
def test_help_has_an_example(command, run):
    assert "Example: assemble-post" in run(*command, "--help").out


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("dec", "decompose"),
        ("g -s y", "y-to-v"),
        ("batch --sch", "--scheduler"),
        ("g --min-su", "--min-support"),
    ],
)
def test_bash_completes_commands_flags_and_names(words, expected, run):
    ask = f"COMP_WORDS=(assemble-post {words}); COMP_CWORD={len(words.split())}; _assemble_post"
    script = f"{run('completion', 'bash').out}\n{ask}; echo ${{COMPREPLY[@]}}"
    assert subprocess.check_output(["bash", "-c", script], text=True).strip() == expected
