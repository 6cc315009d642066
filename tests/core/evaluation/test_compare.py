"""``compare``, and the page that it and ``evaluate`` write."""

import csv
import json
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest
from hypothesis import given

import assemble_post as ap
from assemble_post.algorithms.contiguity import Contiguity
from assemble_post.plugin_api import registry
from flow_examples import FUNNEL, GRAPH
from helpers import CLEAN, ROOT, gfa
from random_graphs import random_sketch, randoms

EXAMPLE = ROOT / "examples" / "two-strains.unitigs.fa"
TRUTH = EXAMPLE.with_name("two-strains.truth.fa")
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
HOSTILE = "</title></text><script>alert(1)</script><img/src=x>&amp;[red]"


def results(run, *arguments):
    done = run("compare", *arguments, "--json", "-")
    assert done.code == 0, done.err
    return {result["name"]: result for result in json.loads(done.out)["results"]}


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {key for key, _ in attributes}

    def handle_data(self, data):
        self.text += data


def test_figures_are_those_of_the_main_job_and_of_evaluate(run):
    compared = results(run, EXAMPLE, "-r", TRUTH, "--circular")
    assert next(iter(compared)) == "unitigs"
    assert "has a cycle" in compared.pop("dag-safe-paths")["skipped"]
    for name, result in compared.items():
        run(EXAMPLE, "-s", name, "-o", "c.fa", "--summary", "s.json")
        scored = json.loads(run("evaluate", "c.fa", "-r", TRUTH, "--circular", "--json", "-").out)
        for key in "name", "bins", "wrong_bases_per_mb":  # only evaluate aligns every binned contig
            scored["results"][0].pop(key, None)
        assert scored["results"][0].items() <= result.items()
        assert json.loads(Path("s.json").read_text())["walks"].items() <= result.items()
    assert compared["flowtigs"]["ea50max"] > compared["y-to-v"]["ea50max"]


@given(random=randoms)
def test_gaps_add_to_no_length(random):
    graph = random_sketch(random, doubled=True).build()
    stretches = [walk.tolist() for walk in ap.safe_walks(graph, "y-to-v")]
    stretches = [*random.choices(stretches, k=3), *stretches]
    scaffolds = [[*stretches[0], ap.GAP, *stretches[1]]]
    for stretch in stretches[2:]:
        scaffolds.append([*scaffolds.pop(), ap.GAP, *stretch] if random.random() < 0.5 else stretch)
    joined, apart = (
        Contiguity(ap.Walks.from_lists(graph, some)) for some in (scaffolds, stretches)
    )
    assert joined.figures() == apart.figures() | {"contigs": len(scaffolds)}
    assert joined.curve() == apart.curve()


def test_summary_and_compare_count_only_the_bases_between_gaps(run):
    lines = [f"S {name} {base * 50}" for name, base in zip("sabmcdt", "ACGACGA", strict=True)]
    lines += [f"L {a} + {b} + 0M" for a, b in ("sa", "sb", "am", "bm", "mc", "md", "ct", "dt")]
    Path("g.gfa").write_text(gfa(" / ".join(lines)))
    written = run("g.gfa", "-s", "dominator-sequences", "--summary", "s.json").out
    assert written.count("N" * 100) == 4
    summary = json.loads(Path("s.json").read_text())["walks"]
    spans = {"longest": 150, "span50": 150, "span75": 150}
    assert summary == {"contigs": 4, "bases": 800, **spans, "circular": 0}
    assert summary.items() <= results(run, "g.gfa")["dominator-sequences"].items()


def test_options_reach_the_strategies_that_have_them(run):
    plain, strict = (results(run, CLEAN, "--min-excess", least) for least in (0, 100))
    assert strict["flowtigs"]["span50"] == strict["unitigs"]["span50"] < plain["flowtigs"]["span50"]
    assert run("compare", CLEAN, "-s", "y-to-v", "--min-excess", "1").code == 2


