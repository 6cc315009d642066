"""Only true circles are marked, in the main job and by inject."""

import json
from pathlib import Path

import pytest

from gapped import pieces, records, spelled, tiling, write_graph, write_reads
from helpers import canonical, reverse_complement
from sequencer import sequenced, with_variants, write_sample

PARTS = pieces(a=6000, b=5000, c=1000, d=1000, e=1000, f=1000, r=1500, t=600)


def only(names):
    return {name: PARTS[name] for name in names}


def shapes(result):
    return [(int(one["length"]), one["circular"] == "true") for one in records(result.out)]


@pytest.mark.parametrize("strategy", ["flowtigs", "y-to-v", "omnitigs", "unitigs"])
@pytest.mark.parametrize("links", ["a>b b>B", "a>b b>B A>a"], ids=["one hairpin", "two hairpins"])
def test_linear_plasmid_with_hairpins_is_written_once(links, strategy, run):
    assert shapes(run(write_graph(only("ab"), links), "-s", strategy)) == [(11_000, False)]


def test_reads_round_a_hairpin_close_no_circle(run):
    arguments = write_graph(only("a"), "a>A A>a"), *write_reads(tiling(spelled(PARTS, "aA"), 6))
    assert shapes(run(*arguments, "--close-gaps", "--ends", "e.tsv")) == [(6000, False)]
    assert Path("e.tsv").read_text().count("\thairpin\t") == 2


@pytest.mark.parametrize(("molecule", "expected"), [("tat", (7200, False)), ("ata", (6600, True))])
def test_terminal_repeat_closes_only_if_a_read_passes_it(molecule, expected, run):
    graph = write_graph(only("at"), "t>a a>t", {"t": 60})
    assert shapes(run(graph, *write_reads([spelled(PARTS, molecule)] * 12))) == [expected]


def test_pairs_close_no_terminal_repeat(run):
    _, *reads = write_sample(sequenced([(spelled(PARTS, "ct"), 20)]))
    assert shapes(run(write_graph(only("ct"), "t>c c>t", {"t": 60}), *reads)) == [(2200, False)]


@pytest.mark.parametrize(("reads", "is_circle"), [(2, True), (20, False)])
def test_circle_that_many_reads_never_close_is_a_line(reads, is_circle, run):
    result = run(write_graph(only("a"), "a>a"), *write_reads([PARTS["a"]] * reads))
    assert shapes(result) == [(6000, is_circle)]
    assert ("Circles opened: 1" in result.err) != is_circle


def exactly(depths, links):
    lines = [f"S\t{name}\t{PARTS[name]}\tDP:f:{depth}" for name, depth in depths.items()]
    lines += [f"L\t{link[0]}\t+\t{link[2]}\t+\t0M" for link in links.split()]
    Path("g.gfa").write_text("\n".join(lines) + "\n")
    return "g.gfa"


def test_reads_overrule_the_copies_of_a_depth_that_balances_anyway(run):
    graph = exactly({"a": 30, "t": 86}, "a>t t>t t>a")
    assert shapes(run(graph, *write_reads(tiling(spelled(PARTS, "attt"), 30)))) == [(7800, True)]


@pytest.mark.parametrize(
    ("reads", "flags", "is_crossed"),
    [(10, [], True), (3, [], False), (3, ["fitted"], True), (10, ["exact"], False)],
)
def test_depths_that_balance_by_chance_yield_to_enough_reads(reads, flags, is_crossed, run):
    graph = exactly({"c": 21, "d": 19, "t": 40, "e": 22, "f": 18}, "c>t d>t t>e t>f")
    given = write_reads([spelled(PARTS, "cte"), spelled(PARTS, "dtf")] * reads)
    found = records(run(graph, *given, *(f"--depth-model={one}" for one in flags)).out)
    expected = {canonical(spelled(PARTS, names)) for names in ("cte", "dtf")}
    assert ({canonical(one["bases"]) for one in found} == expected) == is_crossed


@pytest.mark.parametrize("second", ["rbr", "RBR"])
def test_inject_closes_a_circle_and_keeps_the_polished_bases(second, run):
    graph = write_graph(only("abr"), "a>r r>b b>r r>a", {"r": 60})
    polished = {**PARTS, "b": with_variants(PARTS["b"], [2000]) + "G"}
    Path("c.fa").write_text(f">one\n{spelled(PARTS, 'rar')}\n>two\n{spelled(polished, second)}\n")
    reads = write_reads(tiling(spelled(PARTS, "arbr"), 10, 6000))
    assert (
        run("inject", "--graph-file", graph, "--contigs-file", "c.fa", *reads, "-o", "o").code == 0
    )
    header, *lines = Path("o/contigs.fasta").read_text().splitlines()
    assert (header, "".join(lines)) == (">one circular=true", spelled(polished, "rarb"))
    assert Path("o/contig_map.tsv").read_text().count("\tone\t14001\t") == 2


def test_inject_leaves_a_linear_plasmid_alone(run):
    Path("c.fa").write_text(f">one\n{reverse_complement(PARTS['a'])}\n")
    run(
        "inject",
        "--graph-file",
        write_graph(only("a"), "a>A A>a"),
        "--contigs-file=c.fa",
        "-o",
        "o",
    )
    assert Path("o/contigs.fasta").read_text().replace("\n", "") == ">one" + spelled(PARTS, "A")


def test_summary_and_report_count_circles_and_causes(run):
    graph = write_graph(only("abc"), "a>a")
    assert "Circles: 1. Contig ends: dead end 4." in run(graph, "--summary", "s.json").err
    counts = json.loads(Path("s.json").read_text())["ends"]
    assert {key: count for key, count in counts.items() if count} == {"circles": 1, "dead_end": 4}
    run("compare", graph, "-s", "flowtigs", "--html", "r.html")
    page = Path("r.html").read_text().partition("Circles and contig ends")[2]
    assert "<th>circles</th><th>dead end</th>" in page
    assert "flowtigs</td><td>1</td><td>4</td>" in page
