"""Each strategy against its naive twin, on random graphs."""

from math import factorial, prod

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import assemble_post as ap
import naive
from assemble_post.algorithms.canonical_walks import in_content_order
from helpers import steps
from random_graphs import random_links, random_sketch, randoms

TWINS = {"unitigs": naive.unitigs, "y-to-v": naive.y_to_v, "flowtigs": naive.flowtigs}


def found(sketch, strategy, **options):
    return sorted(steps(ap.safe_walks(sketch.build(), strategy, **options)))


def least_turns(sketch, walks):
    """Any rotation may stand for a cycle that is safe in all. The naive twin takes the least."""

    def least(walk):
        turns = naive.rotations(walk)
        if (walk[-1], walk[0]) in sketch.links and all(naive.excess(sketch, t) > 0 for t in turns):
            return min(turns | (naive.rotations(naive.mirrored(walk)) if sketch.doubled else turns))
        return walk

    return sorted(map(least, walks))


@pytest.mark.parametrize("strategy", TWINS)
@pytest.mark.parametrize("doubled", [False, True])
@given(random=randoms)
def test_strategy_agrees_with_its_definition(strategy, doubled, random):
    sketch = random_sketch(random, doubled)
    walks = found(sketch, strategy)
    assert (least_turns(sketch, walks) if strategy == "flowtigs" else walks) == TWINS[strategy](
        sketch
    )


def assert_same_up_to_rotation(sketch, walks, expected, is_safe_cycle):
    """At an incomplete junction, the rotation that stands for a cycle may lie in a longer walk."""

    def is_free_cycle(walk):
        return (walk[-1], walk[0]) in sketch.links and all(
            map(is_safe_cycle, naive.rotations(walk))
        )

    def turns(cycle):
        return naive.rotations(cycle) | naive.rotations(naive.mirrored(cycle))

    free_turns = [turn for cycle in filter(is_free_cycle, expected) for turn in turns(cycle)]
    for extra in set(walks) - set(expected):
        assert any(naive.is_subwalk(extra, turn) for turn in free_turns)
    for missing in set(expected) - set(walks):
        assert is_free_cycle(missing)
        assert any(naive.is_subwalk(turn, walk) for turn in turns(missing) for walk in walks)


@given(random=randoms)
def test_unitigs_and_y_to_v_agree_with_their_definitions_at_incomplete_junctions(random):
    sketch = random.choice([random_links(random), random_sketch(random, True, complete=False)])

    def is_one_way(cycle):
        sides = sketch.successors, sketch.predecessors
        return any(all(len(neighbours(arc)) == 1 for arc in cycle) for neighbours in sides)

    assert found(sketch, "unitigs") == naive.unitigs(sketch)
    assert_same_up_to_rotation(sketch, found(sketch, "y-to-v"), naive.y_to_v(sketch), is_one_way)


@given(random=randoms)
def test_flowtigs_agree_with_their_definition_at_incomplete_junctions(random):
    sketch = random_sketch(random, doubled=True, complete=False)
    walks, expected = found(sketch, "flowtigs"), naive.flowtigs(sketch)
    assert_same_up_to_rotation(sketch, walks, expected, lambda walk: naive.excess(sketch, walk) > 0)


@given(random=randoms)
def test_flowtigs_are_what_all_decompositions_share(random):
    sketch = random_sketch(random, doubled=False, most_steps=4, most_genomes=3, most_weight=2)
    exits = {frozenset(sketch.successors(arc)) for arc in sketch.arcs}
    assume(prod(factorial(sum(sketch.depth[arc] for arc in node)) for node in exits) < 3000)
    assert found(sketch, "flowtigs") == naive.safe_in_every_decomposition(sketch)


@pytest.mark.parametrize("strategy", TWINS)
@pytest.mark.parametrize("complete", [False, True])
@given(random=randoms)
def test_walks_lie_in_a_genome_and_cover_every_segment(strategy, complete, random):
    sketch = random_sketch(random, doubled=True, complete=complete, most_steps=12)
    walks = found(sketch, strategy)
    assert all(naive.in_a_genome(sketch, walk) for walk in walks)
    assert {arc // 2 for walk in walks for arc in walk} == {arc // 2 for arc in sketch.arcs}


@given(random=randoms)
def test_decimal_depths_give_the_same_flowtigs_as_whole_ones(random):
    sketch = random_sketch(random, doubled=True)
    expected = found(sketch, "flowtigs")
    scale = random.choice([10, 3, 7000])
    sketch.depth = {arc: depth / scale for arc, depth in sketch.depth.items()}
    assert found(sketch, "flowtigs") == expected


@given(random=randoms, doubled=st.booleans())
def test_min_excess_agrees_with_its_definition(random, doubled):
    sketch, least = random_sketch(random, doubled), random.randint(1, 4)
    walks = found(sketch, "flowtigs", min_excess=least)
    heavy = {walk for walk in walks if naive.excess(sketch, walk) > least}
    assert sorted(heavy) == naive.flowtigs(sketch, least)
    assert {arc // 2 for walk in walks for arc in walk} == {arc // 2 for arc in sketch.arcs}


@given(random=randoms, doubled=st.booleans())
def test_raw_model_agrees_with_the_published_rule(random, doubled):
    sketch = random_sketch(random, doubled, most_genomes=3).with_noise(random, 0.3)
    sketch.depth = {arc: round(depth * 10) + 1 for arc, depth in sketch.depth.items()}
    graph = sketch.build()
    assume(ap.estimate_flow(graph).model == "fitted")
    with pytest.warns(ap.InputWarning, match="will make misassemblies"):
        walks = ap.safe_walks(graph, depth_model="raw")
    assume(not walks.circular.any())
    expected = naive.published_flowtigs(sketch)
    assert set(steps(walks)) <= expected
    # Rotations of a cycle may be left out.
    assert all(
        len(walk) > 1 and (walk[-1], walk[0]) in sketch.links
        for walk in expected - set(steps(walks))
    )


@pytest.mark.parametrize("strategy", TWINS)
@given(random=randoms)
def test_disjoint_gives_each_segment_to_the_longest_walk(strategy, random):
    sketch = random_sketch(random, doubled=True, complete=random.random() < 0.5)
    walks = ap.safe_walks(sketch.build(), strategy)
    ordered = in_content_order(walks)  # which settles ties in length
    assert ordered.lengths.tolist() == walks.lengths.tolist()
    assert sorted(min(walk, naive.mirrored(walk)) for walk in steps(ordered)) == sorted(
        min(walk, naive.mirrored(walk)) for walk in steps(walks)
    )
    pieces = naive.disjoint(steps(ordered))
    trimmed = found(sketch, strategy, disjoint=True)
    assert sorted(sorted(arc // 2 for arc in walk) for walk in trimmed) == sorted(
        map(sorted, pieces)
    )
    assert all(naive.in_a_genome(sketch, walk) for walk in trimmed)
