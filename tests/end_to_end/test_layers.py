"""Imports run only downward: through the core's layers, and from plugins to its public names."""

import ast
from graphlib import TopologicalSorter
from importlib.resources import files

import pytest

import assemble_post as ap
from helpers import ROOT

CORE = ROOT / "core" / "assemble_post"
OUTER = {
    "assemble_post_strategies": "plugins",
    "assemble_post_decomposers": "plugins",
    "assemble_post_adapters": "adapters",
}
LAYERS = [
    {"base", "_kernels"},
    {"files", "model"},
    {"algorithms"},
    {"plugin_api"},
    {"depth", "io"},
    {"evidence"},
    {"execution"},
    {"injection", "decomposition", "evaluation"},
    {"cli"},
    {"", "__main__", "testing"},
]
MOST_MODULES = 15


def statements(node):
    """All that can run, also inside functions."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not (isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"):
            yield from statements(child)


def imports(folder, nodes=ast.walk):
    for file in (ROOT / folder).rglob("*.py"):
        for node in nodes(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                yield from ((file, alias.name, None) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{file} has a relative import"
                module = node.module.removeprefix("cython.cimports.")
                yield from ((file, module, alias.name) for alias in node.names)


def module_name(file):
    return ".".join(file.relative_to(CORE.parent).with_suffix("").parts).removesuffix(".__init__")


def core_imports(nodes):
    """Map each module of the core to those that it imports."""
    imported = {module_name(file): set() for file in CORE.rglob("*.py")}
    for file, module, name in imports(CORE, nodes):
        if module.partition(".")[0] == "assemble_post":
            whole = f"{module}.{name}"
            imported[module_name(file)].add(whole if whole in imported else module)
    return imported


def test_each_package_imports_only_itself_and_lower_layers():
    layer = {package: number for number, packages in enumerate(LAYERS) for package in packages}

    def package(module):
        return [*module.split("."), ""][1]

    upward = [
        (module, other)
        for module, imported in core_imports(ast.walk).items()
        for other in imported
        if package(other) != package(module) and layer[package(other)] >= layer[package(module)]
    ]
    assert upward == []


def test_core_has_no_import_circle():
    imported = core_imports(statements)
    assert set(TopologicalSorter(imported).static_order()) >= set(imported)


def test_no_folder_of_the_core_is_crowded():
    folders = {file.parent for file in CORE.rglob("*.py")}
    assert [folder for folder in folders if len(list(folder.glob("*.py"))) > MOST_MODULES] == []


def test_architecture_page_lists_the_layers_in_order():
    rows = (ROOT / "docs" / "architecture.md").read_text().splitlines()
    cells = [row.split("|")[1:3] for row in rows if row[:1] == "|" and row[2].isdigit()]
    listed = {(int(number), name.strip(" `/")) for number, name in cells}
    expected = {(n, name) for n, names in enumerate(LAYERS[:-1]) for name in names - {"_kernels"}}
    assert listed == expected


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
