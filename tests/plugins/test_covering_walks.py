"""Omnitigs and structural contigs, against a search for covers that avoid them."""

import pytest
from hypothesis import assume, given

import assemble_post as ap
import naive
import naive_covers
from assemble_post_strategies.omnitigs import omnitig_lengths
from helpers import CLEAN, gfa, read_text, steps
from random_graphs import random_links, random_shape, random_sketch, randoms

TWINS = {"omnitigs": naive_covers.omnitigs, "structural": naive_covers.structural}


def found(sketch, strategy):
    return sorted(steps(ap.safe_walks(sketch.build(), strategy, trust_graph=True)))


def any_graph(random):
    doubled = random.random() < 0.5
    return random.choice(
        [
            random_shape(random, doubled),
            random_sketch(random, doubled, complete=not doubled or random.random() < 0.5),
            random_links(random),
        ]
    )


@pytest.mark.parametrize("strategy", TWINS)
@pytest.mark.parametrize("doubled", [False, True])
@given(random=randoms)
def test_strategy_agrees_with_its_definition(strategy, doubled, random):
    sketch = random_shape(random, doubled)
    assume(naive_covers.can_be_covered(sketch))
    assert found(sketch, strategy) == TWINS[strategy](sketch)


@pytest.mark.parametrize("complete", [False, True])
@given(random=randoms)
def test_walks_lie_in_the_true_genomes(complete, random):
    sketch = random_sketch(random, doubled=True, complete=complete, most_steps=12)
    assert all(naive.in_a_genome(sketch, walk) for walk in found(sketch, "structural"))
    single = random_sketch(random, doubled=True, complete=complete, most_steps=14, most_genomes=1)
    assert all(naive.in_a_genome(single, walk) for walk in found(single, "omnitigs"))


@given(random=randoms)
def test_each_stronger_assumption_only_lengthens_the_walks(random):
    sketch = any_graph(random)
    y_to_v, structural, omnitigs = (found(sketch, s) for s in ("y-to-v", "structural", "omnitigs"))
    for shorter, longer in (y_to_v, structural), (structural, omnitigs):
        strands = longer + [naive.mirrored(walk) for walk in longer]
        for walk in shorter:
            turns = naive.rotations(walk) if (walk[-1], walk[0]) in sketch.links else [walk]
            assert any(naive.is_subwalk(turn, other) for turn in turns for other in strands)


@given(random=randoms)
def test_lengths_need_no_listing(random):
    graph = any_graph(random).build()
    assert (
        omnitig_lengths(graph).tolist()
        == ap.safe_walks(graph, "omnitigs", trust_graph=True).lengths.tolist()
    )


def test_lengths_count_overlaps_and_circles():
    graph = ap.read_graph(CLEAN)
    assert omnitig_lengths(graph).tolist() == ap.safe_walks(graph, "omnitigs").lengths.tolist()


def test_summary_states_the_assumption_and_where_it_cannot_hold(run, tmp_path):
    text = "S a A / S b C / S c G / S ring T / L a + b + 0M / L a + c + 0M / L ring + ring + 0M"
    (tmp_path / "g.gfa").write_text(gfa(text))
    summary = run("g.gfa", "-s", "omnitigs").err
    assert "Assumption: one circular genome per component" in summary
    assert "1 of 2 components are not strongly connected, and get structural contigs" in summary


def test_a_trap_gets_no_more_than_y_to_v():
    # Were a and b one circle, "a b" would be safe. The genome that enters by tip may end on a.
    links = " / ".join(f"L {x} + {y} + 0M" for x in ("tip", "a", "b") for y in "ab")
    graph = read_text(gfa(f"S tip A / S a C / S b G / {links}"))
    walks = ap.safe_walks(graph, "omnitigs")
    assert walks.sizes.tolist() == [1, 1, 1]
    assert "1 of 1 components have cycles with no way in or no way out" in walks.notes["traps"]
