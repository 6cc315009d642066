"""Dominator sequences, against a search for walks that avoid them."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import assemble_post as ap
import naive
import naive_sequences
from helpers import CLEAN, contigs, gfa, read_text, steps, table
from naive_sequences import pattern_of
from random_graphs import random_links, random_network, random_shape, random_sketch, randoms

STRATEGY = "dominator-sequences"
BUBBLE = "#g\n6\n0 1 9\n1 2 8\n1 3 1\n2 4 8\n3 4 1\n4 5 9\n"


def found(sketch, cover=None):
    names = cover and {f"s{arc // 2}" for arc in cover}
    return steps(ap.safe_walks(sketch.build(), STRATEGY, cover=names, trust_graph=True))


def without_gaps(sketch, walks):
    return sorted(naive.one_form(sketch, sum(pattern_of(walk), ())) for walk in walks)


def some_arcs(random, sketch):
    share = random.choice([0.2, 0.5, 1, 1])
    segments = {arc // 2 for arc in sketch.arcs if random.random() < share} or {0}
    return [arc for arc in sketch.arcs if arc // 2 in segments]


def check_against_definition(sketch, cover):
    walks = found(sketch, cover)
    assert without_gaps(sketch, walks) == naive_sequences.maximal_sequences(sketch, cover)
    assert all(naive_sequences.is_safe(sketch, cover, pattern_of(walk)) for walk in walks)


@pytest.mark.parametrize("doubled", [False, True])
@given(random=randoms)
def test_sequences_and_their_joins_agree_with_the_definition(doubled, random):
    sketch = random_network(random, doubled)
    check_against_definition(sketch, some_arcs(random, sketch))


@given(random=randoms)
def test_sequences_agree_with_the_definition_at_incomplete_junctions(random):
    sketch = random_network(random, doubled=True)
    for a, b in random.sample(sorted(sketch.links), 2):
        sketch.links -= {(a, b), (b ^ 1, a ^ 1)}
    assume(naive_sequences.runs_from_sources_to_sinks(sketch))
    check_against_definition(sketch, some_arcs(random, sketch))


@given(random=randoms, doubled=st.booleans())
def test_no_segment_is_dropped_from_any_graph(random, doubled):
    sketch = random.choice([random_shape(random, doubled), random_links(random)])
    held = {arc // 2 for walk in found(sketch) for arc in walk if arc != ap.GAP}
    assert held == {arc // 2 for arc in sketch.arcs}


@given(random=randoms)
def test_components_without_source_or_sink_get_y_to_v_contigs(random):
    sketch = random_sketch(random, doubled=True, complete=random.random() < 0.5)
    assume(all(closed for _, closed in sketch.genomes))
    walks = found(sketch)
    assert all(naive.in_a_genome(sketch, walk) for walk in walks)
    assert walks == steps(ap.safe_walks(sketch.build(), "y-to-v", trust_graph=True))


def test_the_summary_names_that_treatment(run):
    assert "2 of 2 components have no source or sink" in run(CLEAN, "-s", STRATEGY).err
    graph = ap.read_graph(CLEAN)
    assert contigs(ap.safe_walks(graph, STRATEGY)) == contigs(ap.safe_walks(graph, "y-to-v"))


def test_a_loop_between_neighbours_makes_a_gap(run, tmp_path):
    (tmp_path / "g.graph").write_text("#g\n3\n0 1 5\n1 1 1\n1 2 5\n")
    rows = table(run("g.graph", "-s", STRATEGY, "--cover-depth", 2).out)
    assert [(row["walk"], row["length"]) for row in rows] == [("0,1;1,2", "2")]


def test_a_genome_may_end_anywhere_in_a_trap():
    graph = read_text(gfa("S a A / S p C / S q G / L a + p + 0M / L p + q + 0M / L q + p + 0M"))
    walks = ap.safe_walks(graph, STRATEGY)
    assert steps(walks) == [(0, 2, 4)]
    assert "no way in or no way out" in walks.notes["traps"]


@pytest.mark.parametrize("listed", ["0 1\n", "4,5\r\n\r\n", "\ufeff0\t1"])
def test_cover_lists_edges_by_their_nodes(run, tmp_path, listed):
    (tmp_path / "g.graph").write_text(BUBBLE)
    (tmp_path / "names").write_text(listed)
    rows = table(run("g.graph", "-s", STRATEGY, "--cover", "names").out)
    assert [row["walk"] for row in rows] == ["0,1;4,5"]


def test_cover_depth_leaves_thin_edges_out(run, tmp_path):
    (tmp_path / "g.graph").write_text(BUBBLE)
    rows = table(run("g.graph", "-s", STRATEGY, "--cover-depth", 8).out)
    assert [row["walk"] for row in rows] == ["0,1,2,4,5"]


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        (["--cover", "names.tsv"], 1, "names.tsv, line 2: the graph has no edge '7 8'"),
        (["--cover", "absent"], 1, "absent: cannot open it"),
        (["--cover-depth", "10"], 1, "no segment is left to cover"),
        (["--cover", "names.tsv", "-o", "names.tsv"], 2, "names.tsv is the input"),
    ],
)
def test_bad_covers_are_refused(run, tmp_path, options, code, message):
    (tmp_path / "g.graph").write_text(BUBBLE)
    (tmp_path / "names.tsv").write_text("0 1\n7 8\n")
    result = run("g.graph", "-s", STRATEGY, *options)
    assert (result.code, result.out) == (code, "")
    assert message in result.err


def test_a_quadratic_result_is_refused_before_it_fills_memory():
    edges = "".join(f"{i} {i + 1} 9\n{i + 1} {i + 1} 1\n" for i in range(40_000))
    graph = read_text(f"#loops\n80001\n{edges}40000 end 9\n")
    with pytest.raises(ap.InputError, match=r"(?s)over 1,000,000,000 segments.*--cover-depth"):
        ap.safe_walks(graph, STRATEGY)
    assert ap.safe_walks(graph, STRATEGY, cover_depth=9).step_counts.tolist() == [40_001]
