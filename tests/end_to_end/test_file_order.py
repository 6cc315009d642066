"""The contigs do not depend on the order, strand or names of a file's segments, or on threads."""

import warnings

import numpy as np
import pytest
from hypothesis import given

import assemble_post as ap
from assemble_post.algorithms.content_order import arcs_by_content, whole_piece
from assemble_post.depth import piecewise_fit
from helpers import ROOT, contigs, read_text, rewritten
from random_graphs import random_sketch, randoms, two_strains


def shapes(walks):
    """Each walk as the lengths and depths of its segments, apart from order and strand."""
    graph = walks.graph
    steps = (list(zip(graph.length[walk], graph.depth[walk], strict=True)) for walk in walks)
    return sorted(
        sorted(walk) if circle else min(walk, walk[::-1])
        for walk, circle in zip(steps, walks.circular, strict=True)
    )


def side_by_side(graphs):
    starts = np.cumsum([0, *(2 * len(graph.segments) for graph in graphs)])
    links = [graph.links() for graph in graphs]
    segments = ap.Segments(
        ap.Texts.from_numbers(np.arange(starts[-1] // 2)),
        lengths=np.concatenate([graph.segments.lengths for graph in graphs]),
        depths=np.concatenate([graph.segments.depths for graph in graphs]),
    )
    ends = (
        np.concatenate([getattr(own, end) + starts[i] for i, own in enumerate(links)])
        for end in ("sources", "targets")
    )
    return ap.Graph.from_links(segments, ap.Links(*ends))


@pytest.mark.parametrize("complete", [True, False])
@given(random=randoms)
def test_renumbered_graph_has_the_same_arcs_and_links(complete, random):
    graph = random_sketch(random, True, complete).build()
    piece = whole_piece(graph)
    assert sorted(piece.arcs) == list(range(graph.arc_count))
    for column in "tail", "head":
        assert (
            piece.nodes[getattr(piece.graph, column)] == getattr(graph, column)[piece.arcs]
        ).all()
    assert (piece.arcs[piece.graph.mirror] == graph.mirror[piece.arcs]).all()
    assert (piece.graph.length == graph.length[piece.arcs]).all()


@pytest.mark.parametrize("spread", [0, 0.2])
@pytest.mark.parametrize("options", [{}, {"disjoint": True}])
@given(random=randoms)
def test_random_graphs_give_the_same_flowtigs_in_any_order(spread, options, random):
    graph = random_sketch(random, True).with_noise(random, spread).build()
    found = ap.safe_walks(graph, **options)
    assert shapes(ap.safe_walks(rewritten(graph, 1), **options)) == shapes(found)


def test_borderline_joins_are_the_same_in_any_order():
    graph, _ = two_strains(3000, 50, 28, spread=0.1, rounded=True)
    found = shapes(ap.safe_walks(graph))
    assert shapes(ap.safe_walks(graph, min_support=3.9)) != found
    for seed in 1, 2:
        assert shapes(ap.safe_walks(rewritten(graph, seed))) == found


def test_flow_graph_gives_the_same_paths_with_its_lines_in_any_order():
    random = np.random.default_rng(1)
    lines = [
        f"{u} {v} {random.normal(depth, 4):.1f}\n"
        for i in range(500)
        for arm, depth in ((f"a{i}", 50), (f"b{i}", 30))
        for u, v in ((i, arm), (arm, i + 1))
    ]
    one, other = (
        shapes(ap.safe_walks(read_text("#g\n2000\n" + "".join(some)), "dag-safe-paths"))
        for some in (lines, random.permutation(lines))
    )
    assert one == other


@pytest.mark.parametrize(
    "strategy", ["flowtigs", "y-to-v", "omnitigs", "structural", "dominator-sequences"]
)
def test_real_graph_gives_the_same_contigs_in_any_order(strategy, shared):
    graph = ap.read_graph(shared / "data/assemblers/plasmids/bcalm_k31.unitigs.fa.gz")
    with warnings.catch_warnings(action="ignore"):
        one, other = (ap.safe_walks(own, strategy) for own in (graph, rewritten(graph, 1)))
    assert contigs(one) == contigs(other)


def test_long_reads_give_the_same_contigs_in_any_order():
    graph = ap.read_graph(ROOT / "examples/repeats.unitigs.fa")
    one, other = (
        ap.safe_walks(
            own, read_paths=ap.place_reads(own, long_reads=ROOT / "examples/repeats.reads.fa.gz")
        )
        for own in (graph, rewritten(graph, 1))
    )
    assert one.lengths.tolist() == other.lengths.tolist() == [25_700, 7200]


def test_graph_in_pieces_gives_what_its_pieces_do_alone(monkeypatch):
    graphs = [two_strains(bubbles, 50, 28, spread=0.1)[0] for bubbles in (300, 301, 302)]
    graph = side_by_side(graphs)
    monkeypatch.setattr(piecewise_fit, "PIECE_ARCS", 1500)
    monkeypatch.setattr(piecewise_fit, "typical_depth", lambda *_: 50.0)
    assert sorted(map(len, arcs_by_content(graph, 1500))) == [1800, 1806, 1812]
    alone = [ap.estimate_flow(own) for own in graphs]
    flow = ap.estimate_flow(graph)
    assert flow.on_arcs == pytest.approx(np.concatenate([own.on_arcs for own in alone]))
    # Segments of one length are ordered by their rank in depth, so the draws differ.
    whole, own = flow.excess([1802, 1806, 1810]), alone[1].excess([2, 6, 10])
    assert whole == (pytest.approx(own[0]), pytest.approx(own[1], rel=0.3))
    steps = sum(len(ap.excess_walks(own).arcs) for own in alone)
    assert len(ap.excess_walks(flow).arcs) == pytest.approx(steps, rel=0.03)
    one, other = (ap.safe_walks(graph, threads=threads) for threads in (1, 3))
    assert one.arcs.tolist() == other.arcs.tolist()
    assert one.numbers["support"].tolist() == other.numbers["support"].tolist()
