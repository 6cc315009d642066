"""The files that repeat the version and the requirements agree with the package."""

import re
import tomllib

import assemble_post as ap
from helpers import ROOT

CONDA_NAMES = {"isal": "python-isal"}


def test_version_is_the_same_everywhere():
    lines = {
        "CITATION.cff": f"\nversion: {ap.__version__}\n",
        "packaging/conda/meta.yaml": f'set version = "{ap.__version__}"',
        "CHANGELOG.md": f"\n## {ap.__version__}\n",
    }
    assert [file for file, line in lines.items() if line not in (ROOT / file).read_text()] == []


def test_conda_recipe_has_the_requirements_of_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = (re.match(r"([\w.]+)([^;]*)", text).groups() for text in project["dependencies"])
    run = (ROOT / "packaging/conda/meta.yaml").read_text().partition("  run:\n")[2]
    listed = re.findall(r"- (\S+) (>\S+)", run.partition("\n\n")[0])
    assert sorted(listed) == sorted((CONDA_NAMES.get(name, name), least) for name, least in wanted)


def test_citation_file_and_manual_have_the_same_papers():
    dois = re.findall(r"doi: (\S+)", (ROOT / "CITATION.cff").read_text())
    assert len(dois) == 5
    assert [doi for doi in dois if doi not in (ROOT / "docs/citing.md").read_text()] == []
