"""Flowtigs on depths that do not balance."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import assemble_post as ap
import naive
from helpers import CASES, CLEAN, steps, table
from named_graphs import graph_of, named
from random_graphs import random_links, random_sketch, randoms, two_strains


def crossings(walks):
    """Count the walks of ``two_strains`` that hold several arms: of one strain, and of both."""
    arms = [[arc // 2 % 3 for arc in walk if arc // 2 % 3] for walk in steps(walks)]
    return [sum(len(a) > 1 and len(set(a)) == strains for a in arms) for strains in (1, 2)]


REPEAT = "a>r b>r r>c r>d"


def test_auto_says_which_model_it_chose_and_why(run):
    assert "Depth model: exact\nReason: the depths balance" in run(CLEAN).err
    run(CASES / "zero_depth.gfa", "--summary", "run.json")
    notes = json.loads(Path("run.json").read_text())["notes"]
    assert notes["depth_model"] == "fitted"
    assert notes["reason"] == "the depths do not balance at 2 of 6 junctions"
    assert "too small" in notes["noise"]


def test_exact_model_refuses_unbalanced_depths_and_names_a_junction():
    graph = graph_of({"a": 30, "b": 31, "r": 61, "c": 30, "d": 29}, REPEAT)
    with pytest.raises(ap.InputError, match=r"r[+-] \(total 61\)") as caught:
        ap.safe_walks(graph, depth_model="exact")
    assert "(total 59)" in caught.value.cause


def test_exact_model_refuses_totals_that_the_links_cannot_carry():
    with pytest.raises(ap.InputError, match="do not balance"):
        named(graph_of({"a": 1, "b": 9, "c": 9, "d": 1}, "a>c a>d b>d"), depth_model="exact")


@pytest.mark.parametrize("model", ["exact", "raw"])
def test_models_agree_on_exact_depths(model, run):
    assert run(CLEAN, "--depth-model", model).out == run(CLEAN).out


@pytest.mark.parametrize(
    "flags", [["--depth-model", "best"], ["--min-support", "-1"], ["--min-excess", "nan"]]
)
def test_bad_setting_is_a_usage_error(flags, run):
    result = run(CLEAN, *flags)
    assert result.code == 2
    assert flags[0] in result.err


def test_support_is_in_the_table_and_the_header(run):
    run(CLEAN, "--depth-model", "fitted", "-o", "a.tsv", "-o", "a.fa")
    support = table(Path("a.tsv").read_text())[0]["support"]
    assert 0 < float(support) < np.inf
    assert f" support={support} " in Path("a.fa").read_text().splitlines()[0]
    assert "support=inf" in run(CLEAN).out


@pytest.mark.filterwarnings("ignore:.*will make misassemblies")
def test_noise_joins_equal_copies_of_a_repeat_only_under_the_raw_model():
    graph = graph_of({"a": 33, "b": 28, "r": 60, "c": 32, "d": 27}, REPEAT)
    assert named(graph) == {"ar", "br", "rc", "rd"}
    assert "arc" in named(graph, depth_model="raw")
    assert named(graph, depth_model="raw", min_excess=10) == named(graph)


@pytest.mark.filterwarnings("ignore:.*will make misassemblies")
@pytest.mark.parametrize("model", ["raw", "fitted"])
def test_min_excess_loses_no_segment_of_a_thin_unitig(model):
    graph = graph_of({"a": 5.2, "b": 5, "c": 4.9}, "a>b b>c")
    assert named(graph, depth_model=model, min_excess=10) == {"abc"}


def test_clear_majority_is_joined_even_in_a_tiny_graph():
    graph = graph_of({"a": 98, "b": 21, "r": 123, "c": 103, "d": 19}, REPEAT)
    assert named(graph) == {"arc", "br", "rd"}


def test_thin_segment_keeps_its_y_to_v_extension():
    graph = graph_of({"s": 33, "a": 29, "b": 7, "e": 36}, "s>a s>b a>e b>e", length=40)
    assert named(graph) == {"sae", "sbe"}


def test_repeat_stands_on_both_sides_of_its_loop():
    graph = graph_of({"a": 31, "r": 59, "l": 29, "b": 30}, "a>r r>l l>r r>b")
    assert named(graph) == named(graph, strategy="y-to-v") == {"ar", "rlr", "rb"}


def test_error_tip_is_not_extended():
    graph = graph_of({"a": 51, "b": 49, "t": 3}, "a>b a>t", length=40)
    assert named(graph) == {"ab", "t"}


def test_lost_branch_does_not_send_both_copies_one_way():
    graph = graph_of({"a": 30, "b": 31, "r": 60, "c": 29}, "a>r b>r r>c")
    assert named(graph, strategy="y-to-v", trust_graph=True) == {"arc", "brc"}
    assert named(graph, trust_graph=True) == {"ar", "br", "rc"}


def test_depth_of_zero_is_not_taken_as_an_unused_branch():
    graph = graph_of({"a": 30, "b": 31, "r": 60, "c": 29, "d": 0}, REPEAT)
    with pytest.warns(ap.InputWarning, match="'d' has depth 0"):
        assert named(graph) == {"ar", "br", "rc", "rd"}


def test_join_at_an_incomplete_junction_holds_for_every_split():
    # a may send all of its flow to c, so only b is bound to reach d.
    assert named(graph_of({"a": 41, "b": 39, "c": 38, "d": 40}, "a>c a>d b>d")) == {"ac", "bd"}
    assert "ad" in named(graph_of({"a": 98, "b": 11, "c": 10, "d": 102}, "a>c a>d b>d"))


@pytest.mark.parametrize("spread", [0.02, 0.1, 0.25])
@pytest.mark.parametrize("bubbles", [3, 30, 3000])
def test_strains_of_equal_depth_are_not_crossed(bubbles, spread):
    graph, _ = two_strains(bubbles, 40, 40, spread)
    assert sum(crossings(ap.safe_walks(graph))) <= bubbles // 1000


@pytest.mark.parametrize(("scale", "rounded"), [(1, False), (1, True), (0.02, False), (1e5, False)])
def test_one_default_serves_any_unit_of_depth(scale, rounded):
    graph, _ = two_strains(1000, 50, 10, 0.08, scale, rounded)
    right, wrong = crossings(ap.safe_walks(graph))
    assert right > 900
    assert wrong == 0


def test_unit_of_depth_changes_no_walk():
    plain, relative = (ap.safe_walks(two_strains(300, 50, 20, 0.1, s)[0]) for s in (1, 1 / 64))
    assert steps(plain) == steps(relative)


def test_min_support_trades_length_for_risk():
    graph, _ = two_strains(1000, 50, 20, 0.15)
    bold, default, timid = (ap.safe_walks(graph, min_support=z) for z in (0.5, 4, 1000))
    assert crossings(bold)[1] > 100
    assert crossings(default)[0] > 100
    assert crossings(default)[1] == 0
    assert sorted(steps(timid)) == sorted(steps(ap.safe_walks(graph, "y-to-v")))
    assert default.numbers["support"][default.sizes > 3].min() >= 4


@given(random=randoms, doubled=st.booleans(), complete=st.booleans())
def test_noisy_flowtigs_lie_in_a_genome_and_cover_every_segment(random, doubled, complete):
    sketch = random_sketch(random, doubled, complete or not doubled, most_steps=10, most_weight=60)
    walks = steps(ap.safe_walks(sketch.with_noise(random, 0.05).build(), depth_model="fitted"))
    assert all(naive.in_a_genome(sketch, walk) for walk in walks)
    assert {arc // 2 for walk in walks for arc in walk} == {arc // 2 for arc in sketch.arcs}


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
@pytest.mark.parametrize("model", ["auto", "fitted", "raw"])
@given(random=randoms)
def test_any_depths_on_any_links_give_finite_walks_that_cover_every_segment(model, random):
    sketch = random_links(random)
    values = random.sample([0, 0, 1e-9, 0.5, 1, 2, 30, 31, 1e12], 3)
    sketch.depth = {arc: random.choice(values) for arc in sketch.arcs}
    walks = ap.safe_walks(sketch.build(), depth_model=model, min_support=random.choice([0, 4]))
    assert np.isfinite(walks.numbers["excess"]).all()
    assert all(walk.count(arc) <= 2 for walk in steps(walks) for arc in walk)
    assert {arc // 2 for walk in steps(walks) for arc in walk} == {arc // 2 for arc in sketch.arcs}


@pytest.mark.filterwarnings("ignore:.*will make misassemblies")
def test_raw_model_refuses_to_list_exponentially_many_walks():
    depths, links = {"s0": 1e6}, ""
    for i in range(40):
        depths |= {f"a{i}": 1, f"b{i}": 1, f"s{i + 1}": 2}
        links += f"s{i}>a{i} s{i}>b{i} a{i}>s{i + 1} b{i}>s{i + 1} "
    with pytest.raises(ap.InputError, match="too many walks"):
        ap.safe_walks(graph_of(depths, links), depth_model="raw")


def test_disjoint_keeps_a_gap_only_between_kept_segments():
    graph = ap.read_graph(CLEAN)
    lists = [[4, ap.GAP, 14, 0], [2, ap.GAP, 4], [16]]
    strategy = ap.Strategy(name="s", guarantee="", find=lambda g: ap.Walks.from_lists(g, lists))
    walks = ap.safe_walks(graph, strategy, disjoint=True)
    assert walks.sizes.tolist() == [4, 1, 1]
    assert walks.circular.tolist() == [False, False, True]
