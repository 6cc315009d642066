"""Open ends and the extension of contigs, against their definitions and true genomes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given

import assemble_post as ap
import naive
from assemble_post.injection.extend_contigs import extend_contigs
from genomes import random_dna
from helpers import reverse_complement, steps
from random_graphs import random_sketch, randoms


def any_sketch(random):
    return random_sketch(random, doubled=True, complete=random.random() < 0.5, most_steps=10)


def with_lost_links(random, sketch):
    """Return what is left of the graph, and the arcs that have lost a successor."""
    lost = {link for link in sorted(sketch.links) if random.random() < 0.1}
    lost |= set(map(naive.mirrored, lost))
    return replace(sketch, links=sketch.links - lost), {source for source, _ in lost}


def built(sketch, open_ends):
    graph = sketch.build()
    return graph.with_open_ends(np.isin(graph.oriented_segment, list(open_ends)))


def as_walks(graph, walks):
    arc_of = {oriented: arc for arc, oriented in enumerate(graph.oriented_segment.tolist())}
    return ap.Walks.from_lists(graph, [[arc_of[step] for step in walk] for walk in walks])


def true_pieces(random, sketch):
    pieces = []
    for genome, _ in random.choices(sketch.genomes, k=random.randint(1, 6)):
        start = random.randrange(len(genome))
        piece = genome[start : random.randint(start + 1, len(genome))]
        linked = [pair in sketch.links for pair in pairwise(piece)]
        pieces.append(piece[: [*linked, False].index(False) + 1])
    return pieces


def passes(sketch, open_ends, walk):
    links = list(pairwise(walk))
    return not any(
        (b ^ 1 in open_ends and (c in open_ends or len(sketch.successors(c)) > 1))
        or (c in open_ends and len(sketch.predecessors(b)) > 1)
        for i, (_, b) in enumerate(links)
        for c, _ in links[i:]
    )


@pytest.mark.parametrize("strategy", ["y-to-v", "flowtigs"])
@given(random=randoms)
def test_walks_are_cut_into_the_maximal_pieces_that_pass_open_ends(strategy, random):
    sketch = any_sketch(random)
    open_ends = {arc for arc in sketch.arcs if random.random() < 0.2}
    uncut = ap.safe_walks(sketch.build(), strategy)
    whole = steps(uncut)
    pieces = {w[i:j] for w in whole for j in range(len(w) + 1) for i in range(j)}
    allowed = {piece for piece in pieces if passes(sketch, open_ends, piece)}
    graph = built(sketch, open_ends)
    found = steps(ap.safe_walks(graph, strategy))
    assert all(passes(sketch, open_ends, walk) for walk in found)
    # A whole lap of a circle may be written from another start.
    circles = [sorted(arc >> 1 for arc in walk) for walk in steps(uncut.take(uncut.circular))]
    found += [2 * walk for walk in found if sorted(arc >> 1 for arc in walk) in circles]
    strands = found + list(map(naive.mirrored, found))
    for piece in allowed:
        turns = naive.rotations(piece) if (piece[-1], piece[0]) in sketch.links else [piece]
        assert any(naive.is_subwalk(turn, walk) for turn in turns for walk in strands)
    verdicts = ap.verify(as_walks(graph, whole), strategy)
    for walk, count in zip(whole, verdicts.safe_steps, strict=True):
        assert passes(sketch, open_ends, walk[:count])


def ring(bases, order, open_ends):
    """A cycle of these segments, which the file has in this order and on these strands."""
    rows = np.array(order)
    texts = [reverse_complement(bases[row >> 1]) if row & 1 else bases[row >> 1] for row in order]
    sequences = ap.Sequences.from_texts(ap.Texts.from_strings(texts))
    segments = ap.Segments(ap.Texts.from_numbers(rows >> 1), sequences=sequences)
    number = np.empty(2 * len(rows), int)
    number[rows], number[rows ^ 1] = np.arange(len(number)).reshape(-1, 2).T
    graph = ap.Graph.from_links(segments, ap.Links(number[::2], np.roll(number[::2], -1)))
    graph = graph.with_open_ends(np.isin(graph.oriented_segment, number[sorted(open_ends)]))
    walks = ap.safe_walks(graph, "unitigs")
    found = [tuple(np.argsort(number)[list(walk)].tolist()) for walk in steps(walks)]
    return sorted(min(walk, naive.mirrored(walk)) for walk in found), walks.circular.tolist()


@given(random=randoms)
def test_circle_is_cut_only_where_it_must_be_whatever_its_start(random):
    size = random.randint(1, 7)
    bases, cycle = [random_dna(random, 21) for _ in range(size)], tuple(range(0, 2 * size, 2))
    open_ends = {arc for arc in range(2 * size) if random.random() < 0.25}
    found, circular = ring(bases, cycle, open_ends)

    def is_safe(walk):
        links = list(pairwise(walk))
        return not any(
            b ^ 1 in open_ends and c in open_ends
            for i, (_, b) in enumerate(links)
            for c, _ in links[i:]
        )

    if is_safe(2 * cycle):
        assert (found, circular) == ([cycle], [True])
        return
    assert not any(circular)
    windows = {turn[: i + 1] for turn in naive.rotations(cycle) for i in range(size)}
    safe = set(filter(is_safe, windows))
    longest = {w for w in safe if not any(w != v and naive.is_subwalk(w, v) for v in safe)}
    expected = sorted(min(walk, naive.mirrored(walk)) for walk in longest)
    if any(len(walk) == size for walk in expected):
        assert (len(found), len(found[0])) == (1, size)
        assert found[0] in expected
    else:
        assert found == expected
    shuffled = [arc ^ random.randrange(2) for arc in random.sample(cycle, size)]
    assert ring(bases, shuffled, open_ends)[0] == found


@given(random=randoms)
def test_open_ends_keep_new_contigs_true_when_links_are_lost(random):
    truth = any_sketch(random)
    sketch, open_ends = with_lost_links(random, truth)
    graph = built(sketch, open_ends)
    safe = ap.safe_walks(graph, "y-to-v")
    extension = extend_contigs(as_walks(graph, true_pieces(random, sketch)), safe)
    assert all(naive.in_a_genome(truth, walk) for walk in steps(safe) + steps(extension.new))


@pytest.mark.parametrize("strategy", ["unitigs", "y-to-v", "flowtigs"])
@given(random=randoms)
def test_each_contig_lies_in_the_longest_walk_that_holds_it(strategy, random):
    sketch = any_sketch(random)
    graph, contigs = sketch.build(), true_pieces(random, sketch)
    safe = ap.safe_walks(graph, strategy)
    extension = extend_contigs(as_walks(graph, contigs), safe)
    new, lengths = steps(extension.new), extension.new.lengths.tolist()
    assert lengths == sorted(lengths, reverse=True)
    assert all(naive.in_a_genome(sketch, walk) for walk in new)
    for members in extension.members():
        assert not extension.is_reversed[members[0]]
    for row, contig in enumerate(contigs):
        home, step = extension.home[row], extension.step[row]
        strands = contig, naive.mirrored(contig)
        assert new[home][step : step + len(contig)] == strands[int(extension.is_reversed[row])]
        for walk, length in zip(steps(safe) + new, [*safe.lengths, *lengths], strict=True):
            assert length <= lengths[home] or not any(naive.is_subwalk(s, walk) for s in strands)


@given(random=randoms)
def test_y_to_v_leaves_no_forced_step_untaken(random):
    sketch = any_sketch(random)
    graph = sketch.build()
    contigs = as_walks(graph, true_pieces(random, sketch))
    for walk in steps(extend_contigs(contigs, ap.safe_walks(graph, "y-to-v")).new):
        for end in walk[-1], walk[0] ^ 1:
            ahead = [end]
            while len(ways := sketch.successors(ahead[-1])) == 1 and ways[0] not in ahead:
                ahead += ways
            assert ahead == [end] or ways == [end]  # only a cycle with no way out stops it early
