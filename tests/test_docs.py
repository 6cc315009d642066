"""The examples in the manual run."""

import re
import shutil
from pathlib import Path

import assemble_post as ap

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
