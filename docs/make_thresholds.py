"""Write thresholds.md from the constants in the source, with their docstrings and comments."""

import ast
import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = Path(__file__).with_name("thresholds.md")

CORE, ADAPTERS = "core/assemble_post", "adapters/assemble_post_adapters"
STRATEGIES = "plugins/assemble_post_strategies"

# A class in one of these files becomes a table of its own.
GROUPED = {
    "Reads and lost branches": f"{CORE}/evidence/parameters.py",
    "Placing reads on the graph": f"{ADAPTERS}/evidence/parameters.py",
    "Strains": f"{STRATEGIES}/strains/_parameters.py",
}
# The commented constants of each list of files become one table.
COMMENTED = {
    "Noisy depths": [
        f"{CORE}/depth/{name}.py" for name in ("noise", "noise_draws", "suspect_arcs")
    ],
    "RNA reads": [f"{ADAPTERS}/readers/_splicing/*.py", f"{STRATEGIES}/dag_safe_paths/_held.py"],
    "Injection into wtdbg2": [
        f"{ADAPTERS}/injectors/wtdbg2/_{name}.py" for name in ("graph", "bridges")
    ],
}
INTRODUCTION = """\
# Thresholds

<!-- Written by make_thresholds.py. Change the source, and run that script again. -->

This page lists the numbers behind the rules that the other pages describe. Use it to look up why a
join was made or withheld. They are constants of the program, and no option changes them. A name
ends in its unit, unless the value is a chance, a share or a ratio.

For example, [long reads](long-reads.md) need two reads across a repeat. That is `min_reads` under
[Crossings](#crossings). The [glossary](glossary.md) explains the terms.
"""

Row = tuple[list[str], list[str], str]
"""Names, their values, and their common reason."""


def _sentence(text: str) -> str:
    return " ".join(text.replace("``", "`").replace("|", "\\|").split())


def _value(node: ast.expr) -> str:
    if isinstance(node, ast.Constant) and isinstance(node.value, int):
        return f"{node.value:,}"
    text = ast.unparse(node)
    return text[1:-1] if isinstance(node, ast.Tuple) else text


def _is_number(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, int | float)


def _fields(group: ast.ClassDef) -> Iterator[Row]:
    """A field without a docstring shares that of the next one."""
    names, values = [], []
    for node in group.body[1:]:
        if isinstance(node, ast.AnnAssign):
            names.append(ast.unparse(node.target))
            values.append(_value(node.value))
        else:
            yield names, values, node.value.value
            names, values = [], []
    if names:
        raise ValueError(f"{group.name}.{names[-1]} needs a docstring")


def _constants(file: Path) -> Iterator[Row]:
    """A comment also covers the constants on the lines that follow without a gap."""
    source = file.read_text()
    lines, rows, last = source.splitlines(), [], 0
    for node in ast.parse(source).body:
        if not isinstance(node, ast.Assign) or node.lineno != node.end_lineno:
            continue
        parts = ast.walk(node.value)
        if not all(type(part) in (ast.Tuple, ast.Load) or _is_number(part) for part in parts):
            continue
        target = node.targets[0]
        pairs = (
            zip(target.elts, node.value.elts, strict=True)
            if isinstance(target, ast.Tuple)
            else [(target, node.value)]
        )
        comment = [*takewhile(lambda line: line.startswith("#"), lines[node.lineno - 2 :: -1])]
        if comment:
            rows.append(([], [], " ".join(line[1:] for line in reversed(comment))))
        elif node.lineno != last + 1:
            continue
        last = node.lineno
        for name, value in pairs:
            rows[-1][0].append(ast.unparse(name))
            rows[-1][1].append(_value(value))
    yield from rows


def _table(rows: Iterator[Row]) -> str:
    lines = ["| Name | Value | Meaning and reason |", "|---|---|---|"]
    for names, values, reason in rows:
        listed = "<br>".join(f"`{name}`" for name in names)
        lines.append(f"| {listed} | {'<br>'.join(values)} | {_sentence(reason)} |")
    return "\n".join(lines)


def page() -> str:
    parts = [INTRODUCTION.rstrip()]
    for title, file in GROUPED.items():
        parts.append(f"## {title}")
        for group in ast.parse((ROOT / file).read_text()).body:
            if isinstance(group, ast.ClassDef):
                words = re.sub(r"(?<=.)([A-Z])", r" \1", group.name).capitalize()
                parts += f"### {words}", _sentence(ast.get_docstring(group)), _table(_fields(group))
    for title, patterns in COMMENTED.items():
        files = (file for pattern in patterns for file in sorted(ROOT.glob(pattern)))
        parts += f"## {title}", _table(row for file in files for row in _constants(file))
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
