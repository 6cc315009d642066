"""The examples in the manual run."""

import re
import shutil
from pathlib import Path

import pytest

import assemble_post as ap
from helpers import read_text

ROOT = Path(__file__).parents[1]


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def test_readme_shows_what_its_example_prints(run):
    summary = run(ROOT / "examples" / "two-strains.unitigs.fa", "-o", "contigs.fa").err
    assert code_blocks("README.md", "text")[0] in summary


def test_python_examples_run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(code_blocks("docs/python.md", "python")), names)
    assert Path("contigs.fa").read_text().count(">") == len(names["walks"]) > 0
    (strategy,) = names["register_strategies"]()
    assert ap.safe_walks(names["graph"], strategy, min_depth=70).depths.min() >= 70


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in ap.__all__ if f"`{name}`" not in page] == []


@pytest.mark.parametrize(
    ("strategy", "edges"),
    [
        ("y-to-v", "a01 r12 d23 b31 e34 c25"),
        ("structural", "a01 r12 d23 b31 e34 c25"),
        ("structural", "r01 a10 b10"),
        ("omnitigs", "r01 a10 b10"),
        ("dominator-sequences", "s01 a12 b12 m23 c34 d34 t45"),
    ],
)
def test_drawings_show_what_the_strategies_find(strategy, edges):
    names = [edge[0] for edge in edges.split()] + [";"]
    lines = "".join(f"{tail} {head} 1\n" for _, tail, head in edges.split())
    walks = ap.safe_walks(read_text(f"#g\n{len(names) - 1}\n{lines}"), strategy)
    found = {" ".join(names[arc] for arc in walk).replace(" ; ", ";") for walk in walks}
    drawings = "".join(code_blocks("docs/strategies.md", "text"))
    lists = re.findall(r"  ((?:[a-z][ ;,] *)+[a-z])$", drawings, re.MULTILINE)
    assert found in [set(re.split(", +", listed)) for listed in lists]
