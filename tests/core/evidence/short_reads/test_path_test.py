"""Walks on a graph that short reads have refined, against definitions and true genomes."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given

import assemble_post as ap
import naive
from assemble_post.algorithms.content_order import Piece
from assemble_post.evidence.projected_reads import Paths, crossings
from assemble_post.evidence.short_reads.cleaning import drop_errors
from assemble_post.evidence.short_reads.coverage import Coverage
from assemble_post.evidence.short_reads.ordered_reads import OrderedReads
from assemble_post.evidence.short_reads.resolution import resolve_by_short_reads
from helpers import steps
from named_graphs import graph_of, named
from random_graphs import random_sketch, randoms

pytestmark = [
    pytest.mark.usefixtures("any_coverage"),
    pytest.mark.filterwarnings("ignore:.*a population of strains"),
]

REPEAT = "a>r b>r r>c r>d"
EQUAL = {"a": 30.5, "b": 29, "r": 61, "c": 31, "d": 28.5}
SETTLED, OPEN = {"arc", "brd"}, {"ar", "br", "rc", "rd"}


@pytest.fixture(scope="module")
def any_coverage():
    """These tests give only the reads that cross links, which looks like another sample."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Coverage, "share_far_off", lambda *_: 0)
        yield


def counted(graph, counts, unsure=None):
    """Short reads along walks of oriented segments."""
    arc_of = {oriented: arc for arc, oriented in enumerate(graph.oriented_segment.tolist())}
    walks = ap.Walks.from_lists(graph, [[arc_of[step] for step in walk] for walk in counts])
    return ap.ReadPaths(walks, unsure=unsure, short_reads=list(counts.values()))


def with_reads(depths, links, strategy="y-to-v", **reads):
    """Reads are given as in ``arc=3``. A capital is an arc between mates that is only a guess."""
    graph, row = graph_of(depths, links), {name: 2 * i for i, name in enumerate(depths)}
    counts = {tuple(row[name] for name in text.lower()): n for text, n in reads.items()}
    unsure = [i and not t[i - 1 : i + 1].islower() for t in reads for i in range(len(t))]
    paths = counted(graph, counts, unsure)
    return named(graph, strategy=strategy, read_paths=paths, trust_graph=True)


def windows(sketch, size, count):
    reads = Counter()
    for genome, closed in sketch.genomes:
        for start in range(len(genome)):
            reads[(genome * (size if closed else 1))[start : start + size]] += count
    return reads


@pytest.mark.parametrize(
    ("reads", "expected"),
    [
        ({"arc": 20, "brd": 20}, SETTLED),
        ({"arc": 3, "brd": 3}, SETTLED),
        ({"arc": 20, "brd": 20, "ard": 1}, SETTLED),
        ({"arc": 1, "brd": 1}, OPEN),
        ({"ar": 50, "br": 50, "rc": 50, "rd": 50}, OPEN),
        ({"arc": 20, "brd": 20, "ard": 20}, {"arc", "ard", "brd"}),
    ],
    ids=["deep", "enough", "a stray", "too few", "none spans", "three ways"],
)
def test_way_is_ruled_out_only_if_its_reads_would_have_shown(reads, expected):
    assert with_reads(EQUAL, REPEAT, **reads) == expected


def test_deep_strain_does_not_outvote_a_thin_one():
    depths = {"a": 310, "b": 300, "r": 611, "c": 300, "d": 310}
    assert "ard" in with_reads(depths, REPEAT, arc=300, brd=300, ard=14)


def test_ways_stay_if_a_depth_would_have_nowhere_to_go():
    depths = {"a": 500, "b": 36, "r": 530, "c": 330, "d": 200}
    assert "ar" in with_reads(depths, REPEAT, arc=200, brd=12)
    assert with_reads(depths | {"c": 500, "d": 35}, REPEAT, arc=200, brd=12) == SETTLED