def test_an_outside_strategy_is_compared_and_a_broken_one_stops_nothing(run, monkeypatch):
    installed = {
        **ap.strategies(),
        "mine": ap.Strategy(name="mine", guarantee="", find=ap.unitigs),
        "broken": ap.Strategy(name="broken", guarantee="", find=lambda graph: 1 / 0),
    }
    monkeypatch.setattr(registry, "strategies", lambda: installed)
    compared = results(run, CLEAN)
    assert compared["mine"]["span_curve"] == compared["unitigs"]["span_curve"]
    assert "ZeroDivisionError" in compared["broken"]["skipped"]


def test_flow_graphs_are_judged_by_their_own_true_paths(run, tmp_path):
    (tmp_path / "g").write_text(GRAPH + FUNNEL)
    compared = results(run, "g", "--html", "r.html")
    coverage = {n: r["groups"]["not funnels"]["nodes"]["coverage"] for n, r in compared.items()}
    assert (coverage["y-to-v"], coverage["dag-safe-paths"]) == pytest.approx((4 / 6, 5 / 6))
    assert "F-score" in Page((tmp_path / "r.html").read_text()).text


def test_bandage_colours_are_shared_along_a_walk(run, tmp_path):
    text = gfa("S =a,x AAC / S b CCG / S c GGGT / S lone TT / L =a,x + b + 0M / L =a,x + c + 0M")
    (tmp_path / "g.gfa").write_text(text)
    run("compare", "g.gfa", "--bandage", "c.csv")
    header, a, b, c, lone = csv.reader((tmp_path / "c.csv").read_text().splitlines())
    assert (header, a[0], a[1:]) == (["Name", "Colour", "Walk"], "%3Da,x", c[1:])
    assert len({a[1], b[1], lone[1]}) == 3


@pytest.fixture
def hostile_page(run, tmp_path):
    """A page whose segments, genomes and contigs are all named like markup."""
    (tmp_path / "<b>.gfa").write_text(CLEAN.read_text().replace("\t3\t", f"\t{HOSTILE}\t"))
    run("<b>.gfa", "-o", "all.fa")
    (tmp_path / "ref.fa").write_text(Path("all.fa").read_text().replace(">walk", f">{HOSTILE}"))
    assert run("compare", "<b>.gfa", "-r", "ref.fa", "--html", "compare.html").code == 0
    return tmp_path / "compare.html"


def test_pages_load_nothing_and_keep_names_as_text(hostile_page, run):
    Path("[red]<i>.fa").write_text(Path("ref.fa").read_text())
    shown = run("evaluate", "[red]<i>.fa", "-r", "ref.fa", "--html", "e.html", "--graph", CLEAN)
    assert "[red]<i>.fa" in shown.out
    for page in Page(hostile_page.read_text()), Page(Path("e.html").read_text()):
        assert HOSTILE in page.text
        assert page.tags.count("svg") == 3
        assert not {"script", "img", "b", "i", "link"} & set(page.tags)
        assert not {"src", "href"} & page.attributes


@pytest.mark.skipif(not BROWSER, reason="needs chromium")
def test_page_opens_in_a_browser(hostile_page, tmp_path):
    flags = "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"
    offline = "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"
    shown = subprocess.run(
        [BROWSER, *flags, *offline, "--enable-logging=stderr", "--dump-dom", hostile_page.as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    )
    page = Page(shown.stdout)
    assert (page.tags.count("svg"), page.tags.count("polyline")) == (3, 7)
    assert HOSTILE in page.text
    body = page.tags[page.tags.index("body") :]
    assert body[:4] == ["body", "h1", "section", "h2"]
    assert re.search(r'id="verdict" class="good"><h2>Use flowtigs\.', shown.stdout)
    assert re.search(r'stroke="#0072b2"[^>]*><title>flowtigs<', shown.stdout)
    assert "CONSOLE" not in shown.stderr  # a bad attribute or a blocked request would be logged
