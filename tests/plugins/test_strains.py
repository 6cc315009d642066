from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import assemble_post as ap
import naive
import naive_strains
from helpers import contigs, steps
from mixtures import Mixture
from named_graphs import graph_of, named
from random_graphs import random_sketch, randoms

CANNOT_TELL = "strains that cannot be told apart"


def strains(graph, **options):
    return ap.safe_walks(graph, "strains", **options)


def weights_of(sketch):
    """Recover the depth of each genome, or None where two genomes pass the same segments."""
    genomes = [walk for walk, _ in sketch.genomes[:: 1 + sketch.doubled]]
    segments = sorted({arc // 2 for arc in sketch.arcs})
    copies = [[sum(arc // 2 == s for arc in walk) for walk in genomes] for s in segments]
    solved, _, rank, _ = np.linalg.lstsq(copies, [sketch.depth[2 * s] for s in segments])
    return [round(weight) for weight in solved] if rank == len(genomes) else None


@given(random=randoms, doubled=st.booleans())
def test_each_walk_is_in_its_genome_under_every_assignment_that_balances(random, doubled):
    sketch = random_sketch(random, doubled, most_steps=5, most_genomes=3, most_weight=9)
    if (weights := weights_of(sketch)) is None:
        return
    weights.sort(reverse=True)
    walks = strains(sketch.build(), genome_depths=weights)
    assignments = list(islice(naive_strains.assignments(sketch, weights), 300))
    assert assignments
    for walk, depth in zip(steps(walks), walks.numbers["genome_depth"], strict=True):
        assert naive.in_a_genome(sketch, walk)
        genomes = [genome for genome, weight in enumerate(weights) if weight == depth]
        for copies in assignments if genomes else ():
            own = ({segment: n[genome] for segment, n in copies.items()} for genome in genomes)
            assert any(naive_strains.is_unavoidable(sketch, one, walk) for one in own)
    assert {arc // 2 for walk in steps(walks) for arc in walk} == {a // 2 for a in sketch.arcs}


@given(random=randoms)
def test_walks_keep_to_the_links_of_an_incomplete_junction(random):
    sketch = random_sketch(random, True, complete=False, most_genomes=3, most_weight=9)
    if weights := weights_of(sketch):
        for walk in steps(strains(sketch.build(), genome_depths=weights)):
            assert naive.in_a_genome(sketch, walk)


@pytest.mark.parametrize("genome_depths", [(40, 15), (55,)])
def test_walk_from_one_version_of_a_component_into_the_other_loses_nothing(genome_depths):
    """Long reads can bridge the two versions. Here `v` restates `s`, and follows `x`."""
    depths = {"r": 55.3, "a": 40.2, "b": 14.9, "s": 54.8, "x": 55.1, "v": 54.6, "y": 55.2}
    graph = graph_of(depths, "r>a r>b a>s b>s s>x x>v v>y", 5000)
    row = graph.oriented_segment >> 1
    restates = np.full(graph.arc_count, -1, np.int32)
    restates[row == 5] = np.flatnonzero(row == 3)
    walks = strains(replace(graph, restates=restates), genome_depths=genome_depths)
    assert set(row[walks.arcs].tolist()) >= {0, 1, 2, 3, 4, 6}
    assert len(genome_depths) == 1 or 5 not in row[walks.arcs]


def test_known_depths_follow_each_strain_where_flowtigs_run_out_of_excess():
    depths = dict(zip("rabscdtefugh", [55, 40, 15] * 4, strict=True))
    links = "r>a r>b a>s b>s s>c s>d c>t d>t t>e t>f e>u f>u u>g u>h"
    graph = graph_of(depths, links)
    assert max(map(len, named(graph))) < 8
    assert named(graph, strategy="strains", genome_depths="40,15") == {"rascteug", "rbsdtfuh"}


def test_depths_that_two_assignments_explain_make_no_claim():
    graph = graph_of({"r": 40, "a": 20, "b": 20, "s": 40}, "r>a r>b a>s b>s")
    assert set(strains(graph, genome_depths=[20, 20]).labels["genome"]) == {"NA"}


def test_wrong_depths_give_flowtigs_and_a_warning():
    graph = graph_of({"r": 55, "a": 40, "b": 15, "s": 55}, "r>a r>b a>s b>s")
    with pytest.warns(ap.InputWarning, match="no few genomes explain"):
        assert named(graph, strategy="strains", genome_depths="33,22") == named(graph)


@pytest.mark.parametrize("given", ["", "40,x", "0", "-3", "1,2,3,4,5,6"])
def test_bad_genome_depths_are_refused(given):
    with pytest.raises(ap.UsageError, match="--genome-depths"):
        strains(graph_of({"a": 4, "b": 4}, "a>b"), genome_depths=given)


@pytest.mark.parametrize("depths", [[90, 40, 16], [40, 15]])
def test_exact_depths_give_whole_circles(depths):
    mixture = Mixture().add_species(depths)
    walks = strains(mixture.graph(exact=True))
    assert walks.circular.tolist() == [True] * len(depths)
    assert [one["sample"] for one in walks.genomes.values()] == pytest.approx(depths, rel=0.01)
    assert all(one["wrong"] == 0 for one in mixture.bins(walks).values())


def test_three_equal_strains_do_not_pass_for_two_on_exact_depths():
    with pytest.warns(ap.InputWarning, match="too close"):
        walks = strains(Mixture().add_species([20, 20, 20]).graph(exact=True))
    assert not walks.genomes


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("depths", [(40, 15), (60, 30), (120, 55, 20)])
def test_strains_get_long_contigs_of_their_own(depths, seed):
    mixture = Mixture(seed).add_species(depths, gradients=[1.7, 1.3, 1.5])
    walks = strains(graph := mixture.graph())
    found = [one["sample"] for one in walks.genomes.values()]
    assert found == pytest.approx(depths, rel=0.2)
    bins, most = mixture.bins(walks), 4 if len(depths) == 2 else 20  # of 150 variants
    assert [bins[name]["genome"] for name in walks.genomes] == list(range(len(depths)))
    assert all(0.9 < one["written"] < 1.03 and one["wrong"] <= most for one in bins.values())
    assert walks.lengths[0] > 2 * ap.safe_walks(graph).lengths[0]


def test_more_support_gives_shorter_contigs_that_are_more_certain():
    graph = Mixture().add_species([30, 14]).graph()
    lax, strict = (strains(graph, min_support=support) for support in (4, 10))
    assert len(strict) > 2 * len(lax)
    assert np.nanmin(strict.numbers["certainty"]) > 0.95 > np.nanmin(lax.numbers["certainty"])


def test_a_species_lends_no_depth_through_a_shared_gene():
    mixture = Mixture().add_species([40, 15], 450, gc=0.38).add_species([55], 450, gc=0.6)
    bins = mixture.bins(walks := strains(mixture.share_a_gene().graph()))
    assert [bins[name]["genome"] for name in walks.genomes] == [2, 0, 1]
    assert all(0.95 < one["written"] < 1.06 and one["wrong"] <= 8 for one in bins.values())


@pytest.mark.parametrize(
    ("depths", "reason"),
    [
        ((25, 25), "too close.*second sample"),
        ((36, 24), "too close.*second sample"),
        ((9, 3), "too low"),
        ((20, 26, 33, 41, 52, 66, 83), "no few genomes"),
    ],
)
def test_strains_that_cannot_be_told_apart_get_flowtigs_and_a_reason(depths, reason):
    graph = Mixture().add_species(depths, 300).graph()
    with pytest.warns(ap.InputWarning, match=reason):
        walks = strains(graph)
    assert set(walks.labels["genome"]) == {"NA"}
    assert CANNOT_TELL in walks.notes["unresolved"]
    assert contigs(walks) == contigs(ap.safe_walks(graph))


def test_a_second_sample_tells_equal_strains_apart():
    mixture = Mixture().add_species([(25, 35), (25, 12)])
    walks = strains(mixture.graph())
    found = [list(depths.values()) for depths in walks.genomes.values()]
    assert np.ravel(found) == pytest.approx([25, 35, 25, 12], rel=0.1)
    assert all(one["longest"] > 0.3 and one["wrong"] <= 4 for one in mixture.bins(walks).values())


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("gradient", [1, 2, 3])
def test_one_genome_with_repeats_and_a_plasmid_is_not_split(gradient, seed):
    mixture = Mixture(seed).add_species([40], 200, 6000, gradients=[gradient])
    genome = mixture.genomes[0][0]
    plasmid = [mixture.segment(("plasmid", place), 2000) for place in range(20)]
    for number in range(60):
        repeat = mixture.segment(("repeat", number), 400)
        for molecule in genome, plasmid if number < 15 else genome:
            molecule.insert(mixture.random.randrange(len(molecule)), repeat)
    mixture.genomes.append((plasmid, np.array([130]), 1))
    walks = strains(graph := mixture.graph())
    assert list(walks.genomes) == ["genome_1"]
    assert set(contigs(walks)) == set(contigs(ap.safe_walks(graph)))


def test_result_does_not_depend_on_threads():
    graph = Mixture().add_species([40, 15], 450, gc=0.38).add_species([70, 25], 450, gc=0.6).graph()
    one, four = (strains(graph, threads=threads) for threads in (1, 4))
    assert (steps(one), one.genomes) == (steps(four), four.genomes)
    assert len(one.genomes) == 4


def test_a_hub_of_thousands_of_segments_is_left_as_it_is():
    depths = {f"s{i}": (40, 15)[i % 2] for i in range(3000)} | {"hub": 82_500}
    graph = graph_of(depths, " ".join(f"s{i}>hub hub>s{i}" for i in range(3000)))
    walks = strains(graph, genome_depths=[40, 15], depth_model="fitted")
    assert walks.sizes.max() == 3