def test_link_that_no_read_takes_is_dropped():
    depths = dict.fromkeys("abcd", 30.5)
    assert with_reads(depths, "a>c a>d b>c b>d", ac=25, bd=25) == {"ac", "bd"}
    assert with_reads(depths, "a>c a>d b>c b>d", ac=1, bd=1) == set("abcd")


def test_guess_between_mates_counts_once_other_reads_leave_one_way():
    depths = {**EQUAL, "s": 60, "e": 30, "f": 30, "x": 30, "y": 30}
    links = REPEAT + " c>s d>s s>e s>f e>y f>x"
    near = {"arc": 20, "brd": 20}
    assert with_reads(depths, links, **near, arDSe=9, brCSf=9) == {"arcsey", "brdsfx"}
    assert {"sey", "sfx"} <= with_reads(depths, links, arDSe=9, brCSf=9)


@pytest.mark.parametrize("strategy", ["unitigs", "y-to-v", "flowtigs", "dominator-sequences"])
@given(random=randoms)
def test_walks_lie_in_the_genomes_when_reads_show_every_way(strategy, random):
    sketch = random_sketch(random, doubled=True, complete=random.random() < 0.5, most_steps=10)
    graph = sketch.with_noise(random, 0.03).build()
    paths = counted(graph, windows(sketch, random.randint(2, 6), 30))
    walks = ap.safe_walks(graph, strategy, read_paths=paths, trust_graph=True, keep_errors=True)
    assert all(naive.in_a_genome(sketch, walk) for walk in steps(walks) if ap.GAP not in walk)
    assert set(graph.oriented_segment[walks.arcs[walks.arcs >= 0]] >> 1) == set(
        range(len(graph.segments))
    )


def resolved(graph, given):
    same = Piece(graph, np.arange(graph.arc_count, dtype=np.int32), np.arange(graph.node_count))
    reads = OrderedReads(given, same)
    cleaned = drop_errors(graph, reads, Coverage.of(graph, reads.on_segments()), is_exact=True)
    return resolve_by_short_reads(cleaned, reads, is_whole=True).chained


def walks_of_chains(chained, size):
    """Every walk of ``size`` segments, as its (oriented chain, place in it) steps."""
    both = chained.chains.take(np.arange(2 * len(chained)))
    members = np.split(both.members, both.offsets[1:-1])
    links = list(zip(chained.links.sources.tolist(), chained.links.targets.tolist(), strict=True))

    def after(chain, place):
        inside = place + 1 < len(members[chain])
        return [(chain, place + 1)] if inside else [(b, 0) for a, b in links if a == chain]

    walks = [[(c, p)] for c, own in enumerate(members) for p in range(len(own))]
    for _ in range(size - 1):
        walks = [[*walk, step] for walk in walks for step in after(*walk[-1])]
    return [(tuple(int(members[c][p]) for c, p in walk), walk) for walk in walks]


@given(random=randoms)
def test_genomes_stay_in_the_graph_and_reads_are_projected_where_one_walk_fits(random):
    sketch = random_sketch(random, doubled=True, complete=True, most_steps=8)
    graph = sketch.with_noise(random, 0.03).build()
    reads = counted(graph, windows(sketch, 3, 30))
    chained = resolved(graph, reads)
    walks = {size: walks_of_chains(chained, size) for size in range(1, 5)}
    for read in list(windows(sketch, 4, 1))[:5]:
        size = len(read)
        fits = [walk for spelled, walk in walks[size] if spelled == read]
        assert fits
        one = Paths(*np.int32([read, range(size)]), np.array([0, size]), np.array([0]))
        (projected,) = crossings(chained, one)
        sources, targets, *_ = chained.links.take(projected.links)
        for source, target, at in zip(sources, targets, projected.labels, strict=True):
            assert {(walk[at - 1][0], walk[at]) for walk in fits} == {(source, (target, 0))}
        entered = [chain for chain, place in fits[0][1:] if not place]
        if len(fits) == 1 and len(targets) == len(entered):
            assert targets.tolist() == entered
