"""Each public function gives what its command gives."""

import json
from importlib.resources import files
from pathlib import Path

import pytest

import assemble_post as ap
from flow_examples import THREE
from helpers import CLEAN, gfa, read_text, steps

SAMPLE = Path(str(files("assemble_post"))) / "sample"
GRAPH, GENOMES, READS = (SAMPLE / n for n in ("graph.unitigs.fa", "genomes.fa", "long_reads.fa.gz"))


def untimed(facts):
    """Return the facts as JSON has them, without those that differ from run to run."""
    varying = "seconds", "peak_memory_mib", "outputs"
    return json.loads(
        facts if isinstance(facts, str) else json.dumps(facts),
        object_hook=lambda some: {key: some[key] for key in some if key not in varying},
    )


def same_files(*names):
    return all(Path(f"a.{name}").read_bytes() == Path(f"b.{name}").read_bytes() for name in names)


def test_run_writes_the_files_and_returns_the_summary(run):
    flags = "--long-reads", READS, "--trust-graph", "--min-support", 2, "--min-length", 100
    run(GRAPH, *flags, "-o", "a.fa", "--summary", "a.json", "--save-gaf", "a.gaf")
    summary = ap.run(
        GRAPH, Path("b.fa"), long_reads=READS, trust_graph=True, min_support=2, min_length=100
    )
    ap.write_gaf(ap.place_reads(ap.read_graph(GRAPH), long_reads=READS), Path("b.gaf"))
    assert untimed(summary) == untimed(Path("a.json").read_text())
    assert same_files("fa", "gaf")


def test_run_hands_over_skipped_graphs(run):
    Path("g").write_text(f"{THREE}#broken\n2\n0 1 x\n")
    skipped = []
    summary = ap.run("g", "out.tsv", on_skip=skipped.append)
    assert [one.graph for one in skipped] == [one["graph"] for one in summary["skipped"]] != []


@pytest.mark.parametrize("as_graph", [False, True])
def test_compare_returns_the_json_and_writes_the_reports(as_graph, run):
    flags = "-r", GENOMES, "--circular", "-s", "unitigs", "-s", "flowtigs", "--bandage", "a.csv"
    printed = run("compare", GRAPH, *flags, "--json", "-").out
    report = ap.compare(
        ap.read_graph(GRAPH) if as_graph else GRAPH,
        GENOMES,
        circular=True,
        strategy=["unitigs", ap.strategies()["flowtigs"]],
        bandage=Path("b.csv"),
        html=Path("b.html"),
    )
    assert untimed(report) == untimed(printed)
    assert same_files("csv")
    assert report["conclusion"].partition(". ")[0] in Path("b.html").read_text()


def test_evaluate_all_scores_files_and_named_walks(run):
    walks = ap.safe_walks(ap.read_graph(GRAPH))
    ap.write(walks, "c.fa")
    printed = run(
        "evaluate", "c.fa", "-r", GENOMES, "--circular", "--json", "-", "--html", "a.html"
    )
    report = ap.evaluate_all("c.fa", GENOMES, circular=True, html="b.html")
    assert (untimed(report), same_files("html")) == (untimed(printed.out), True)
    (result,) = ap.evaluate_all({"mine": walks}, GENOMES, circular=True)["results"]
    assert (result["name"], result["ea50max"]) == ("mine", report["results"][0]["ea50max"])


def test_no_function_overwrites_the_graph(run):
    Path("g.gfa").write_text(CLEAN.read_text())
    graph = ap.read_graph("g.gfa")
    for call in (
        lambda: ap.run("g.gfa", "g.gfa"),
        lambda: ap.compare(graph, json="g.gfa"),
        lambda: ap.evaluate_all(ap.unitigs(graph), GENOMES, html="g.gfa"),
        lambda: ap.write_gaf(ap.ReadPaths(ap.unitigs(graph)), "g.gfa"),
    ):
        with pytest.raises(ap.UsageError, match="is the input"):
            call()


