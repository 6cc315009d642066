"""Walks on a graph that reads have refined, against enumeration and against true genomes."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given

import assemble_post as ap
import naive
import naive_reads
from helpers import steps
from named_graphs import graph_of, named
from random_graphs import Sketch, random_sketch, randoms

REPEAT = "a>r b>r r>c r>d"
EQUAL = {"a": 30.5, "b": 29, "r": 61, "c": 31, "d": 28.5}
SETTLED, OPEN = {"arc", "brd"}, {"ar", "br", "rc", "rd"}
STRATEGIES = ["unitigs", "y-to-v", "structural", "flowtigs", "dominator-sequences"]


def paths_of(graph, walks):
    """Reads along walks of oriented segments."""
    arc_of = {oriented: arc for arc, oriented in enumerate(graph.oriented_segment.tolist())}
    return ap.ReadPaths(ap.Walks.from_lists(graph, [[arc_of[step] for step in w] for w in walks]))


def with_reads(depths, links, strategy="y-to-v", **reads):
    """Reads are given as in ``arc=3``. One that ends in ``_`` then leaves the graph."""
    graph, row = graph_of(depths, links), {name: 2 * i for i, name in enumerate(depths)}
    texts = list(Counter(reads).elements())
    walks = paths_of(graph, [[row[name] for name in text.rstrip("_")] for text in texts]).walks
    paths = ap.ReadPaths(walks, leaves=[(False, text.endswith("_")) for text in texts])
    return named(graph, strategy=strategy, read_paths=paths)


def one_circle(random):
    """A genome with repeats on both strands, whose depths are its copy numbers."""
    nodes = [random.randrange(4) * 2 + (random.random() < 0.2) for _ in range(random.randint(2, 9))]
    ends, genome = {}, []
    for tail, head in pairwise([*nodes, nodes[0]]):
        known = [arc for arc, pair in ends.items() if pair == (tail, head)]
        if not known or random.random() < 0.5:
            known = [len(ends)]
            ends |= {known[0]: (tail, head), known[0] + 1: (head ^ 1, tail ^ 1)}
        genome.append(random.choice(known))
    copies = Counter(arc // 2 for arc in genome)
    links = {(a, b) for a in ends for b in ends if ends[a][1] == ends[b][0]}
    depth = {arc: copies[arc // 2] for arc in ends}
    return Sketch(sorted(ends), links, True, depth, [(tuple(genome), True)]), copies


def some_reads(random, genome, closed, count):
    laps = genome * 2 if closed else genome
    starts = random.choices(range(len(genome)), k=count)
    return [laps[start : start + random.randint(1, len(genome))] for start in starts]


@pytest.mark.parametrize("strategy", STRATEGIES)
@given(random=randoms)
def test_each_walk_lies_in_every_genome_that_explains_graph_and_reads(strategy, random):
    sketch, copies = one_circle(random)
    reads = some_reads(random, sketch.genomes[0][0], True, random.randint(1, 6))
    circles = naive_reads.circles(sketch, copies)
    assume(circles is not None and min(copies.values()) == 1)
    graph = sketch.build()
    walks = ap.safe_walks(graph, strategy, read_paths=paths_of(graph, reads * 4))
    explaining = [c for c in circles if all(naive_reads.holds(c, read) for read in reads)]
    assert explaining
    for walk in (walk for walk in steps(walks) if ap.GAP not in walk):
        assert all(naive_reads.holds(circle, walk) for circle in explaining)
    assert {arc // 2 for walk in steps(walks) for arc in walk} - {-1} == set(copies)


@given(random=randoms)
def test_reads_that_span_every_repeat_close_the_circle(random):
    sketch, copies = one_circle(random)
    genome, graph = sketch.genomes[0][0], sketch.build()
    assume(min(copies.values()) == 1)
    reads = [(*turn, turn[0]) for turn in naive.rotations(genome)] * 2
    walks = ap.safe_walks(graph, read_paths=paths_of(graph, reads))
    (walk,) = steps(walks)
    assert (walks.circular[0], len(walk)) == (True, len(genome))
    assert naive_reads.holds(genome, walk)


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
@pytest.mark.parametrize("depths", ["exact", "noisy", "none"])
@pytest.mark.parametrize("strategy", ["y-to-v", "flowtigs"])
@given(random=randoms)
def test_mixtures_give_true_walks_when_reads_show_every_way(depths, strategy, random):
    sketch = random_sketch(random, doubled=True, complete=random.random() < 0.5, most_steps=10)
    graph = (sketch.with_noise(random, 0.03) if depths == "noisy" else sketch).build()
    if depths == "none":
        bare = ap.Segments(graph.segments.names, lengths=graph.segments.lengths)
        graph, strategy = replace(graph, segments=bare), "y-to-v"
    size = random.randint(2, 6)
    reads = [
        (genome * (size if closed else 1))[start : start + size]
        for genome, closed in sketch.genomes
        for start in range(len(genome))
    ]
    paths = paths_of(graph, reads * 4)
    walks = ap.safe_walks(graph, strategy, read_paths=paths)
    assert all(naive.in_a_genome(sketch, walk) for walk in steps(walks))
    assert (ap.verify(walks, strategy, read_paths=paths).safe_steps == walks.sizes).all()


@pytest.mark.parametrize("strategy", [*STRATEGIES, "omnitigs", "dag-safe-paths"])
def test_every_strategy_gains(strategy):
    assert with_reads(EQUAL, REPEAT, strategy, arc=2, brd=2) == SETTLED


@pytest.mark.parametrize(
    ("reads", "expected"),
    [
        ({"arc": 1}, OPEN),
        ({"arc": 1, "brd": 1}, OPEN),
        ({"arc": 9, "brd": 9, "ard": 1}, SETTLED),
        ({"arc": 2, "brd": 2, "ard": 1}, OPEN),
        ({"arc": 9, "brd": 9, "ard": 2}, SETTLED),
        ({"arc": 9, "brd": 9, "ard": 4}, OPEN),
        ({"ar": 9, "rc": 9}, OPEN),
        ({"arc": 3, "brd": 1}, SETTLED),
        ({"arc": 3}, {"arc", "br", "rd"}),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_one_read_makes_no_join_unless_no_other_way_is_left(reads, expected):
    assert with_reads(EQUAL, REPEAT, **reads) == expected


def test_exact_depths_give_the_last_copy_by_elimination():
    assert with_reads({"a": 3, "b": 3, "r": 6, "c": 3, "d": 3}, REPEAT, arc=2) == SETTLED


@pytest.mark.parametrize(
    ("reads", "expected"),
    [
        ({"arlrlrb": 3, "arlr": 5}, {"arlrlrb"}),
        ({"arlrlrb": 3, "arlrb": 3}, {"ar", "rlr", "rb"}),
        ({"arlrl": 9, "lrlrb": 9}, {"ar", "rlr", "rb"}),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_tandem_repeat_gets_the_copies_that_spanning_reads_agree_on(reads, expected):
    depths = {"a": 31, "r": 88, "l": 62, "b": 30}
    assert with_reads(depths, "a>r r>l l>r r>b", **reads) == expected


def test_deep_strain_does_not_outvote_the_thin_one():
    """Both strains have s and r. Only reads that start before s tell them apart."""
    depths = {"a": 51, "b": 9, "s": 61, "r": 59, "c": 49, "d": 10.5}
    links = "a>s b>s s>r r>c r>d"
    found = with_reads(depths, links, src=50, srd=3, bsr=3, asr=40)
    assert "bsrc" not in found
    assert any(walk.endswith("d") and len(walk) > 1 for walk in found)
    assert with_reads(depths, links, asrc=40, bsrd=2) == {"asrc", "bsrd"}


def test_join_that_reads_contradict_is_withheld():
    """The exit of b's copy is lost, which eight copies' depth hides."""
    depths = {**dict.fromkeys("abdefghi", 30), "r": 231}
    links = " ".join(f"{name}>r" for name in "abdefghi")
    assert "br" in with_reads(depths, links, ar=3, b_=1)
    assert {"b", "ar"} <= with_reads(depths, links, ar=3, b_=2)
    assert "br" in with_reads(depths, links, br=3, b_=2)


def test_crossing_is_refused_if_most_reads_of_its_anchor_leave_the_graph():
    """The end of a is a repeat, so the reads of another copy start there and go on to c."""
    assert "arc" in with_reads(EQUAL, REPEAT, arc=2, a_=2, ar_=1)
    assert "arc" not in with_reads(EQUAL, REPEAT, arc=2, a_=3, ar_=1)


def test_contig_reports_the_fewest_reads_behind_a_join():
    depths = {**EQUAL, "s": 58, "e": 30, "f": 32, "z": 5}
    graph = graph_of(depths, f"{REPEAT} c>s d>s s>e s>f")
    row = {name: 2 * i for i, name in enumerate(depths)}
    texts = Counter(arc=7, cse=3, brd=4, dsf=5).elements()
    walks = ap.safe_walks(graph, read_paths=paths_of(graph, [[row[n] for n in t] for t in texts]))
    assert walks.sizes.tolist() == [5, 5, 1]
    np.testing.assert_array_equal(walks.numbers["reads"], [3, 4, np.nan])


def test_reads_of_another_graph_are_refused():
    one, other = graph_of(EQUAL, REPEAT), graph_of(EQUAL, REPEAT)
    with pytest.raises(ap.UsageError, match="another graph"):
        ap.safe_walks(one, read_paths=paths_of(other, [[0, 4, 6]]))
