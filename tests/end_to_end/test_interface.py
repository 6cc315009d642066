"""The public surface stays as released, and imports run only towards the core."""

import ast
import inspect
import subprocess
from importlib.resources import files

import pytest

import assemble_post as ap
from assemble_post import testing
from assemble_post.cli.commands import COMMANDS, flags_of
from assemble_post.plugin_api import hooks, registry
from helpers import ROOT

PINNED = ROOT / "tests" / "data" / "public.txt"
NOT_CALLED = "Graph", "Sequences", "Flow", "DominatorTree"
OUTER = {
    "assemble_post_strategies": "plugins",
    "assemble_post_decomposers": "plugins",
    "assemble_post_adapters": "adapters",
}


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
    for kind in "strategies", "decomposers", "readers", "writers", "injectors":
        entries = getattr(registry, kind)()
        yield from (f"{kind} {name}" for name in entries)
    for command in None, *COMMANDS:
        yield from (f"assemble-post {command or 'GRAPH'} {flag}" for flag in flags_of(command))


def test_public_names_and_flags_are_the_pinned_ones():
    pinned, current = set(PINNED.read_text().splitlines()), set(surface())
    assert sorted(pinned - current) == [], "released names must keep working"
    assert sorted(current - pinned) == [], f"add these to {PINNED.name}, if they are to be kept"


def imports(folder):
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                yield from ((file, alias.name, None) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = (node.module or "").removeprefix("cython.cimports.")
                yield from ((file, module, alias.name) for alias in node.names)


def test_core_imports_no_plugin_or_adapter():
    assert [(f, m) for f, m, _ in imports("core") if m.partition(".")[0] in OUTER] == []


@pytest.mark.parametrize("package", OUTER)
def test_plugins_and_adapters_import_only_public_names_of_the_core(package):
    def is_allowed(module, name):
        top = module.partition(".")[0]
        if top == "assemble_post":  # kernels also share the core's C types
            return module == "assemble_post._kernels.arrays" or (
                module == top and name in ap.__all__
            )
        return top == package or top not in OUTER

    found = list(imports(f"{OUTER[package]}/{package}"))
    assert found
    assert [
        (file.name, module, name) for file, module, name in found if not is_allowed(module, name)
    ] == []


@pytest.mark.parametrize("package", ["assemble_post", *OUTER])
def test_package_is_marked_as_typed(package):
    assert files(package).joinpath("py.typed").is_file()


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