def test_batch_returns_each_record_and_the_command_resumes_it(run):
    records = ap.batch([CLEAN, "lost.gfa"], Path("out"), "y-to-v", suffix="tsv", trust_graph=True)
    assert records["clean"] == json.loads(Path("out/clean/summary.json").read_text())
    assert list(records["lost"]) == ["error"]
    resumed = run("batch", CLEAN, "-o", "out", "-s", "y-to-v", "--suffix", ".tsv", "--trust-graph")
    assert "0 samples done now, 1 before" in resumed.err


def test_describe_and_compress_give_what_their_commands_do(run):
    assert ap.describe(ap.read_graph(GRAPH)) == json.loads(run("info", GRAPH, "--json").out)
    Path("r.fa").write_text(">r\nAACCCGT\n")
    ap.compress(Path("r.fa"), Path("c.fa"))
    assert Path("c.fa").read_text() == run("compress", "r.fa").out == ">r\nACGT\n"


@pytest.mark.parametrize("name", ["w.fa.gz", "w.tsv"])
def test_walks_are_read_back_with_their_circles(name, run):
    graph = read_text(gfa("S a ACCGAC / S b TTGCA / S c CAGGG / L a + a + 2M / L b + c + 2M"))
    walks = ap.safe_walks(graph, "unitigs")
    ap.write(walks, name, "w.gfa")
    again = ap.read_walks(graph, name)
    assert sorted(again.circular) == [False, True]
    assert (steps(again), list(again.spell())) == (steps(walks), list(walks.spell()))
    own = ap.read_walks(ap.read_graph("w.gfa", with_paths=True))
    assert steps(own) == steps(ap.read_walks(graph, "w.gfa")) == steps(walks)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b+,a+\tfalse", "line 2: the graph has no link for step 2 of '1'"),
        ("a+,b+\ttrue", "line 2: '1' is circular, but"),
        ("z+\tfalse", r"line 2: '1' has 'z\+'"),
    ],
)
def test_walk_that_the_graph_lacks_is_refused(row, message, run):
    Path("w.tsv").write_text(f"walk\tcircular\n{row}\n")
    with pytest.raises(ap.InputError, match=message):
        ap.read_walks(read_text(gfa("S a ACC / S b TTG / L a + b + 0M")), "w.tsv")


def test_walks_take_slices_and_masks():
    walks = ap.safe_walks(ap.read_graph(CLEAN))
    listed, is_long = steps(walks), walks.lengths > walks.lengths.min()
    assert steps(walks[1:3]) == listed[1:3]
    assert steps(walks[::-1]) == listed[::-1]
    assert steps(walks[[2, 0]]) == [listed[2], listed[0]]
    assert steps(walks[is_long]) == listed[: is_long.sum()] != listed
    assert walks[is_long].numbers["excess"].tolist() == walks.numbers["excess"][is_long].tolist()
    assert walks[walks.lengths.argmax()].tolist() == walks[0].tolist()


def test_excess_takes_a_walk_through_an_incomplete_junction():
    segments = "S a AAC DP:f:9 / S b CCA DP:f:2 / S c GAG DP:f:4 / S d TCT DP:f:7"
    graph = read_text(gfa(f"{segments} / L a + c + 0M / L a + d + 0M / L b + d + 0M"))
    walks, flow = ap.safe_walks(graph), ap.estimate_flow(graph)
    assert graph.has_link_arcs
    assert sorted(flow.excess(walk)[0] for walk in walks) == [2, 4, 5]
    with pytest.raises(ValueError, match="must start where"):
        flow.excess(walks[0][::-1])


def test_reads_given_as_an_option_get_the_keyword_to_use():
    with pytest.raises(ap.UsageError, match=r"evidence=\{'long_reads'.*read_paths=place_reads"):
        ap.safe_walks(ap.read_graph(CLEAN), long_reads="reads.fq")


def test_compare_warns_of_a_strategy_that_is_named_twice():
    with pytest.warns(ap.InputWarning, match="named twice runs once"):
        report = ap.compare(CLEAN, strategy=["y-to-v", "y-to-v"])
    assert [result["name"] for result in report["results"]] == ["y-to-v"]
