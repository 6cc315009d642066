"""The manual's blocks run as they are printed, in an empty folder."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import assemble_post as ap
from assemble_post.evidence.parameters import LOST_BRANCHES
from helpers import COMMAND, ROOT, canonical, read_text

MANUAL = sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))
PAGES = ["README.md", "CHANGELOG.md", "examples/README.md", *MANUAL]
INSTALL = "python3 -m venv .venv && .venv/bin/pip install "
OF_OTHER_PROGRAMS = {"--vc", "--rna", "--metaplasmid", "--metaviral", "--minimal-output"}
OF_OTHER_PROGRAMS |= {"--tidy-name", "--error-masking", "--flank", "--min-depth"}
OF_OTHER_PROGRAMS |= {"--unit", "--known", "--known-weight", "--fullnames", "--no-local", "--lint"}
OF_OTHER_PROGRAMS |= {"--careful", "--cores", "--config", "--outdir"}


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


def pasted(language, text, folder):
    """Return all that a block prints, and the folder in which it leaves the shell."""
    path = f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["bash", "-ec", f"{text}\npwd"] if language == "sh" else [sys.executable, "-c", text]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, **streams)
    return done, done.stdout.splitlines()[-1] if language == "sh" else folder


def follow(page, folder):
    """An ``output`` block has lines that the block before it prints. ``...`` cuts one short."""
    printed = []
    for language, text in blocks(page):
        if language == "output":
            for shown in text.splitlines():
                words = shown.removesuffix("...").split()
                is_cut = shown.endswith("...")
                assert words in [line[: len(words)] if is_cut else line for line in printed]
        elif language in ("sh", "python") and not text.startswith(INSTALL):
            done, folder = pasted(language, text, folder)
            assert done.returncode == 0, f"{text}\n{done.stdout}"
            printed = list(map(str.split, done.stdout.splitlines()))
    return Path(folder)


@pytest.mark.parametrize(
    "page", [page for page in MANUAL if {"sh", "python"} & dict(blocks(page)).keys()]
)
def test_page_can_be_pasted_into_an_empty_folder(page, tmp_path):
    if "\nbcalm " in (ROOT / page).read_text() and not shutil.which("bcalm"):
        pytest.skip("needs bcalm")
    assert list(follow(page, tmp_path).iterdir())


def test_tutorial_gives_the_same_without_bcalm(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(re.sub(r"\nbcalm .*", "", (ROOT / "docs/tutorial.md").read_text()))
    assert "Use strains." in (follow(page, tmp_path) / "report.html").read_text()


@pytest.mark.parametrize("page", ["README.md", "examples/README.md"])
def test_page_can_be_pasted_into_a_clone(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.md").write_text(
        (ROOT / page).read_text().replace(f"{INSTALL}. && .venv/bin/", "")
    )
    follow(tmp_path / "page.md", tmp_path)
    assert (tmp_path / "contigs.fa").read_text().startswith(">walk_1 ")


def test_example_with_long_reads_closes_the_true_molecules(run):
    graph, reads = ROOT / "examples/repeats.unitigs.fa", ROOT / "examples/repeats.reads.fa.gz"
    contigs = run(graph, "--long-reads", reads).out.splitlines()[1::2]
    molecules = (ROOT / "examples/repeats.truth.fa").read_text().splitlines()[1::2]
    assert [canonical(contig, circular=True) for contig in contigs] == [
        canonical(molecule, circular=True) for molecule in molecules
    ]


def test_plugin_of_the_manual_fails_its_check_when_it_guesses(tmp_path):
    (_, plugin), _, (_, check), *_ = blocks("docs/plugins.md")
    guessing = plugin.replace("*successors]", "*successors[:1]]").replace("== 1", ">= 1")
    pasted("sh", guessing, tmp_path)
    assert re.search("AssertionError.*unsafe", pasted("python", check, tmp_path)[0].stdout, re.S)


def test_every_flag_in_the_manual_exists():
    pinned = (ROOT / "tests/data/public.txt").read_text()
    scripts = "".join(script.read_text() for script in ROOT.glob("benchmarks/**/*.py"))
    known = {*re.findall(r"--[a-z][\w-]+", pinned + scripts), *OF_OTHER_PROGRAMS}
    text = "".join((ROOT / page).read_text() for page in PAGES)
    assert set(re.findall(r"(?<![\w-])--[a-z]\w[\w-]*", text)) - known == set()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", (ROOT / page).read_text()):
        text = ((ROOT / page).parent / target if target else ROOT / page).read_text()
        titles = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
        assert anchor in ["", *(re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles)]


def test_page_of_thresholds_has_the_values_of_the_source():
    written = runpy.run_path(str(ROOT / "docs" / "make_thresholds.py"))["page"]()
    assert f"| `max_risk` | {LOST_BRANCHES.max_risk} |" in written
    assert (ROOT / "docs" / "thresholds.md").read_text() == written, "run docs/make_thresholds.py"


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
    drawings = "".join(text for _, text in blocks("docs/strategies.md"))
    lists = re.findall(r"  ((?:[a-z][ ;,] *)+[a-z])$", drawings, re.MULTILINE)
    assert found in [set(re.split(", +", listed)) for listed in lists]
