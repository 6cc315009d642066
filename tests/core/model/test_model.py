"""Texts, Sequences, Graph and Walks."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import assemble_post as ap
from helpers import CASES, CLEAN, contigs, gfa, read_text, reverse_complement, steps
from random_graphs import random_links, random_sketch, randoms

Z_JUNCTION = gfa("S a AC / S b CC / S c GA / S d TT / L a + c + 0M / L a + d + 0M / L b + d + 0M")


@given(st.lists(st.text()), st.lists(st.text()))
def test_texts_find_the_first_equal_string(strings, others):
    queries = strings + others
    rows = ap.Texts.from_strings(strings).find(ap.Texts.from_strings(queries))
    assert rows.tolist() == [strings.index(q) if q in strings else -1 for q in queries]


def test_texts_are_taken_pasted_and_merged():
    texts = ap.Texts.from_strings(["a", "", "é"])
    assert list(ap.Texts.paste(texts, "=", texts.take([2, 2, 0]))) == ["a=é", "=é", "é=a"]
    assert list(texts.merge([0, 0, 3])) == ["", "aé"]
    with pytest.raises(ValueError, match="rows must be"):
        texts.take([3])


@given(st.floats(allow_nan=False) | st.floats(0, 1e7), st.sampled_from([6, 15]))
def test_numbers_keep_their_significant_digits(number, digits):
    text = ap.Texts.from_numbers([number], digits)[0]
    assert (
        math.isclose(float(text), number, rel_tol=0.51 * 10 ** (1 - digits)) or abs(number) > 1e308
    )


def test_whole_numbers_of_any_size_are_written_in_full():
    numbers = [*range(1100), *(10**size + step for size in range(16) for step in (-1, 0)), 2**59]
    assert list(ap.Texts.from_numbers(numbers)) == list(map(str, numbers))


def test_numbers_are_written_plainly():
    numbers = [0, 12345678901, 2.5, 1.05, 99.9999999, 1 / 3, np.nan]
    expected = ["0", "12345678901", "2.5", "1.05", "100", "0.333333", "NA"]
    assert list(ap.Texts.from_numbers(numbers)) == expected


@given(random=randoms)
def test_sequences_spell_any_prefix_of_either_strand(random):
    letters = random.choice(["ACGT", "ACGTacgt", "ACGT" * 9 + "NRYKMBVDHSWn"])
    given = ["".join(random.choices(letters, k=random.randrange(130))) for _ in range(6)]
    parts = (
        ap.Sequences.from_texts(ap.Texts.from_strings(part)) for part in (given[:2], given[2:])
    )
    strands = [strand for s in map(str.upper, given) for strand in (s, reverse_complement(s))]
    sizes = [random.randint(0, len(strand)) for strand in strands]
    prefixes = ap.Sequences.concatenate(parts).prefixes(range(12), sizes)
    assert list(prefixes) == [strand[:size] for strand, size in zip(strands, sizes, strict=True)]


@given(random=randoms)
def test_doubled_graph_has_exactly_the_links_given(random):
    sketch = random_links(random)
    graph = sketch.build()
    sources, targets = np.divmod(np.arange(len(sketch.arcs) ** 2), len(sketch.arcs))
    linked = graph.overlaps(sources, targets) >= 0
    assert set(zip(sources[linked], targets[linked], strict=True)) == sketch.links
    listed = list(zip(graph.links().sources, graph.links().targets, strict=True))
    assert sorted(listed) == sorted({min((a, b), (b ^ 1, a ^ 1)) for a, b in sketch.links})

    assert (graph.mirror[graph.mirror] == np.arange(graph.arc_count)).all()
    meet = graph.head[:, None] == graph.tail
    assert (meet == meet[graph.mirror][:, graph.mirror].T).all()


@given(random=randoms, doubled=st.booleans(), complete=st.booleans())
def test_graph_survives_a_trip_through_networkx(random, doubled, complete):
    graph = random_sketch(random, doubled, complete).build()
    back = ap.Graph.from_networkx(graph.to_networkx())

    def named(walks):
        names = walks.graph.segments.names
        return sorted(sorted(names[arc // 2] for arc in walk) for walk in steps(walks))

    assert named(ap.safe_walks(back)) == named(ap.safe_walks(graph))


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
@pytest.mark.parametrize("name", ["clean_palindrome.gfa", "clean_hairpin.gfa", "indel_overlap.gfa"])
def test_sequence_survives_a_trip_through_networkx(name):
    graph = ap.read_graph(CASES / name)
    back = ap.Graph.from_networkx(graph.to_networkx())
    assert contigs(ap.safe_walks(back)) == contigs(ap.safe_walks(graph))


def test_networkx_edges_are_keyed_by_arc():
    graph = ap.read_graph(CLEAN)
    edge = graph.to_networkx().edges[graph.tail[3], graph.head[3], 3]
    assert edge.pop("sequence") == reverse_complement(graph.segments.sequences[1])
    assert edge == {
        "name": "1",
        "strand": "-",
        "length": 61,
        "depth": 20,
        "mirror": 2,
        "link": False,
    }


def test_plain_digraph_needs_no_attributes():
    graph = ap.Graph.from_networkx(nx.path_graph(4, nx.DiGraph))
    assert ap.safe_walks(graph, "unitigs").lengths.tolist() == [3]


def test_arrays_are_read_only():
    graph = ap.read_graph(CLEAN)
    walks = ap.safe_walks(graph)
    arrays = graph.tail, graph.depth, graph.length, graph.mirror, walks.arcs, walks.lengths
    assert not any(array.flags.writeable for array in arrays)


@pytest.mark.parametrize(
    ("walk", "problem"),
    [
        ([2, 4], "not linked"),
        ([], "empty"),
        ([99], "arcs must be"),
        ([0.5], "arcs must be"),
        ([0, ap.GAP], "starts or ends with a gap"),
    ],
)
def test_invalid_walk_is_refused(walk, problem):
    with pytest.raises(ValueError, match=problem):
        ap.Walks.from_lists(read_text(Z_JUNCTION), [[0, 4], walk])


def test_link_arcs_are_left_out_of_walks():
    graph = read_text(Z_JUNCTION)
    link = np.flatnonzero((graph.tail == graph.head[0]) & (graph.head == graph.tail[4]))[0]
    assert steps(ap.Walks.from_lists(graph, [[0, link, 4], [link]])) == [(0, 4)]


def test_maximal_drops_walks_inside_others_on_either_strand():
    walks = ap.Walks.from_lists(ap.read_graph(CLEAN), [[2, 7], [0, 2, 7], [6, 3], [0, 5], [5]])
    assert steps(walks.maximal()) == [(0, 2, 7), (0, 5)]


@pytest.mark.parametrize("strategy", ["unitigs", "y-to-v", "flowtigs"])
@pytest.mark.parametrize("closed", [False, True])
def test_long_chain_or_cycle_is_one_walk(strategy, closed):
    count = 200_000
    segments = ap.Segments(
        ap.Texts.from_numbers(range(count)), lengths=np.full(count, 5), depths=np.ones(count)
    )
    sources = 2 * np.arange(count - (not closed))
    graph = ap.Graph.from_links(segments, ap.Links(sources, (sources + 2) % (2 * count), 4))
    walks = ap.safe_walks(graph, strategy)
    assert walks.lengths.tolist() == [count + 4 * (not closed)]
    assert walks.circular.tolist() == [closed]


def test_cycle_attached_to_other_arcs_is_not_circular():
    walks = ap.safe_walks(ap.read_graph(CLEAN))
    assert dict(zip(steps(walks), walks.circular, strict=True)).items() >= {
        ((10,), False),
        ((16,), True),
    }


@pytest.mark.parametrize("strategy", ["unitigs", "y-to-v"])
def test_empty_graph_has_no_walks(strategy):
    assert len(ap.safe_walks(ap.Graph.from_networkx(nx.DiGraph()), strategy, disjoint=True)) == 0
