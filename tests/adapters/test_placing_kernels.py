"""The wavefront aligner and the search between mates agree with enumeration of all walks."""

from itertools import islice, pairwise

import numpy as np
from hypothesis import given

import assemble_post as ap
import naive_placing
from assemble_post_adapters.evidence._kernels.fragments import Fragments
from assemble_post_adapters.evidence._kernels.packed_graph import PackedGraph
from assemble_post_adapters.evidence._kernels.seed_index import SeedIndex
from assemble_post_adapters.evidence._kernels.wavefront import Extender
from assemble_post_adapters.evidence._spelled_graph import SpelledGraph
from assemble_post_adapters.evidence.parameters import PAIRS
from helpers import reverse_complement
from naive import mirrored
from naive_placing import edit_distances, random_dna_sketch
from random_graphs import randoms

SEED_BASES = 17

# A mate's end lies this far inside its segment, so that chance decides no fork.
MARGIN_BASES = 14


def with_errors(random, bases, rate):
    def copied(base):
        other = random.choice("ACGT")
        return random.choice([other, "", base + other]) if random.random() < rate else base

    return "".join(map(copied, bases))


def aligned_reads(random, rate):
    """Yield reads too short to lag or to drop, the kernel's alignment of each, and all others."""
    dna = random_dna_sketch(random, range(2, 12))
    graph = dna.build()
    extender = Extender(*SpelledGraph.of(graph))
    oriented = graph.oriented_segment.tolist()
    for _ in range(4):
        walk = dna.random_walk(random, 40)
        start = random.randint(1, len(dna.bases[walk[0]]))
        read = with_errors(random, dna.spell(walk)[start:][: random.randint(1, 20)], rate)
        # The seed is one base before the read.
        seed = np.array([oriented.index(walk[0]), start - 1, start, 0, 1], np.int32)
        arcs, unsure, stop, read_stop, fits_nowhere = extender.extend(f"N{read}".encode(), seed)
        path = tuple(oriented[arc] for arc in arcs)
        assert (path[0], dna.is_walk(path)) == (walk[0], True)
        assert fits_nowhere == (read_stop - 1 < len(read))
        text = dna.spell(path)[start : dna.start_of(path, len(path) - 1) + stop]
        distances = naive_placing.alignments(dna, walk[0], start, read)
        yield dna, read, read_stop - 1, path, unsure, text, distances


@given(randoms)
def test_wavefront_finds_the_least_edit_distance(random):
    for dna, read, stop, _, _, text, distances in aligned_reads(random, 0.15):
        # No edit is made past a dead end, so a read that overhangs one need not be aligned whole.
        onward = {d for walk, d in distances.items() if dna.sketch.successors(walk[-1])}
        least = min(distances.values())
        if least == 0 or least in onward:
            assert (stop, edit_distances(read, text)[-1]) == (len(read), least)
        elif stop < len(read):
            assert edit_distances(read[:stop], text)[-1] <= min(onward, default=len(read))


@given(randoms)
def test_wavefront_marks_steps_as_unsure_if_another_walk_fits_as_well(random):
    for dna, _, _, path, unsure, _, distances in aligned_reads(random, random.choice([0, 0.15])):
        least = min(distances.values())
        has_rival = any(
            distance == least
            and walk[: len(path)] != path[: len(walk)]
            and (least == 0 or dna.sketch.successors(walk[-1]))
            for walk, distance in distances.items()
        )
        if least == 0:
            assert any(unsure) == has_rival
        elif has_rival:
            assert any(unsure)


def mate_on(dna, walk, start, stop):
    """Return the path of bases ``start:stop`` of a walk and its margins, unless one is narrow."""
    spans = [(dna.start_of(walk, i), len(dna.spell(walk[: i + 1]))) for i in range(len(walk))]
    first, last = (
        [i for i, (a, b) in enumerate(spans) if a + MARGIN_BASES <= at <= b - MARGIN_BASES]
        for at in (start, stop)
    )
    if first and last:
        return walk[first[0] : last[0] + 1], start - spans[first[0]][0], spans[last[0]][1] - stop
    return None


def paths_of(fragments, graph):
    """Return each path with its unsure steps, on both strands."""
    steps, offsets = fragments.paths()
    for start, stop in pairwise(offsets):
        path = tuple(graph.oriented_segment[steps[start:stop] >> 1].tolist())
        unsure = (steps[start:stop] & 1).astype(bool).tolist()
        yield [(path, unsure), (tuple(mirrored(path)), [False, *unsure[:0:-1]])]


def joined_pairs(random):
    """Yield the kernel's paths and lengths for error-free pairs, and all fragments that fit."""
    dna = random_dna_sketch(random, random.choice([range(60, 64), range(60, 72), range(30, 120)]))
    graph = dna.build()
    packed = PackedGraph(SpelledGraph.of(graph), graph.mirror, np.zeros(graph.arc_count))
    index = SeedIndex(packed, SEED_BASES, 8)
    for _ in range(60):
        walk = dna.random_walk(random, 500)
        text, size = dna.spell(walk), random.choice([30, 60, 120])
        start, length = random.randrange(60), random.randint(size, 400)
        stop = start + length
        mates = mate_on(dna, walk, start, start + size), mate_on(dna, walk, stop - size, stop)
        if None in mates:
            continue
        (first, before, _), (second, _, after) = mates
        shortest, longest = sorted(length + random.randint(-90, 90) for _ in range(2))
        searched = dna.walks_from(first, longest + before + after + 120)
        if next(islice(searched, PAIRS.max_search_arcs, None), None):
            continue
        flips = random.random() < 0.5, random.random() < 0.5
        facing = text[start:][:size], reverse_complement(text[:stop])[:size]
        one, other = (
            ap.Texts.from_strings([reverse_complement(bases) if flip else bases])
            for bases, flip in zip(facing, flips, strict=True)
        )
        kernel = Fragments(index)
        kernel.add_pairs(
            one.data, b"", one.offsets, other.data, b"", other.offsets, flips, shortest, longest
        )
        if kernel.placed == 2:  # a mate may have no seed
            fitting = naive_placing.fragments(
                dna, first, second, (before, after), shortest, longest
            )
            yield dna, first, second, list(paths_of(kernel, graph)), list(kernel.joined()), fitting


def passes_tip(dna, source, target):
    siblings = dna.sketch.successors(source) + dna.sketch.successors(target ^ 1)
    return not all(map(dna.sketch.successors, siblings))


@given(randoms)
def test_mates_are_joined_exactly_if_the_walks_between_them_agree(random):
    for dna, first, second, paths, joined, fitting in joined_pairs(random):
        lengths = [length for _, _, length in fitting]
        is_bubble = (
            len(fitting) > 1
            and max(lengths) - min(lengths) <= PAIRS.same_length_bases
            and all(step >= len(first) for _, step, _ in fitting)
        )
        if len(fitting) != 1 and not is_bubble:
            assert joined == []
            for mate, strands in zip((first, second), paths, strict=True):
                assert (mate, [False] * len(mate)) in strands
            continue
        assert joined == [min(lengths)]
        expected = []
        for walk, step, _ in fitting:
            unsure = [
                len(first) <= i <= step and (is_bubble or passes_tip(dna, walk[i - 1], walk[i]))
                for i in range(len(walk))
            ]
            expected.append((walk, unsure))
        (strands,) = paths
        assert any(strand in expected for strand in strands)
