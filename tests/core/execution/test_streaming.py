"""Files of many graphs, worked on in batches."""

import gzip
import json
import random
from dataclasses import replace
from pathlib import Path

import pytest

import assemble_post as ap
from assemble_post.base.summary_notes import NoteTotals
from assemble_post.files import input_file
from assemble_post.plugin_api import registry
from helpers import table

DAG = "-s", "dag-safe-paths"
BAD = {
    "#word\n2\ns t x\ns u 1\n": "line {3}: a weight must be a number",
    "#count\nmany\ns t 1\n": "line {2}: expected the number",
    "#cycle\n2\na b 1\nb a 1\n": "line {3}: graph 'cycle' has a cycle",
    "#short\n3\ns t 1\nt\n": "line {4}: expected an edge",
}


def graphs(count, noise=0):
    chance, texts = random.Random(0), []
    for number in range(count):
        a, b = chance.randint(1, 200), chance.randint(1, 200)
        middle = a + b + noise * chance.randint(0, 2)
        texts.append(f"#g{number}\n6\na m {a}\nb m {b}\nm n {middle}\nn c {a}\nn d {b}\n")
    return texts


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(input_file, "BLOCK_BYTES", 200)


def without_timing(file):
    facts = json.loads(Path(file).read_text())
    return {key: facts[key] for key in facts.keys() - {"seconds", "peak_memory_mib", "threads"}}


@pytest.mark.parametrize("strategy", ap.strategies())
def test_batches_and_threads_change_no_output(strategy, run, monkeypatch):
    Path("g").write_text("".join(graphs(60)))

    def outputs(*more):
        files = "-o", "-", "-o", "o.tsv.gz", "-o", "o.agp", "--summary", "o.json"
        printed = run("g", "-s", strategy, *files, *more).out
        assert gzip.decompress(Path("o.tsv.gz").read_bytes()).decode() == printed
        return printed, Path("o.agp").read_text(), without_timing("o.json")

    whole = outputs()
    monkeypatch.setattr(input_file, "BLOCK_BYTES", 200)
    assert outputs("-t", "1") == outputs("-t", "3") == whole


def test_python_gets_the_same_fitted_paths_whole_or_in_batches(run, small_batches):
    Path("g").write_text("".join(graphs(60, noise=4)))
    ap.write(ap.safe_walks(ap.read_graph("g"), "dag-safe-paths"), "whole.tsv")
    batches = list(ap.read_batches("g"))
    ap.write((ap.safe_walks(batch, "dag-safe-paths") for batch in batches), "batches.tsv")
    assert len(batches) > 5
    assert Path("whole.tsv").read_text() == Path("batches.tsv").read_text() == run("g", *DAG).out


def test_batches_are_read_only_a_little_ahead(tmp_path, small_batches):
    (tmp_path / "g").write_text("".join(graphs(2000)) + "#bad\nx\n")
    batches = ap.read_batches(tmp_path / "g")
    assert next(batches).part_names[0] == "g0"
    with pytest.raises(ap.InputError, match="in graph 'bad'"):
        list(batches)


@pytest.mark.parametrize("bad", BAD)
def test_a_late_bad_graph_is_named_and_leaves_no_output(bad, run, small_batches):
    Path("g").write_text("".join(graphs(100)) + bad)
    result = run("g", *DAG, "-o", "-", "-o", "o.tsv")
    assert (result.code, result.out, list(Path().iterdir())) == (1, "", [Path("g")])
    assert BAD[bad].format(*range(700, 705)) in result.err
    assert repr(bad.split()[0][1:]) in result.err
    assert "--keep-going" in result.err


@pytest.mark.parametrize("block_bytes", [1, 200, 1 << 20])
def test_keep_going_skips_and_lists_just_the_bad_graphs(block_bytes, run, monkeypatch):
    good = graphs(20)
    Path("good").write_text("".join(good))
    bad = [*BAD, "#leak\n3\ns m 5\nm t 4\n"]
    Path("g").write_text("".join(bad + good[:10] + bad + good[10:] + bad))
    expected = run("good", *DAG).out
    monkeypatch.setattr(input_file, "BLOCK_BYTES", block_bytes)
    result = run("g", *DAG, "--keep-going", "--depth-model", "exact", "--summary", "s.json", "-q")
    assert (result.code, result.out) == (0, expected)
    facts = without_timing("s.json")
    names = [row["graph"] for row in facts["skipped"]]
    assert names == 3 * ["word", "count", "cycle", "short", "leak"]
    assert (facts["input"]["graphs"], result.err.count("skipped: g, line")) == (35, 15)


@pytest.mark.parametrize("bad", BAD)
def test_a_bad_first_graph_does_not_hide_the_format(bad, run):
    Path("g").write_text(bad + graphs(1)[0])
    assert {row["graph"] for row in table(run("g", *DAG, "--keep-going").out)} == {"g0"}


@pytest.mark.parametrize("bad", BAD)
def test_keep_going_fails_if_nothing_is_left(bad, run):
    Path("g").write_text(bad)
    result = run("g", *DAG, "--keep-going", "--format", "flow-graph")
    assert (result.code, result.out, "every graph was skipped" in result.err) == (1, "", True)


def test_plugins_that_know_no_batches_get_the_whole_file(run, monkeypatch, small_batches):
    Path("g").write_text("".join(graphs(30)))
    sizes = []

    def find(graph):
        sizes.append(graph.arc_count)
        return ap.unitigs(graph)

    plain = ap.Strategy(name="plain", guarantee="", find=find)
    strategies = {"plain": plain, "streams": replace(plain, name="streams", streams=True)}
    monkeypatch.setattr(registry, "strategies", lambda: strategies)
    assert len(table(run("g", "-s", "plain").out)) == 150
    assert run("g", "-s", "streams", "-o", "o.gfa").code == 0
    assert sizes == [150, 150]


def test_notes_add_up_over_batches():
    batches = [{"n": 2, "share": "900 of 950 at 5%", "word": word} for word in "aabcde"]
    assert NoteTotals(batches).total() == {
        "n": 12,
        "share": "5,400 of 5,700 at 5%",
        "word": "a; b; c; and others",
    }
